leaf: 2
revision: 1
supersedes: 0
effective: 2025-01-15
status: suspended
formulas: {Lighting: £99}
charges: [Lighting]
