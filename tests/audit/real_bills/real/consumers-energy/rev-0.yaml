leaf: consumers-energy
revision: 0
effective: 2022-12-22
title: Consumers Energy, Rate GS and gas

inputs:
  Old_kWh: {unit: kWh, min: 0, description: The energy that the bill puts before a change of rates.}
  New_kWh: {unit: kWh, min: 0}
  Gas: {unit: Mcf, min: 0}

formulas:
  kWh: Old_kWh + New_kWh
  Old_Energy: Old_kWh * 0.091482 $/kWh
  New_Energy: New_kWh * 0.090108 $/kWh
  Supply_Cost_Recovery: kWh * 0.02209 $/kWh
  System_Access: 20.00 $/month
  Deferral: New_kWh * 0.000228 $/kWh
  Refund: New_kWh * -0.000406 $/kWh
  Old_Distribution: Old_kWh * 0.046251 $/kWh
  New_Distribution: New_kWh * 0.044692 $/kWh
  Incentive: kWh * 0.000098 $/kWh
  Other_Surcharges: $271.86
  Securitization: kWh * 0.001277 $/kWh
  Low_Income_Fund: 0.90 $/month
  Gas_Customer: 16.00 $/month
  Gas_Distribution: Gas * 4.2597 $/Mcf
  Gas_Surcharges: Gas * 0.4938 $/Mcf
  Gas_Cost_Recovery: Gas * 6.2637 $/Mcf
  Sales_Tax:
    formula: >
      6% * billed(Old_Energy, New_Energy, Supply_Cost_Recovery, System_Access, Deferral, Refund, Old_Distribution,
      New_Distribution, Incentive, Other_Surcharges, Securitization, Gas_Customer, Gas_Distribution, Gas_Surcharges,
      Gas_Cost_Recovery)
    reading: The rate and its base are inferred from the amount.

charges: [Old_Energy, New_Energy, Supply_Cost_Recovery, System_Access, Deferral, Refund, Old_Distribution,
          New_Distribution, Incentive, Other_Surcharges, Securitization, Low_Income_Fund, Gas_Customer,
          Gas_Distribution, Gas_Surcharges, Gas_Cost_Recovery, Sales_Tax]

examples:
  - name: the bill
    from: 2022-12-22
    to: 2023-01-24
    inputs: {Old_kWh: 13840, New_kWh: 1920, Gas: 129.9}
    lines: {Old_Energy: $1266.11, New_Energy: $173.01, Supply_Cost_Recovery: $348.14, System_Access: $20.00,
            Deferral: $0.44, Refund: -$0.78, Old_Distribution: $640.11, New_Distribution: $85.81, Incentive: $1.54,
            Other_Surcharges: $271.86, Securitization: $20.13, Low_Income_Fund: $0.90, Gas_Customer: $16.00,
            Gas_Distribution: $553.34, Gas_Surcharges: $64.14, Gas_Cost_Recovery: $813.65, Sales_Tax: $256.41}
    total: $4530.81
