leaf: 1
revision: 0
effective: 2020-01-01
cancelled: 2021-01-01
received: 2019-12-01
page: ../old-page.txt
title: A made-up rate

inputs:
  kWh: {unit: kWh, min: 0, standing: no}
  Lamps: {unit: lamp, default: 0, standing: yes}
  Joined: {type: date, default: 2019-01-01}

formulas:
  First_rate: 0.09500 $/kWh
  Customer: {formula: 12.00 $/month, printed: "Basic Service Charge $12.00"}
  Energy: tiers(kWh, first 1500 kWh at First_rate, rest at 7.5 cents/kWh)
  Lighting: Lamps * 4.25 $/lamp-month
  Tax: 4% * billed(Customer, Energy)

charges:
  - {name: Customer, section: Delivery}
  - {name: Energy, section: Supply, split: yes}
  - {name: Lighting, when: Lamps > 0 lamp and Joined < 2020-01-01}
  - Tax
information: [kWh, {name: Lamps, when: Lamps > 0 lamp}]

examples:
  - {name: 100 kWh, month: 2020-01, inputs: {kWh: 100}, total: $22.36}
