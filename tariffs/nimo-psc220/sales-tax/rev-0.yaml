# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: sales-tax
revision: 0
effective: 2009-04-27
title: Bill credits and sales tax
description: Not a filed page. The order of these lines is inferred from one SC 3 bill of November 2019.

inputs:
  Subtotal: {unit: $, description: "The bill's other lines."}
  Credits: {unit: $, min: 0, default: 0, description: "Credits that come after the revenue tax, as for paperless billing."}
  Sales_tax_rate: {min: 0, below: 100%, description: "Such as 8%."}

formulas:
  Bill_Credits: Credits
  Sales_Tax: (Subtotal - Credits) * Sales_tax_rate

charges:
  - {name: Bill_Credits, credit: yes, when: Credits > 0}
  - {name: Sales_Tax, rule: end}

examples:
  - name: made-up figures
    month: 2019-11
    inputs: {Subtotal: 110, Credits: 10, Sales_tax_rate: 8%}
    lines: {Bill_Credits: -10.00, Sales_Tax: 8.00}
