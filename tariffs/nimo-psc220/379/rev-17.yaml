# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 17
supersedes: 15
effective: 2018-04-01
cancelled: 2019-04-01
received: 2018-03-28
order: Case 17-E-0238
page: ../pages/379/3254059.pdf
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
      standard: {0-2.2 kV: 325.00, 2.2-15 kV: 436.70, 22-50 kV: 639.00, over 60 kV: 639.00}
      L: {0-2.2 kV: 368.46, 2.2-15 kV: 480.16, 22-50 kV: 682.46, over 60 kV: 682.46}
      N: {0-2.2 kV: 368.46, 2.2-15 kV: 480.16, 22-50 kV: 682.46, over 60 kV: 682.46}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 408.40, 2.2-15 kV: 344.40, 22-50 kV: 107.20, over 60 kV: 107.20}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 10.21, 2.2-15 kV: 8.61, 22-50 kV: 2.68, over 60 kV: 2.68}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2018-04
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 1873.50
