# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 20
supersedes: 18
effective: 2021-04-01
cancelled: 2022-02-01
received: 2021-02-26
order: Case 17-E-0238
page: ../pages/349/3382481.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Basic_Service_Charge: 17.00 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.06143 $/kWh

charges: [Basic_Service_Charge, Delivery_Charge]

examples:
  - {name: a made-up home, month: 2021-04, inputs: {kWh: 600}, total: 53.86}
