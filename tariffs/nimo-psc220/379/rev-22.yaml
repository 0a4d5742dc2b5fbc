# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 22
supersedes: 18
status: suspended
effective: 2022-03-01
cancelled: 2022-01-24
received: 2020-07-31
initial_effective: 2020-09-01
page: ../pages/379/3359365.pdf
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
      standard: {0-2.2 kV: 464.30, 2.2-15 kV: 446.30, 22-50 kV: 803.90, over 60 kV: 803.90}
      L: {0-2.2 kV: 487.68, 2.2-15 kV: 469.68, 22-50 kV: 827.28, over 60 kV: 827.28}
      N: {0-2.2 kV: 487.68, 2.2-15 kV: 469.68, 22-50 kV: 827.28, over 60 kV: 827.28}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 481.60, 2.2-15 kV: 426.80, 22-50 kV: 136.00, over 60 kV: 136.00}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 12.04, 2.2-15 kV: 10.67, 22-50 kV: 3.40, over 60 kV: 3.40}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2022-03
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 2287.30
