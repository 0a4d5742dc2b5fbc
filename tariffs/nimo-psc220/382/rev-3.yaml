# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 382
revision: 3
supersedes: 1
effective: 2025-09-01
received: 2025-08-27
order: Case 24-E-0322
page: ../pages/2025/382.txt
title: SC 3 reactive demand

inputs:
  kW: {unit: kW, min: 0, description: "The highest 15-minute demand of each bill."}
  RkVA: {unit: kVAR, min: 0, description: "The bill's highest 15-minute lagging reactive demand."}
  reactive_billed:
    type: yes/no
    description: Whether the utility determines reactive demand. Needed only if kW for the 12 bills before leaves it open.

formulas:
  Starts: >
    if bill_last_day < 2010-05-01 then all(kW > 500 kW over previous 3 bills)
    else count(kW > 500 kW over previous 12 bills) >= 2
  Stops: all(kW < 500 kW over previous 12 bills)
  Applies:
    formula: if given(reactive_billed) then reactive_billed else Starts or (not Stops and reactive_billed)
    reading: >
      Between the tests for starting and for stopping, the customer stays as before, so reactive_billed is asked for.
      Give it too if the utility bills reactive demand because of the connected load.
  Reactive_demand:
    unit: kVAR
    formula: if Applies then max(RkVA - kW / 3, 0) else 0
    reading: A result below zero earns no credit.

examples:
  - name: above the allowance of a third
    inputs: {reactive_billed: yes, kW: 600, RkVA: 290}
    expect: {Reactive_demand: 90 kVAR}
  - name: within it
    inputs: {reactive_billed: yes, kW: 600, RkVA: 150}
    expect: {Reactive_demand: 0 kVAR}
