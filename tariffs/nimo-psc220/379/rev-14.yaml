# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 14
supersedes: 13
effective: 2014-04-01
cancelled: 2015-04-01
received: 2014-02-28
order: Case 12-E-0201
page: ../pages/379/3045867.pdf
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
      L: {0-2.2 kV: 303.61, 2.2-15 kV: 480.16, 22-50 kV: 608.69, over 60 kV: 608.69}
      N: {0-2.2 kV: 303.61, 2.2-15 kV: 480.16, 22-50 kV: 608.69, over 60 kV: 608.69}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 392.00, 2.2-15 kV: 318.80, 22-50 kV: 108.00, over 60 kV: 108.00}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 9.80, 2.2-15 kV: 7.97, 22-50 kV: 2.70, over 60 kV: 2.70}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges: [Customer_Charge, Demand_Charge, {name: Reactive_Charge, when: Reactive_demand > 0}]

examples:
  - name: a made-up shop
    month: 2014-04
    inputs: {voltage: 0-2.2 kV, Billing_demand: 150, Reactive_demand: 20}
    total: 1747.15
