# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 379
revision: 3
supersedes: 2
status: suspended
effective: 2011-02-01
cancelled: 2011-01-31
received: 2010-01-29
initial_effective: 2010-03-01
page: ../pages/379/2836839.pdf
title: SC 3 large general, delivery rates

inputs:
  voltage: {choices: [0-2.2 kV, 2.2-15 kV, 22-50 kV, over 60 kV]}
  provision: {choices: [standard, L], default: standard}
  kWh: {unit: kWh, min: 0}
  Billing_demand: {unit: kW, min: 0}
  Reactive_demand: {unit: kVAR, min: 0, default: 0}

tables:
  Customer:
    unit: $/month
    per: [provision, voltage]
    values:
      standard: {0-2.2 kV: 260.15, 2.2-15 kV: 436.70, 22-50 kV: 565.44, over 60 kV: 565.44}
      L: {0-2.2 kV: 303.92, 2.2-15 kV: 480.47, 22-50 kV: 609.21, over 60 kV: 609.21}
  Per_kWh:
    unit: $/kWh
    per: voltage
    values: {0-2.2 kV: 0.00999, 2.2-15 kV: 0.00437, 22-50 kV: 0.00000, over 60 kV: 0.0000}
  First_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 625.20, 2.2-15 kV: 460.00, 22-50 kV: 178.80, over 60 kV: 178.80}
  Over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 15.63, 2.2-15 kV: 11.50, 22-50 kV: 4.47, over 60 kV: 4.47}
  Transition_first_40:
    unit: $/month
    per: voltage
    values: {0-2.2 kV: 44.80, 2.2-15 kV: 122.80, 22-50 kV: 201.60, over 60 kV: 201.60}
  Transition_over_40:
    unit: $/kW-month
    per: voltage
    values: {0-2.2 kV: 1.12, 2.2-15 kV: 3.07, 22-50 kV: 5.04, over 60 kV: 5.04}

formulas:
  Customer_Charge: Customer[provision, voltage]
  Delivery_Charge: kWh * Per_kWh[voltage]
  Demand_Charge: First_40[voltage] + block(Billing_demand, 40 kW) * Over_40[voltage]
  Transition_Charge:
    formula: Transition_first_40[voltage] + block(Billing_demand, 40 kW) * Transition_over_40[voltage]
    assumed: The page names a transition charge for each kWh too, and has no figure for it, so that is left out.
  Reactive_Charge: Reactive_demand * 0.85 $/kVAR-month

charges:
  - Customer_Charge
  - Delivery_Charge
  - Demand_Charge
  - Transition_Charge
  - {name: Reactive_Charge, when: Reactive_demand > 0}

examples:
  - name: a made-up shop
    month: 2011-02
    inputs: {voltage: 0-2.2 kV, kWh: 40000, Billing_demand: 150, Reactive_demand: 20}
    total: 3189.25
