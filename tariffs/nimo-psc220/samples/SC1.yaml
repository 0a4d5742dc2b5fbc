# yaml-language-server: $schema=../../../grammar/inputs.schema.json
# A made-up home in October 2025. The surcharges and tax rates are made up too.
kWh: 600
SBC_rate: 0.007
Legacy_transition_rate: 0.002
TRA_rate: -0.0015
RDM_per_kWh: 0.001
Revenue_tax_rate: 3%
Sales_tax_rate: 4%
