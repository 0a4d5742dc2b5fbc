# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 5
supersedes: 4
effective: 2011-02-01
cancelled: 2012-01-01
received: 2011-01-31
order: Case 10-E-0050
page: ../pages/349/2877515.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}
  income_eligible: {choices: [no, yes, electric-heat], default: no}

formulas:
  Basic_Service_Charge: 16.21 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.04249 $/kWh
  Transition_Charge: kWh * 0.01154 $/kWh
  Income_Eligible_Credit: if income_eligible = "electric-heat" then 15.00 $/month else 5.00 $/month

charges:
  - Basic_Service_Charge
  - Delivery_Charge
  - Transition_Charge
  - {name: Income_Eligible_Credit, credit: yes, when: income_eligible != "no"}

examples:
  - {name: a made-up home, month: 2011-02, inputs: {kWh: 600}, total: 48.62}
