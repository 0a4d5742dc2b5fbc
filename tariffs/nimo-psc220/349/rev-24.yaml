# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 24
supersedes: 23
status: suspended
effective: 2025-09-01
cancelled: 2025-08-18
received: 2024-05-28
initial_effective: 2024-07-03
page: ../pages/349/3465629.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 19.00 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.10355 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2025-09, inputs: {kWh: 600}, total: 81.13}
