# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 28
supersedes: 26
effective: 2024-07-01
cancelled: 2025-09-01
received: 2024-05-31
order: Case 20-E-0380
page: ../pages/379/3466427.pdf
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
      standard: {0-2.2 kV: 675.00, 2.2-15 kV: 700.00, 22-50 kV: 1150.00, over 60 kV: 1150.00}
      L: {0-2.2 kV: 699.71, 2.2-15 kV: 724.71, 22-50 kV: 1174.71, over 60 kV: 1174.71}
      N: {0-2.2 kV: 699.71, 2.2-15 kV: 724.71, 22-50 kV: 1174.71, over 60 kV: 1174.71}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 494.00, 2.2-15 kV: 447.20, 22-50 kV: 138.40, over 60 kV: 138.40}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 12.35, 2.2-15 kV: 11.18, 22-50 kV: 3.46, over 60 kV: 3.46}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2024-07
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 2544.50
