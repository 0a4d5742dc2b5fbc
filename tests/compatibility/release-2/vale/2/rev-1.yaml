leaf: 2
revision: 1
supersedes: 0
effective: 2025-02-01
review: [The fee is hard to read.]
formulas: {Fee: $40}
charges: [Fee]
