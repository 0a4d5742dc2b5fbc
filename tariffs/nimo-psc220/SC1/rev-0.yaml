# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: SC1
revision: 0
effective: 2009-04-27
title: SC 1 residential, a whole delivery bill
description: Not a filed page. It puts Leaf 349 together with the surcharges and taxes.
reading: The book has one revision of Leaf 153, and applies it to every date.

uses:
  rates: 349
  surcharges: surcharges
  revenue_tax:
    leaf: 153@2
    with:
      Delivery_revenue: billed(rates, surcharges, Revenue_Decoupling, Affordability_Program_Credit)
  sales_tax:
    leaf: sales-tax
    with:
      Subtotal: billed(rates, surcharges, Revenue_Decoupling, Affordability_Program_Credit, revenue_tax)

inputs:
  RDM_per_kWh: {unit: $/kWh, description: "The Revenue Decoupling Mechanism (Rule 57)."}
  EAC: {unit: $/month, min: 0, default: 0, description: "The Energy Affordability Credit, which a statement sets from 2018."}

formulas:
  Revenue_Decoupling: rates.kWh * RDM_per_kWh
  Affordability_Program_Credit:
    formula: EAC
    assumed: The credit is taken to lessen the revenue that is taxed.

charges:
  - {name: rates, section: Delivery}
  - {name: Affordability_Program_Credit, credit: yes, when: EAC > 0, section: Delivery}
  - {name: surcharges, section: Surcharges}
  - {name: Revenue_Decoupling, section: Surcharges}
  - {name: revenue_tax, section: Taxes and credits}
  - {name: sales_tax, section: Taxes and credits}

examples:
  - name: a made-up home, with made-up surcharges
    month: 2025-10
    inputs: ../samples/SC1.yaml
    lines:
      Basic_Service_Charge: 19.00
      Delivery_Charge: 53.33
      System_Benefits_Charge: 4.20
      Legacy_Transition_Charge: 1.20
      Transmission_Revenue_Adjustment: -0.90
      Revenue_Decoupling: 0.60
      Revenue_Tax_Surcharge: 2.39
      Sales_Tax: 3.19
