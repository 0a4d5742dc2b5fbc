# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 18
supersedes: 17
effective: 2019-04-01
cancelled: 2020-08-01
received: 2019-03-01
order: Case 17-E-0238
page: ../pages/379/3302629.pdf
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
      standard: {0-2.2 kV: 390.00, 2.2-15 kV: 436.70, 22-50 kV: 712.00, over 60 kV: 712.00}
      L: {0-2.2 kV: 433.46, 2.2-15 kV: 480.16, 22-50 kV: 755.46, over 60 kV: 755.46}
      N: {0-2.2 kV: 433.46, 2.2-15 kV: 480.16, 22-50 kV: 755.46, over 60 kV: 755.46}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 424.80, 2.2-15 kV: 368.40, 22-50 kV: 112.80, over 60 kV: 112.80}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 10.62, 2.2-15 kV: 9.21, 22-50 kV: 2.82, over 60 kV: 2.82}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2019-04
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 2000.00
