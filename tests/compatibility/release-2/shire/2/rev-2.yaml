leaf: 2
revision: 2
supersedes: 0
effective: 2025-01-15
status: withdrawn
formulas: {Lighting: £99}
charges: [Lighting]
