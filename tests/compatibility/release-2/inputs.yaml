# Made up, as are the tables and pages beside it.
enrolled: 2023-02-02
kWh_h:
  start: 2025-01-30T00:00
  every: 1 h
  values: [
    0, 0, 0, 0, 0, 0, 0, 5, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 6, 0, 0, 0, 0, 0,
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
Net_d: {file: meter.csv, column: Import, less: Export}
Dial_d: {file: dial.csv, running_total: yes}
