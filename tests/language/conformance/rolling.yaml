leaf:
  inputs:
    q: {unit: kWh, per: 15 min}
    Heat: {unit: HDD, per: day}
    Minutes: {unit: min}
  formulas:
    Span: 1 h
    Sliding: rolling_mean(demand(q), Span)
inputs:
  q: [44, 0, 0, 10, 20, 30, 40, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
period: {date: 2024-01-01}
rows:
  - {formula: max(Sliding), gives: 100 kW}
  - {formula: max(demand(sum(q per hour))), gives: 90 kW}
  - {formula: "max(rolling_mean(demand(q), 15 min))", gives: 176 kW}
  - {formula: "max(rolling_mean(q, 45 min))", gives: 30 kWh}
  - {formula: "max(rolling_mean(q, 105 min))", gives: 144/7 kWh}
  - {formula: "min(rolling_mean(q, 24 h))", gives: 1.5 kWh}
  - {formula: peak(Sliding), gives: '2024-01-01T01:30:00-05:00'}
  - {formula: first(Sliding), gives: 54 kW}
  - {formula: count(Sliding >= 0), gives: 93}
  - {formula: mean(Sliding), gives: 444/93 kW}
  - {formula: sum(q where Sliding > 50 kW), gives: 80 kWh}
  - {formula: "mean_of_highest(Sliding, 2)", gives: 95 kW}
  - {formula: Sliding at 2024-01-01T01:00, gives: 30 kW}
  - formula: rolling_mean(Heat, 2 day)
    inputs: {q: absent, Heat: [10, 20, 40]}
    period: {start: 2024-01-01, end: 2024-01-04}
    gives: [nothing, 15 HDD, 30 HDD]
  - {formula: Sliding at 2024-01-01T00:15, fails: empty-window}
  - {formula: "max(rolling_mean(q, 25 h))", fails: empty-window}
  - {formula: "max(rolling_mean(1 kWh / q, 30 min))", fails: division-by-zero}
  - {formula: "rolling_mean(q, 20 min)", fails: bad-call}
  - {formula: "rolling_mean(q, 4)", fails: bad-call}
  - {formula: "rolling_mean(q, 1 day)", fails: bad-call}
  - {formula: "rolling_mean(q, Minutes)", fails: bad-call}
  - {formula: "rolling_mean(5 kW, 1 h)", fails: shape-mismatch}
