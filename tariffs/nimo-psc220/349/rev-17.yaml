# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 17
supersedes: 16
effective: 2020-08-01
cancelled: 2020-08-01
received: 2020-02-28
initial_effective: 2020-04-01
order: Case 17-E-0238
page: ../pages/349/3343569.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 17.00 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.06058 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2020-08, inputs: {kWh: 600}, total: 53.35}
