# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 1
supersedes: 0
effective: 2010-01-01
cancelled: 2010-01-01
received: 2009-08-03
page: ../pages/379/2817197.pdf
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
    values: {0-2.2 kV: 435.20, 2.2-15 kV: 369.60, 22-50 kV: 174.80, over 60 kV: 152.80}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 10.88, 2.2-15 kV: 9.24, 22-50 kV: 4.37, over 60 kV: 3.82}
  Transition_first_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 254.40, 2.2-15 kV: 218.00, 22-50 kV: 235.60, over 60 kV: 221.60}
  Transition_over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 6.36, 2.2-15 kV: 5.45, 22-50 kV: 5.89, over 60 kV: 5.54}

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
    month: 2010-01
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 2863.15
