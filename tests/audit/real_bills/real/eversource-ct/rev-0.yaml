leaf: eversource-ct
revision: 0
effective: 2023-04-27
title: Eversource, Connecticut, Rate 30

inputs:
  kWh: {unit: kWh, min: 0}
  kW: {unit: kW, min: 0}

formulas:
  Billed_kW: max(kW - 2 kW, 0)
  Delivery: >
    billed(Transmission, Customer, Distribution, System_Improvements, Revenue_Adjustment, Transition, Congestion,
    Public_Benefits)
  Transmission: Billed_kW * 9.36 $/kW
  Customer: 44.00 $/month
  Distribution: Billed_kW * 14.22 $/kW
  System_Improvements: Billed_kW * 1.86 $/kW
  Revenue_Adjustment: kWh * 0.00192 $/kWh
  Transition: Billed_kW * -0.11 $/kW
  Congestion: kWh * -0.015 $/kWh
  Public_Benefits: kWh * 0.00753 $/kWh
  Sales_Tax: 6.35% * max(Delivery - $150, 0)

charges: [Transmission, Customer, Distribution, System_Improvements, Revenue_Adjustment, Transition, Congestion,
          Public_Benefits, Sales_Tax]

examples:
  - name: the bill
    from: 2023-04-27
    to: 2023-05-25
    inputs: {kWh: 11324, kW: 29}
    lines: {Transmission: $252.72, Customer: $44.00, Distribution: $383.94, System_Improvements: $50.22,
            Revenue_Adjustment: $21.74, Transition: -$2.97, Congestion: -$169.86, Public_Benefits: $85.27,
            Sales_Tax: $32.71}
    total: $697.77
