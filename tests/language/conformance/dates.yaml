leaf:
  inputs:
    enrolled: {type: date}
    Term: {unit: year}
    Grace: {unit: day}
    kWh_h: {unit: kWh, per: hour}
inputs: {enrolled: 2020-02-29, Term: 4, Grace: 10}
period: {start: 2024-10-01, end: 2024-11-01}
rows:
  - {formula: bill_read_date, gives: 2024-11-01}
  - {formula: bill_read_date, period: {month: 2024-02}, gives: 2024-03-01}
  - {formula: month(bill_read_date - 2 month), gives: 9}
  - {formula: bill_read_date - 1 day = bill_last_day, gives: yes}
  - {formula: bill_first_day + bill_days, gives: 2024-11-01}
  - {formula: enrolled + 10 year, gives: 2030-02-28}
  - {formula: enrolled + Term, gives: 2024-02-29}
  - {formula: enrolled - 1 year, gives: 2019-02-28}
  - {formula: enrolled + 1 year + 1 day, gives: 2021-03-01}
  - {formula: 1 day + enrolled, gives: 2020-03-01}
  - {formula: enrolled - Grace, gives: 2020-02-19}
  - {formula: enrolled + 1.5 years, gives: 2021-08-29}
  - {formula: 2025-01-31 + 1 month, gives: 2025-02-28}
  - {formula: 2025-01-31 + 1 month + 1 month, gives: 2025-03-28}
  - {formula: 2025-01-31 + 2 month, gives: 2025-03-31}
  - {formula: 2025-04-30 + 1 month, gives: 2025-05-30}
  - {formula: 2025-01-15 - 13 month, gives: 2023-12-15}
  - {formula: bill_read_date - 2024-10-20, gives: 12 day}
  - {formula: bill_read_date <= enrolled + 4 year + 8 month, gives: no}
  - {formula: 2024-11-03T00:30 + 3 h, gives: '2024-11-03T02:30:00-05:00'}
  - {formula: 2024-07-01T17:00 - 15 min, gives: '2024-07-01T16:45:00-04:00'}
  - {formula: enrolled + 1, fails: unit-mismatch}
  - {formula: enrolled + 24 h, fails: unit-mismatch}
  - {formula: 2024-07-01T17:00 + 1 day, fails: unit-mismatch}
  - {formula: enrolled + enrolled, fails: kind-mismatch}
  - {formula: 1 day - enrolled, fails: kind-mismatch}
  - {formula: enrolled + 0.5 month, fails: undefined}
  - {formula: enrolled + Grace, inputs: {Grace: 1.5}, fails: undefined}
  - {formula: enrolled + Term, inputs: {Term: 1e30}, fails: undefined}
  - {formula: enrolled - Grace, inputs: {Grace: 1000000}, fails: undefined}
