# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: surcharges
revision: 0
effective: 2009-04-27
title: Surcharges on each kWh
description: Not a filed page. Each rate is set by a statement, and may be negative. Copy it from the bill.

inputs:
  kWh: {unit: kWh, min: 0}
  SBC_rate: {unit: $/kWh, default: SBC_statement, description: "The System Benefits Charge (Rule 41)."}
  Legacy_transition_rate: {unit: $/kWh}
  TRA_rate: {unit: $/kWh, description: "The Transmission Revenue Adjustment (Rule 43)."}
  Other_per_kWh: {unit: $/kWh, default: 0, description: "Any further surcharges, such as those folded into a bill's rate."}

formulas:
  System_Benefits_Charge: kWh * SBC_rate
  Legacy_Transition_Charge: kWh * Legacy_transition_rate
  Transmission_Revenue_Adjustment: kWh * TRA_rate
  Other_kWh_Surcharges: kWh * Other_per_kWh

charges:
  - System_Benefits_Charge
  - Legacy_Transition_Charge
  - Transmission_Revenue_Adjustment
  - {name: Other_kWh_Surcharges, when: Other_per_kWh != 0}

examples:
  - name: made-up rates, beside the SBC statement of 2024
    month: 2024-03
    inputs: {kWh: 1000, Legacy_transition_rate: 0.002, TRA_rate: -0.001}
    lines: {System_Benefits_Charge: 7.38, Legacy_Transition_Charge: 2.00, Transmission_Revenue_Adjustment: -1.00}
