# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 12
supersedes: 10
effective: 2012-06-01
cancelled: 2013-04-01
received: 2012-05-17
order: Case 10-E-0050
page: ../pages/379/2948271.pdf
title: SC 3 large general, delivery rates

inputs:
  voltage: {choices: [0-2.2 kV, 2.2-15 kV, 22-50 kV, over 60 kV]}
  provision: {choices: [standard, L, N], default: standard}
  Billing_demand: {unit: kW, min: 0}
  Reactive_demand: {unit: kVAR, min: 0, default: 0}

tables:
  Customer:
    unit: $/month
    per: [provision, voltage]
    values:
      standard: {0-2.2 kV: 260.15, 2.2-15 kV: 436.70, 22-50 kV: 565.23, over 60 kV: 565.23}
      L:
        2012-01-01: {0-2.2 kV: 303.92, 2.2-15 kV: 480.47, 22-50 kV: 609.00, over 60 kV: 609.00}
        2012-06-01: {0-2.2 kV: 303.61, 2.2-15 kV: 480.16, 22-50 kV: 608.69, over 60 kV: 608.69}
      N:
        2013-06-01: {0-2.2 kV: 303.61, 2.2-15 kV: 480.16, 22-50 kV: 608.69, over 60 kV: 608.69}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 366.40, 2.2-15 kV: 297.60, 22-50 kV: 97.60, over 60 kV: 97.60}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 9.16, 2.2-15 kV: 7.44, 22-50 kV: 2.44, over 60 kV: 2.44}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2012-06
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 1651.15
