# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 3
supersedes: 2
status: suspended
effective: 2011-02-01
cancelled: 2011-01-31
received: 2010-01-29
initial_effective: 2010-03-01
page: ../pages/349/2836825.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}
  income_eligible: {choices: [no, yes], default: no}

formulas:
  Basic_Service_Charge: 16.21 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.05209 $/kWh
  Transition_Charge: kWh * 0.00199 $/kWh
  Income_Eligible_Credit: 10.00 $/month

charges:
  - Basic_Service_Charge
  - Delivery_Charge
  - Transition_Charge
  - {name: Income_Eligible_Credit, credit: yes, when: income_eligible != "no"}

examples:
  - {name: a made-up home, month: 2011-02, inputs: {kWh: 600}, total: 48.65}
