leaf: national-grid-ma
revision: 0
effective: 2019-08-28
title: National Grid, Massachusetts, Rate G-3

inputs:
  Peak_kWh: {unit: kWh, min: 0}
  Off_peak_kWh: {unit: kWh, min: 0}
  kW: {unit: kW, min: 0}

formulas:
  kWh: Peak_kWh + Off_peak_kWh
  Customer: 223.00 $/month
  Peak_Distribution: Peak_kWh * 0.01694 $/kWh
  Off_Peak_Distribution: Off_peak_kWh * 0.01094 $/kWh
  Transition: kWh * -0.00095 $/kWh
  Transmission: kWh * 0.02063 $/kWh
  Demand: kW * 5.76 $/kW
  Efficiency: kWh * 0.00836 $/kWh
  Renewable: kWh * 0.0005 $/kWh
  Solar: kWh * 0.00053 $/kWh
  Other_Charges: $542.06 + $20.25

charges: [Customer, Peak_Distribution, Off_Peak_Distribution, Transition, Transmission, Demand, Efficiency, Renewable,
          Solar, Other_Charges]

examples:
  - name: the bill
    from: 2019-08-28
    to: 2019-09-27
    inputs: {Peak_kWh: 381000, Off_peak_kWh: 508500, kW: 1800}
    lines: {Customer: $223.00, Peak_Distribution: $6454.14, Off_Peak_Distribution: $5562.99, Transition: -$845.03,
            Transmission: $18350.39, Demand: $10368.00, Efficiency: $7436.22, Renewable: $444.75, Solar: $471.44,
            Other_Charges: $562.31}
    total: $49028.21
