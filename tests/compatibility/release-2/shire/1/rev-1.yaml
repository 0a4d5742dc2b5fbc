leaf: 1
revision: 1
supersedes: 0
status: proposed
effective: 2025-06-01
inputs:
  kWh: {unit: kWh, min: 0, standing: no}
formulas:
  Daily: 60 p/day * bill_days
  First_rate: 20.00 p/kWh
  Energy: tiers(kWh, first 100 kWh at First_rate, next 200 kWh at £0.25/kWh, rest at 0.30 GBP/kWh)
  Tax: 5% * billed(Daily, Energy)
  Excess: block(kWh, 1000 kWh)
charges:
  - {name: Daily, section: Delivery}
  - {name: Energy, section: Supply, split: yes}
  - Tax
information: [kWh, {name: Excess, when: Excess > 0}]
