leaf: svce
revision: 0
effective: 2022-11-22
title: Silicon Valley Clean Energy, generation on E-TOU-C

inputs:
  Peak_kWh: {unit: kWh, min: 0}
  Off_peak_kWh: {unit: kWh, min: 0}

formulas:
  Off_Peak: Off_peak_kWh * 0.11557 $/kWh
  Peak: Peak_kWh * 0.13044 $/kWh
  Users_Tax:
    formula: 2% * billed(Off_Peak, Peak)
    reading: The rate and its base are inferred from the amount.
  Commission_Surcharge:
    formula: (Peak_kWh + Off_peak_kWh) * 0.0003 $/kWh
    reading: The rate and its base are inferred from the amount.

charges: [Off_Peak, Peak, Users_Tax, Commission_Surcharge]

examples:
  - name: the bill
    from: 2022-11-22
    to: 2022-12-22
    inputs: {Peak_kWh: 123.8052, Off_peak_kWh: 426.2809}
    lines: {Off_Peak: $49.27, Peak: $16.15, Users_Tax: $1.31, Commission_Surcharge: $0.17}
    total: $66.90
