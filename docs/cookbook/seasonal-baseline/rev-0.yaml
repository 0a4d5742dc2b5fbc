leaf: seasonal-baseline
revision: 0
effective: 2020-01-01
title: A daily allowance that changes with the season

inputs:
  kWh: {unit: kWh, min: 0}
  territory: {choices: [coast, valley]}

# The schedule has no hours, so it has one label for each day, and the sum takes each day's allowance once.
schedules:
  season:
    summer: {months: Jun-Sep}
    winter: otherwise

tables:
  Baseline:
    unit: kWh/day
    per: [territory, season]
    values:
      coast: {summer: 7, winter: 8}
      valley: {summer: 18, winter: 11}

formulas:
  Allowance: sum(Baseline[territory, season]) * 1 day
  Energy_Charge: >
    tiers(kWh,
      first Allowance at 30 cents/kWh,
      next 300% * Allowance at 38 cents/kWh,
      over 400% * Allowance at 48 cents/kWh)

charges: [Energy_Charge]

examples:
  - name: 12 days of winter and 18 of summer # 132 + 324 kWh; 456 x 0.30 + 144 x 0.38
    from: 2024-05-20
    to: 2024-06-19
    inputs: {kWh: 600, territory: valley}
    expect: {Allowance: 456 kWh}
    total: $191.52
  - name: high use on the coast # 210 x 0.30 + 630 x 0.38 + 160 x 0.48
    month: 2024-06
    inputs: {kWh: 1000, territory: coast}
    total: $379.20
