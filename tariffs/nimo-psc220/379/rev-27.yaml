# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 27
supersedes: 26
status: suspended
effective: 2025-09-01
cancelled: 2025-08-18
received: 2024-05-28
initial_effective: 2024-07-03
page: ../pages/379/3465661.pdf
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
      standard: {0-2.2 kV: 675.00, 2.2-15 kV: 800.00, 22-50 kV: 1250.00, over 60 kV: 1250.00}
      L: {0-2.2 kV: 702.15, 2.2-15 kV: 827.15, 22-50 kV: 1277.15, over 60 kV: 1277.15}
      N: {0-2.2 kV: 702.15, 2.2-15 kV: 827.15, 22-50 kV: 1277.15, over 60 kV: 1277.15}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 668.00, 2.2-15 kV: 593.60, 22-50 kV: 190.00, over 60 kV: 190.00}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 16.70, 2.2-15 kV: 14.84, 22-50 kV: 4.75, over 60 kV: 4.75}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2025-09
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 3197.00
