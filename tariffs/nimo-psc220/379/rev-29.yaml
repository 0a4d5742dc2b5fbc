# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 29
supersedes: 28
effective: 2025-09-01
received: 2025-08-27
order: Case 24-E-0322
page: ../pages/2025/379.txt
reading: >
  The page prints $1,1455.10 for Special Provision L over 60 kV. It is read as $1,455.10, which is what the page gives
  for 22-50 kV and for Special Provision N.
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
      standard: {0-2.2 kV: 775.00, 2.2-15 kV: 850.00, 22-50 kV: 1430.00, over 60 kV: 1430.00}
      L: {0-2.2 kV: 800.10, 2.2-15 kV: 875.10, 22-50 kV: 1455.10, over 60 kV: 1455.10}
      N: {0-2.2 kV: 800.10, 2.2-15 kV: 875.10, 22-50 kV: 1455.10, over 60 kV: 1455.10}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 571.20, 2.2-15 kV: 515.20, 22-50 kV: 162.80, over 60 kV: 162.80}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 14.28, 2.2-15 kV: 12.88, 22-50 kV: 4.07, over 60 kV: 4.07}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2025-09
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 2934.00
