leaf: national-grid-ny
revision: 0
effective: 2019-11-01
title: National Grid, New York, Service Classification 3

inputs:
  kWh: {unit: kWh, min: 0}
  kW: {unit: kW, min: 0}

formulas:
  Customer: 390.00 $/month
  Demand: kW * 10.77 $/kW
  System_Benefits: kWh * 0.005045 $/kWh
  Legacy_Transition: kWh * 0.00265 $/kWh
  Revenue_Decoupling: kW * 0.89 $/kW
  Transmission_Adjustment: kWh * 0.00009 $/kWh
  Tariff_Surcharge:
    formula: >
      1.0101% * billed(Customer, Demand, System_Benefits, Legacy_Transition, Revenue_Decoupling,
      Transmission_Adjustment)
    reading: The rate and its base are inferred from the amount.
  Sales_Tax:
    formula: >
      8% * billed(Customer, Demand, System_Benefits, Legacy_Transition, Revenue_Decoupling, Transmission_Adjustment,
      Tariff_Surcharge, Paperless_Credit)
    reading: The rate and its base are inferred from the amount.
  Paperless_Credit: -$0.41

charges: [Customer, Demand, System_Benefits, Legacy_Transition, Revenue_Decoupling, Transmission_Adjustment,
          Tariff_Surcharge, Sales_Tax, Paperless_Credit]

examples:
  - name: the bill
    from: 2019-11-01
    to: 2019-12-02
    inputs: {kWh: 12056, kW: 118.8}
    lines: {Customer: $390.00, Demand: $1279.48, System_Benefits: $60.82, Legacy_Transition: $31.95,
            Revenue_Decoupling: $105.73, Transmission_Adjustment: $1.09, Tariff_Surcharge: $18.88, Sales_Tax: $151.00,
            Paperless_Credit: -$0.41}
    total: $2038.54
