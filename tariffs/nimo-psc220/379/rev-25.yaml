# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 25
supersedes: 24
effective: 2022-07-01
cancelled: 2023-07-01
received: 2022-06-01
order: Case 20-E-0380
page: ../pages/379/3417235.pdf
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
      standard: {0-2.2 kV: 625.00, 2.2-15 kV: 650.00, 22-50 kV: 1050.00, over 60 kV: 1050.00}
      L: {0-2.2 kV: 649.71, 2.2-15 kV: 674.71, 22-50 kV: 1074.71, over 60 kV: 1074.71}
      N: {0-2.2 kV: 649.71, 2.2-15 kV: 674.71, 22-50 kV: 1074.71, over 60 kV: 1074.71}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 455.20, 2.2-15 kV: 412.00, 22-50 kV: 126.00, over 60 kV: 126.00}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 11.38, 2.2-15 kV: 10.30, 22-50 kV: 3.15, over 60 kV: 3.15}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2022-07
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 2349.00
