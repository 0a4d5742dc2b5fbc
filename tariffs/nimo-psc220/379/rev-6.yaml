# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 6
supersedes: 5
effective: 2012-01-01
cancelled: 2012-01-01
received: 2011-03-10
page: ../pages/379/2884167.pdf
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
      standard: {0-2.2 kV: 260.15, 2.2-15 kV: 436.70, 22-50 kV: 565.23, over 60 kV: 565.23}
      L: {0-2.2 kV: 303.92, 2.2-15 kV: 480.47, 22-50 kV: 609.00, over 60 kV: 609.00}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 363.20, 2.2-15 kV: 293.20, 22-50 kV: 92.80, over 60 kV: 92.80}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 9.08, 2.2-15 kV: 7.33, 22-50 kV: 2.32, over 60 kV: 2.32}
  Transition_first_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 272.80, 2.2-15 kV: 246.00, 22-50 kV: 262.80, over 60 kV: 262.80}
  Transition_over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 6.82, 2.2-15 kV: 6.15, 22-50 kV: 6.57, over 60 kV: 6.57}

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
    month: 2012-01
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 2662.15
