# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 9
supersedes: 8
status: suspended
effective: 2013-03-29
cancelled: 2013-03-27
received: 2012-04-27
initial_effective: 2012-06-01
page: ../pages/349/2944887.pdf
reading: The minimum of $20.36 under Special Provision L is left out, since that provision is on a page that we lack.
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}
  income_eligible: {choices: [no, yes, electric-heat], default: no}

formulas:
  Basic_Service_Charge: 17.00 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.04857 $/kWh
  Income_Eligible_Credit: if income_eligible = "electric-heat" then 15.00 $/month else 5.00 $/month

charges:
  - Basic_Service_Charge
  - Delivery_Charge
  - {name: Income_Eligible_Credit, credit: yes, when: income_eligible != "no"}

examples:
  - {name: a made-up home, month: 2013-03, inputs: {kWh: 600}, total: 46.14}
