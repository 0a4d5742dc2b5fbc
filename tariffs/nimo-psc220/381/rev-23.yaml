# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 381
revision: 23
supersedes: 22
effective: 2025-10-01
received: 2025-09-10
order: Case 24-E-0364
page: ../pages/2025/381.txt
title: SC 3 billing demand

inputs:
  voltage: {choices: [0-2.2 kV, 2.2-15 kV, 22-50 kV, over 60 kV]}
  kW: {unit: kW, min: 0, description: "The highest 15-minute demand of each bill."}
  Prior_peak:
    unit: kW
    min: 0
    default: max(kW over previous 11 bills)
    description: The highest demand of the 11 bills before, if you do not give kW for each of them.
  Contract_demand: {unit: kW, min: 0, default: 0}

formulas:
  Ratchet:
    formula: if voltage in ("0-2.2 kV", "2.2-15 kV") then Prior_peak / 2 else 0
    reading: The earlier demands are those measured, and not those billed.
  Billing_demand:
    unit: kW
    formula: max(kW, Ratchet, Contract_demand)
    reading: At 22 kV and above, the floor that the page calls specified is taken to be the contract demand.

asserts:
  - Billing_demand >= kW

examples:
  - name: half of an earlier peak, at low voltage
    inputs: {voltage: 2.2-15 kV, kW: 150, Prior_peak: 410}
    expect: {Billing_demand: 205 kW}
  - name: only the contract, at high voltage
    inputs: {voltage: 22-50 kV, kW: 150, Prior_peak: 410, Contract_demand: 160}
    expect: {Billing_demand: 160 kW}
