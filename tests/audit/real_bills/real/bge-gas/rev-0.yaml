leaf: bge-gas
revision: 0
effective: 2018-03-14
title: Baltimore Gas and Electric, gas Schedule C, with a supplier

inputs:
  Metered: {min: 0, description: The units that the meter counted.}

formulas:
  Therms: round(Metered * 1.098 therm, 1 therm)
  March_therms: round(Therms * 18 / 31, 0.01 therm)
  Customer: 35.00 $/month
  STRIDE: 10.30 $/month
  Distribution: Therms * 0.3872 $/therm
  Franchise_Tax: Therms * 0.00402 $/therm
  State_Tax:
    formula: 6% * billed(Customer, STRIDE, Distribution, Franchise_Tax)
    reading: The rate and its base are inferred from the amount.
  March_Supply: March_therms * 0.829 $/therm
  April_Supply: (Therms - March_therms) * 0.539 $/therm
  Supplier_State_Tax:
    formula: 6% * billed(March_Supply, April_Supply)
    reading: The rate and its base are inferred from the amount.

charges: [Customer, STRIDE, Distribution, Franchise_Tax, State_Tax, March_Supply, April_Supply, Supplier_State_Tax]

examples:
  - name: the bill
    from: 2018-03-14
    to: 2018-04-13
    inputs: {Metered: 619}
    lines: {Customer: $35.00, STRIDE: $10.30, Distribution: $263.30, Franchise_Tax: $2.73, State_Tax: $18.68,
            March_Supply: $327.32, April_Supply: $153.70, Supplier_State_Tax: $28.86}
    total: $839.89
