leaf: 2
revision: 0
effective: 2025-01-01
formulas: {Fee: $10}
charges: [Fee]
