# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 4
supersedes: 2
effective: 2011-01-01
cancelled: 2011-02-01
received: 2010-11-17
order: Case 01-M-0075
page: ../pages/379/2870479.pdf
title: SC 3 large general, delivery rates

inputs:
  voltage: {choices: [0-2.2 kV, 2.2-15 kV, 22-50 kV, over 60 kV]}
  provision: {choices: [standard, L], default: standard}
  Billing_demand: {unit: kW, min: 0}
  Reactive_demand: {unit: kVAR, min: 0, default: 0}

tables:
  Customer:
    unit: $/month
    per: [provision, voltage]
    values:
      standard: {0-2.2 kV: 260.15, 2.2-15 kV: 436.70, 22-50 kV: 554.83, over 60 kV: 599.15}
      L: {0-2.2 kV: 303.92, 2.2-15 kV: 480.47, 22-50 kV: 598.60, over 60 kV: 642.92}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 387.20, 2.2-15 kV: 325.20, 22-50 kV: 122.80, over 60 kV: 126.00}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 9.68, 2.2-15 kV: 8.13, 22-50 kV: 3.07, over 60 kV: 3.15}
  Transition_first_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 251.20, 2.2-15 kV: 215.20, 22-50 kV: 234.40, over 60 kV: 220.00}
  Transition_over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 6.28, 2.2-15 kV: 5.38, 22-50 kV: 5.86, over 60 kV: 5.50}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Transition_Charge:
    formula: Transition_first_40[voltage] + block(Billing_demand, 40 kW) * Transition_over_40[voltage]
    assumed: The page names a transition charge for each kWh too, and has no figure for it, so that is left out.
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, Transition_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2011-01
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 2671.15
