leaf: 2
revision: 0
effective: 2025-01-01
inputs:
  Lamps: {unit: lamp, per: kind, unlisted: 0, standing: yes}
tables:
  Lamp_rate: {unit: £/lamp-month, per: kind, values: {led: 4.25, sodium: 9}}
formulas:
  Lighting: sum(Lamps * Lamp_rate)
charges: [Lighting]
