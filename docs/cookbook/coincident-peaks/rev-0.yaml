leaf: coincident-peaks
revision: 0
effective: 2020-01-01
title: Transmission billed on the customer's demand at the system's four summer peaks

inputs:
  kWh_q:
    description: The readings must reach back to the peaks, which lie outside the bill.
    unit: kWh
    per: 15 min
    min: 0

statements:
  System_peaks:
    description: The start of the peak quarter hour in each of the last summer's months. They hold for a calendar year.
    type: time
    per: peak_month
    values:
      2024-01-01: {Jun: 2023-06-27T17:00, Jul: 2023-07-31T16:45, Aug: 2023-08-10T17:00, Sep: 2023-09-08T16:30}
      2025-01-01: none

formulas:
  Coincident_demand: mean(demand(kWh_q) at System_peaks)
  Transmission_Charge: Coincident_demand * 4.50 $/kW-month

charges: [Transmission_Charge]

examples:
  - name: a customer who shed load at one peak # (400 + 440 + 120 + 360) / 4
    month: 2024-02
    inputs:
      kWh_q: {file: peaks.csv}
    expect: {Coincident_demand: 330 kW}
    total: $1485.00
