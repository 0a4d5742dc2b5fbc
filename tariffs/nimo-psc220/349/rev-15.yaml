# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 15
supersedes: 14
effective: 2018-04-01
cancelled: 2019-04-01
received: 2018-03-28
order: Case 17-E-0238
page: ../pages/349/3254047.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 17.00 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.05044 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2018-04, inputs: {kWh: 600}, total: 47.26}
