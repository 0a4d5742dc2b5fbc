# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 24
supersedes: 23
effective: 2022-02-01
cancelled: 2022-07-01
received: 2022-01-27
order: Case 20-E-0380
page: ../pages/379/3406711.pdf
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
      standard: {0-2.2 kV: 575.00, 2.2-15 kV: 600.00, 22-50 kV: 950.00, over 60 kV: 950.00}
      L: {0-2.2 kV: 599.71, 2.2-15 kV: 624.71, 22-50 kV: 974.71, over 60 kV: 974.71}
      N: {0-2.2 kV: 599.71, 2.2-15 kV: 624.71, 22-50 kV: 974.71, over 60 kV: 974.71}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 445.20, 2.2-15 kV: 398.40, 22-50 kV: 120.80, over 60 kV: 120.80}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 11.13, 2.2-15 kV: 9.96, 22-50 kV: 3.02, over 60 kV: 3.02}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2022-02
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 2261.50
