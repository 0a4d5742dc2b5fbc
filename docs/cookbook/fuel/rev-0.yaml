leaf: fuel
revision: 0
effective: 2020-01-01
title: A fuel factor worked each month, two months late, and applied by the date of the read
source: The form of Kentucky's fuel adjustment clause

inputs:
  kWh: {unit: kWh, min: 0, standing: no}

formulas:
  Fuel_rate:
    every: month
    formula: round(previous(Fuel_cost / Fuel_sales, 2) - $2500000 / 100 GWh, 0.00001 $/kWh)
  Fuel_Adjustment: kWh * (Fuel_rate at bill_read_date)

charges: [Fuel_Adjustment]

examples:
  - name: January's costs are billed on meters read in March
    description: 3,100,000 / 100 GWh is 3.1 cents/kWh, which is 0.6 cents above the base.
    from: 2024-02-14
    to: 2024-03-15
    inputs: {kWh: 1000}
    total: $6.00
  - name: February's give a credit on meters read in April
    from: 2024-03-15
    to: 2024-04-15
    inputs: {kWh: 1000}
    total: -$2.00
