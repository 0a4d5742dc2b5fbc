# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: SC3
revision: 0
effective: 2009-04-27
title: SC 3 large general, a whole delivery bill
description: Not a filed page. It puts Leaf 379 together with the rules for demand, the surcharges and the taxes.
reading: The book has one revision each of Leaves 153, 381 and 382, and applies them to every date.

uses:
  demand: 381@23
  reactive: 382@3
  rates:
    leaf: 379
    with:
      Billing_demand: demand.Billing_demand
      Reactive_demand: reactive.Reactive_demand
  surcharges: surcharges
  revenue_tax:
    leaf: 153@2
    with:
      Delivery_revenue: billed(rates, surcharges, Revenue_Decoupling, Other_kW_Surcharges)
  sales_tax:
    leaf: sales-tax
    with:
      Subtotal: billed(rates, surcharges, Revenue_Decoupling, Other_kW_Surcharges, revenue_tax)

inputs:
  RDM_per_kW: {unit: $/kW-month, description: "The Revenue Decoupling Mechanism (Rule 57)."}
  Other_per_kW: {unit: $/kW-month, default: 0, description: "Any further surcharges, such as those folded into a bill's rate."}

formulas:
  Billing_demand:
    formula: demand.Billing_demand
    reading: Surcharges on each kW are taken to fall on billing demand.
  Revenue_Decoupling: Billing_demand * RDM_per_kW
  Other_kW_Surcharges: Billing_demand * Other_per_kW

charges:
  - {name: rates, section: Delivery}
  - {name: surcharges, section: Surcharges}
  - {name: Revenue_Decoupling, section: Surcharges}
  - {name: Other_kW_Surcharges, when: Other_per_kW != 0, section: Surcharges}
  - {name: revenue_tax, section: Taxes and credits}
  - {name: sales_tax, section: Taxes and credits}

information: [Billing_demand]

examples:
  - name: a real bill of November 2019
    description: The bill has one line of $1,279.48 for Demand_Charge and Other_kW_Surcharges together.
    from: 2019-11-01
    to: 2019-12-02
    inputs: ../samples/SC3.yaml
    lines:
      Customer_Charge: 390.00
      Demand_Charge: 1261.66
      Other_kW_Surcharges: 17.82
      System_Benefits_Charge: 60.82
      Legacy_Transition_Charge: 31.95
      Transmission_Revenue_Adjustment: 1.09
      Revenue_Decoupling: 105.73
      Revenue_Tax_Surcharge: 18.88
      Bill_Credits: -0.41
      Sales_Tax: 151.00
    total: 2038.54
