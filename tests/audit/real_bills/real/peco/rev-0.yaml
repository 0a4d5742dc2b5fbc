leaf: peco
revision: 0
effective: 2026-04-28
title: PECO, Rate R

inputs:
  kWh: {unit: kWh, min: 0}

formulas:
  Customer: 11.29 $/month
  Distribution: kWh * 0.10276 $/kWh
  Generation: kWh * 0.10237 $/kWh
  Transmission: kWh * 0.00787 $/kWh
  System_Improvement: $0.15
  State_Tax_Adjustment: -$0.06

charges: [Customer, Distribution, Generation, Transmission, System_Improvement, State_Tax_Adjustment]

examples:
  - name: the bill
    from: 2026-04-28
    to: 2026-05-28
    inputs: {kWh: 1244}
    lines: {Customer: $11.29, Distribution: $127.83, Generation: $127.35, Transmission: $9.79,
            System_Improvement: $0.15, State_Tax_Adjustment: -$0.06}
    total: $276.35
