leaf: 1
revision: 0
effective: 2025-01-01
received: 2024-12-02
initial_effective: 2025-01-01
page: ../../pages/1-0.txt
formulas: {Customer: 17.00 $/month}
charges: [Customer]
