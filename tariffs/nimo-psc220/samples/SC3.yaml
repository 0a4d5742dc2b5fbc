# yaml-language-server: $schema=../../../grammar/inputs.schema.json
# The figures of a real bill, from 2019-11-01 to 2019-12-02.
kWh: 12056
kW: 118.8
SBC_rate: 0.005045
Legacy_transition_rate: 0.00265
TRA_rate: 0.00009
RDM_per_kW: 0.89
Credits: 0.41            # for paperless billing

# These are inferred from the bill's amounts.
voltage: 0-2.2 kV        # the only voltage whose customer charge is $390.00
Prior_peak: 118.8        # made up: the ratchet is taken not to have set the demand
reactive_billed: no
Other_per_kW: 0.15       # the bill's $10.77 a kW, less the leaf's $10.62
Revenue_tax_rate: 1%
Sales_tax_rate: 8%
