leaf: 4
revision: 0
effective: 2025-01-01
inputs:
  Net_d: {unit: kWh, per: day}
uses: {lights: 2}
formulas:
  Blended: sum(Net_d * Rate)
  Prorated: sum(Net_d * Rate)
charges: [{name: Blended, rule: blend}, Prorated, {name: lights, section: Lights}]
