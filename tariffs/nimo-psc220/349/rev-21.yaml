# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 21
supersedes: 20
effective: 2022-02-01
cancelled: 2022-07-01
received: 2022-01-27
order: Case 20-E-0380
page: ../pages/349/3406687.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 17.33 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.06440 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2022-02, inputs: {kWh: 600}, total: 55.97}
