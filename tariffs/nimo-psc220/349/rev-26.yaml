# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 26
supersedes: 25
effective: 2025-09-01
received: 2025-08-27
order: Case 24-E-0322
page: ../pages/2025/349.txt
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 19.00 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.08889 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2025-09, inputs: {kWh: 600}, total: 72.33}
