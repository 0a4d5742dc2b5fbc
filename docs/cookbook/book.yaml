title: Cookbook of rate forms
description: >
  Illustrations only. Some take their figures from a published rate, which they name, but none is a utility's filed
  tariff. Leaf names, dates and all other figures are made up.
timezone: America/New_York

holidays:
  New Year's Day: {date: January 1, observed: nearest-weekday}
  Memorial Day: last Monday of May
  Independence Day: {date: July 4, observed: nearest-weekday}
  Labor Day: first Monday of September
  Thanksgiving: fourth Thursday of November
  Christmas: {date: December 25, observed: nearest-weekday}

statements:
  Fuel_cost: {unit: $, values: {2024-01: 3100000, 2024-02: 2300000}}
  Fuel_sales: {unit: GWh, values: {2024-01: 100, 2024-02: 100}}
  Rider_rate: {unit: cents/kWh, values: {2020-01-01: 0.5, 2024-06-16: 0.8}}
  Incentive_rate: {unit: cents/kWh, values: {2020-01-01: 3.1, 2021-06-15: 2.7, 2023-01-01: 2.0}}
