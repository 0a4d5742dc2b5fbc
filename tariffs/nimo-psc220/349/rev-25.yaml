# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 25
supersedes: 23
effective: 2024-07-01
cancelled: 2025-09-01
received: 2024-05-31
order: Case 20-E-0380
page: ../pages/349/3466417.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 17.33 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.07576 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2024-07, inputs: {kWh: 600}, total: 62.79}
