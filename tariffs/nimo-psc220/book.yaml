# yaml-language-server: $schema=../../grammar/book.schema.json
title: Niagara Mohawk (National Grid), P.S.C. No. 220 - Electricity
utility: Niagara Mohawk Power Corporation
description: Residential (SC 1) and large general (SC 3) delivery, with every filing of their rates from 2009 to 2025.
timezone: America/New_York

# Rule 26.1, on Leaf 121 Revision 6, in force from 2025-09-01.
billing_month: {days: 30, min_days: 25, max_days: 35}

# Rule 27, on Leaf 146 Revision 3, in force from 2016-03-01.
rule: blend

statements:
  SBC_statement:
    unit: $/kWh
    description: The System Benefits Charge, for the days that our four statements cover.
    source: Statements SBC 1, 2, 26 and 27
    values:
      2009-04-27: 0.003536
      2010-01-01: 0.004479
      2010-03-01: none
      2024-01-01: 0.007379
      2025-01-01: 0.007235
      2025-07-01: none
