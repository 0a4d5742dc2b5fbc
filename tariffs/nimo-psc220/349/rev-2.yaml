# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 349
revision: 2
supersedes: 1
effective: 2010-01-01
cancelled: 2011-01-01
received: 2009-12-23
order: Case 01-M-0075
page: ../pages/349/2831183.pdf
title: SC 1 residential, delivery rates

inputs:
  kWh: {unit: kWh, min: 0}
  income_eligible: {choices: [no, yes], default: no}

formulas:
  Basic_Service_Charge: 16.21 $/month  # This is the minimum charge too.
  Delivery_Charge: kWh * 0.04434 $/kWh
  Transition_Charge: kWh * 0.01141 $/kWh
  Income_Eligible_Credit: 5.00 $/month

charges:
  - Basic_Service_Charge
  - Delivery_Charge
  - Transition_Charge
  - {name: Income_Eligible_Credit, credit: yes, when: income_eligible != "no"}

examples:
  - {name: a made-up home, month: 2010-01, inputs: {kWh: 600}, total: 49.66}
