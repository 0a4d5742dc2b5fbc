leaf: weather-normalisation
revision: 0
effective: 2020-01-01
title: A gas bill adjusted to normal weather

inputs:
  Usage: {unit: therm, min: 0}
  Base_load: {unit: therm/day, min: 0, description: What the customer uses on a day with no heating.}
  Actual: {unit: HDD, min: 0, description: The heating degree days between the two meter reads.}

windows:
  heating: {months: Nov-Apr}

schedules:
  weather_season:
    midwinter: {months: Dec-Feb}
    shoulder: {months: [Oct, Nov, Mar, Apr]}
    warm: otherwise

tables:
  Normal_day: {unit: HDD/day, per: weather_season, values: {midwinter: 35, shoulder: 20, warm: 0}}

formulas:
  Margin: 40 cents/therm
  Delivery_Charge: Usage * Margin
  Normal: sum(Normal_day[weather_season]) * 1 day
  Heating_use: max(Usage - Base_load * bill_days, 0)
  Weather_Adjustment:
    printed: WNA = R x H x (NDD - ADD) / ADD, on meters read from November 1 through April 30
    formula: if Actual > 0 then Margin * Heating_use * (Normal - Actual) / Actual else 0

charges:
  - Delivery_Charge
  - {name: Weather_Adjustment, when: heating at bill_read_date}

examples:
  - name: a mild cycle # Normal is 16 x 20 + 14 x 35; 0.40 x 120 x 135 / 675
    from: 2024-11-15
    to: 2024-12-15
    inputs: {Usage: 150, Base_load: 1, Actual: 675}
    expect: {Normal: 810 HDD}
    lines: {Delivery_Charge: $60.00, Weather_Adjustment: $9.60}
  - name: a cold one gives a credit # 0.40 x 120 x -90 / 900
    from: 2024-11-15
    to: 2024-12-15
    inputs: {Usage: 150, Base_load: 1, Actual: 900}
    lines: {Delivery_Charge: $60.00, Weather_Adjustment: -$4.80}
  - name: a meter read on May 1 has none
    month: 2025-04
    inputs: {Usage: 70, Base_load: 1, Actual: 500}
    lines: {Delivery_Charge: $28.00}
