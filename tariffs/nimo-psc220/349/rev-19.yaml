# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 19
supersedes: 16
status: suspended
effective: 2022-03-01
cancelled: 2022-01-24
received: 2020-07-31
initial_effective: 2020-09-01
page: ../pages/349/3359301.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 17.31 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.06681 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2022-03, inputs: {kWh: 600}, total: 57.40}
