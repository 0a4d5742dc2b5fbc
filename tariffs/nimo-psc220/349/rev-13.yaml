# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 13
supersedes: 12
status: suspended
effective: 2018-03-29
cancelled: 2018-03-26
received: 2017-04-28
initial_effective: 2017-06-01
page: ../pages/349/3205133.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}
  tier: {choices: [1, 2, 3, 4, 5], description: "The Energy Affordability tier, if the customer has one."}

tables:
  Credit: {unit: $/month, per: tier, values: {2018-01-01: {1: 11.00, 2: 29.00, 3: 47.00, 4: 31.00, 5: 11.00}}}

formulas:
  Basic_Service_Charge: 17.00 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.06574 $/kWh
  Affordability_Credit: Credit[tier]

charges:
  - Basic_Service_Charge
  - Delivery_Charge
  - {name: Affordability_Credit, credit: yes, when: given(tier)}

examples:
  - {name: a made-up home, month: 2018-03, inputs: {kWh: 600}, total: 56.44}
