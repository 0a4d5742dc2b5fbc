# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 23
supersedes: 22
effective: 2023-07-01
cancelled: 2024-07-01
received: 2023-06-01
order: Case 20-E-0380
page: ../pages/349/3436489.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 17.33 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.07104 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2023-07, inputs: {kWh: 600}, total: 59.95}
