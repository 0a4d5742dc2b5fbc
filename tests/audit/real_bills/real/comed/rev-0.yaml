leaf: comed
revision: 0
effective: 2024-05-09
title: ComEd, 0 to 100 kW

inputs:
  kWh: {unit: kWh, min: 0}
  kW: {unit: kW, min: 0}
  Franchise_base: {unit: $, description: The amount that the bill prints beside the percentage.}

formulas:
  Supply: kWh * 0.04862 $/kWh
  Customer: 19.34 $/month
  Metering: 6.55 $/month
  Distribution_Facilities: kW * 11.72 $/kW
  State_Distribution: kWh * 0.00123 $/kWh
  Environmental: kWh * 0.00033 $/kWh
  Renewable: kWh * 0.00502 $/kWh
  Zero_Emission: kWh * 0.00195 $/kWh
  Carbon_Free: kWh * 0.0088 $/kWh
  Efficiency: kWh * 0.00691 $/kWh
  Transition_Assistance: kWh * 0.00072 $/kWh
  Franchise_Cost: 1.306% * Franchise_base
  State_Excise:
    formula: min(kWh, 2000 kWh) * 0.0033 $/kWh + max(kWh - 2000 kWh, 0) * 0.00319 $/kWh
    reading: The rate and its base are inferred from the amount.
  Municipal_Tax: $35.97

charges: [Supply, Customer, Metering, Distribution_Facilities, State_Distribution, Environmental, Renewable,
          Zero_Emission, Carbon_Free, Efficiency, Transition_Assistance, Franchise_Cost, State_Excise, Municipal_Tax]

examples:
  - name: the bill
    from: 2024-05-09
    to: 2024-06-10
    inputs: {kWh: 7770, kW: 15.89, Franchise_base: 213.55}
    lines: {Supply: $377.78, Customer: $19.34, Metering: $6.55, Distribution_Facilities: $186.23,
            State_Distribution: $9.56, Environmental: $2.56, Renewable: $39.01, Zero_Emission: $15.15,
            Carbon_Free: $68.38, Efficiency: $53.69, Transition_Assistance: $5.59, Franchise_Cost: $2.79,
            State_Excise: $25.01, Municipal_Tax: $35.97}
    total: $847.61
