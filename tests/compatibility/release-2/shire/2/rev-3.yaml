leaf: 2
revision: 3
supersedes: 0
effective: 2025-01-15
cancelled: 2025-01-15
formulas: {Lighting: £99}
charges: [Lighting]
