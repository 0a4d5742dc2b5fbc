leaf: 3
revision: 0
effective: 2024-01-01
inputs:
  enrolled: {type: date}
  kWh_h: {unit: kWh, per: hour}
  Net_d: {unit: kWh, per: day}
  Dial_d: {unit: kWh, per: day}
formulas:
  Locked: {unit: p/kWh, formula: Incentive at enrolled}
  Heating: heating at bill_read_date
  Term_ends: enrolled + 10 year
  Earlier: bill_read_date - 2 month + 1 day
  Days_enrolled: bill_read_date - enrolled
  Monthly: {every: month, formula: previous(Fuel_cost)}
  Quarterly: {every: quarter, formula: sum(Fuel_cost over previous 3 months)}
  Yearly: {every: year, formula: bill_days}
  Two_hours: max(rolling_mean(demand(kWh_h), 120 min))
  Nested: tiers(sum(kWh_h), first 10 kWh of which (first 4 kWh at 0, rest at £1/kWh), over 10 kWh at £2/kWh)
  Net: sum(Net_d)
  Used: sum(Dial_d)
