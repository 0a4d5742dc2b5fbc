# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 10
supersedes: 8
effective: 2013-04-01
cancelled: 2014-04-01
received: 2013-03-29
order: Case 12-E-0201
page: ../pages/349/3006871.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}
  income_eligible: {choices: [no, yes, electric-heat], default: no}

formulas:
  Basic_Service_Charge: 17.00 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.04344 $/kWh
  Income_Eligible_Credit: if income_eligible = "electric-heat" then 15.00 $/month else 5.00 $/month

charges:
  - Basic_Service_Charge
  - Delivery_Charge
  - {name: Income_Eligible_Credit, credit: yes, when: income_eligible != "no"}

examples:
  - {name: a made-up home, month: 2013-04, inputs: {kWh: 600}, total: 43.06}
