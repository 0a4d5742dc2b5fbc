# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 22
supersedes: 21
effective: 2022-07-01
cancelled: 2023-07-01
received: 2022-06-01
order: Case 20-E-0380
page: ../pages/349/3417223.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 17.33 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.06744 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2022-07, inputs: {kWh: 600}, total: 57.79}
