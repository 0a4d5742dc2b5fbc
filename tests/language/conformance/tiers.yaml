leaf:
  inputs:
    kWh: {unit: kWh}
    Demand: {unit: kW}
    Use: {unit: kWh, per: period}
  tables:
    Size: {unit: kWh, per: period, values: {peak: 100, other: 400}}
  formulas:
    Allowance: 10 kWh/day * bill_days
inputs: {kWh: 1200, Demand: 4, Use: {peak: 150, other: 300}}
period: {month: 2025-04}
rows:
  - formula: &three tiers(kWh, first 500 kWh at 9 cents/kWh, next 500 kWh at 8 cents/kWh, over 1000 kWh at 7 cents/kWh)
    gives: 99 $
  - {formula: *three, inputs: {kWh: 500}, gives: 45 $}
  - {formula: *three, inputs: {kWh: 501}, gives: 45.08 $}
  - {formula: *three, inputs: {kWh: 0}, gives: 0 $}
  - {formula: *three, inputs: {kWh: -20}, gives: 0 $}
  - formula: tiers(kWh, first 400 kWh at $0.10/kWh, next 0.6 MWh at 50 $/MWh, over 1 MWh at 1 cent/kWh)
    gives: 72 $
  - formula: tiers(kWh, first 10 kWh/day * bill_days at 5 cents/kWh, rest at 9 cents/kWh)
    gives: 96 $
  - formula: tiers(kWh, first Allowance at 5 cents/kWh, next 30% * Allowance at 10 cents/kWh, over 13 kWh/day * bill_days at 20 cents/kWh)
    gives: 186 $
  - formula: &nested tiers(kWh, first 200 h * Demand of which (first 300 kWh at 9 cents/kWh, rest at 8 cents/kWh), rest at 5 cents/kWh)
    gives: 87 $
  - {formula: *nested, inputs: {Demand: 1}, gives: 68 $}
  - {formula: *nested, inputs: {Demand: -1}, gives: 60 $}
  - formula: tiers(kWh, first 200 kWh at 0, rest of which (first 600 kWh at 2 cents/kWh, over 600 kWh at 1 cent/kWh))
    gives: 16 $
  - formula: tiers(Demand, first 3 kW at 0, over 3 kW at 7 $/kW-month)
    gives: 7 $/month
  - formula: sum(tiers(Use, first Size at 10 cents/kWh, rest at 20 cents/kWh))
    gives: 50 $
  - formula: 2 * tiers(kWh, first 1 MWh at if Demand > 5 kW then 1 cent/kWh else 2 cents/kWh, rest at 0) + $1
    gives: 41 $
  - formula: tiers(kWh, first 500 kWh at 9 cents/kWh, next 1000 kWh at 8 cents/kWh, over 1000 kWh at 7 cents/kWh)
    fails: bad-call
  - formula: tiers(kWh, first Allowance at 9 cents/kWh, over 300 kWh at 7 cents/kWh)
    fails: bad-call
  - {formula: "tiers(kWh, first 0 kWh at 9 cents/kWh, rest at 7 cents/kWh)", fails: bad-call}
  - {formula: "tiers(kWh, first 5 kWh at 0, rest at 0)", fails: bad-call}
  - {formula: "tiers(kWh, first 5 kWh at 9 cents/kWh)", fails: formula-syntax}
  - {formula: "tiers(kWh, first 5 kWh at 9 cents/kWh, next 5 kWh at 7 cents/kWh)", fails: formula-syntax}
  - {formula: "tiers(kWh, next 5 kWh at 9 cents/kWh, rest at 7 cents/kWh)", fails: formula-syntax}
  - {formula: "tiers(kWh, 500 kWh, 9 cents/kWh)", fails: formula-syntax}
  - {formula: "tiers(kWh, first 500 at 9 cents/kWh, rest at 7 cents/kWh)", fails: unit-mismatch}
  - {formula: "tiers(kWh, first 5 kWh at $9, rest at 7 cents/kWh)", fails: unit-mismatch}
