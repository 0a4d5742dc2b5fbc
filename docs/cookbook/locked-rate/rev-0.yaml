leaf: locked-rate
revision: 0
effective: 2020-01-01
title: A credit at the rate on offer when the customer enrolled, for ten years

inputs:
  Generated: {unit: kWh, min: 0, standing: no}
  enrolled: {type: date}

formulas:
  Incentive_Credit: Generated * (Incentive_rate at enrolled)

charges:
  - {name: Incentive_Credit, credit: yes, when: bill_read_date <= enrolled + 10 year}

examples:
  - name: enrolled in 2021, at 2.7 cents
    from: 2024-03-12
    to: 2024-04-11
    inputs: {Generated: 1000, enrolled: 2021-07-01}
    total: -$27.00
  - name: enrolled a day before the rate fell to that
    from: 2024-03-12
    to: 2024-04-11
    inputs: {Generated: 1000, enrolled: 2021-06-14}
    total: -$31.00
  - name: the first read after ten years has no credit
    from: 2031-06-12
    to: 2031-07-11
    inputs: {Generated: 1000, enrolled: 2021-07-01}
    total: $0.00
