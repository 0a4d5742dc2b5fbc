# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 14
supersedes: 12
effective: 2018-01-01
cancelled: 2018-04-01
received: 2017-11-29
order: Case 14-M-0565
page: ../pages/349/3238581.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 17.00 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.04758 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2018-01, inputs: {kWh: 600}, total: 45.55}
