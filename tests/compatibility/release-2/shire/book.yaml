format: 1
title: A made-up shire, with the keys that the second release added
description: Frozen. Later releases must read these files as they are.
timezone: Europe/London
currency: GBP
units: [lamp]
windows:
  heating: {months: Nov-Jan}
statements:
  Incentive: {unit: p/kWh, values: {2020-01-01: 2, 2024-01-01: 5}}
  Fuel_cost: {unit: £, values: {2024-10: 100, 2024-11: 200, 2024-12: 300, 2025-01: 600}}
  Rate: {unit: p/kWh, values: {2025-01: 10, 2025-02: 16}}
