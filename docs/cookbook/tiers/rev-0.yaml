leaf: tiers
revision: 0
effective: 2020-01-01
title: Tiers as a page prints them, some sized by demand

inputs:
  kWh: {unit: kWh, min: 0}
  Demand: {unit: kW, min: 0}

formulas:
  Demand_Charge:
    printed: First 10 kW, no charge; next 40 kW at $8.00; over 50 kW at $6.50
    formula: tiers(Demand, first 10 kW at 0, next 40 kW at 8 $/kW-month, over 50 kW at 6.50 $/kW-month)
  Energy_Charge:
    printed: >
      First 200 kWh per kW of demand: the first 3,000 kWh at 11 cents, and the rest at 9 cents.
      Next 200 kWh per kW at 6 cents. Over 400 kWh per kW at 4 cents.
    formula: >
      tiers(kWh,
        first 200 h * Demand of which (first 3000 kWh at 11 cents/kWh, rest at 9 cents/kWh),
        next 200 h * Demand at 6 cents/kWh,
        over 400 h * Demand at 4 cents/kWh)

charges: [Demand_Charge, Energy_Charge]

asserts:
  - Energy_Charge rises with kWh

examples:
  - name: every tier # 40 x 8 + 10 x 6.50; and 330 + 810 + 720 + 240
    month: 2024-01
    inputs: {kWh: 30000, Demand: 60}
    lines: {Demand_Charge: $385.00, Energy_Charge: $2100.00}
  - name: a first tier of only 1,600 kWh # 176 + 24
    month: 2024-01
    inputs: {kWh: 2000, Demand: 8}
    lines: {Demand_Charge: $0.00, Energy_Charge: $200.00}
