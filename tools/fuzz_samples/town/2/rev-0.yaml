leaf: 2
revision: 0
effective: 2020-01-01
title: A made-up rate on intervals

inputs:
  kWh_h: {unit: kWh, per: hour}
  Class: {choices: [1, 2, lighting], default: 1}

formulas:
  Usual: mean(sum(kWh_h) over previous 12 months) otherwise 100 kWh
  Energy: >-
    tiers(max(sum(kWh_h), 0 kWh), first Usual of which (first 10 kWh at 9 cents/kWh, rest at 8 cents/kWh),
    next 50 kWh at 7 cents/kWh, rest at 5 cents/kWh)
  Meter: if Class not in (1, "lighting") then 3 $/month else 1 $/month

charges: [{name: Energy, split: yes}, Meter]

examples:
  - from: 2020-07-13
    through: 2020-07-13
    inputs: {kWh_h: {file: nem12.csv, column: E1, less: B1}}
    lines: {Energy: $2.60, Meter: $1.00}
