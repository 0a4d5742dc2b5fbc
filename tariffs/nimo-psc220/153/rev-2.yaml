# yaml-language-server: $schema=../../../grammar/revision.schema.json
leaf: 153
revision: 2
supersedes: 1
effective: 2012-01-01
received: 2011-03-10
page: ../pages/2025/153.txt
title: Revenue tax surcharge (Rule 32.1)

inputs:
  Delivery_revenue: {unit: $, description: "All delivery charges and surcharges on the bill."}
  Revenue_tax_rate:
    min: 0
    below: 100%
    plausible: {max: 10%, reason: State and municipal revenue taxes come to a few percent.}
    description: The state and municipal rates together, as levied. A bill's factor of 1.0101% is a rate of 1%.

formulas:
  Revenue_Tax_Surcharge:
    formula: Delivery_revenue * Revenue_tax_rate / (1 - Revenue_tax_rate)
    reading: By Leaf 154, a tax rate applies to whole bills from its date, so it is not blended.

charges: [{name: Revenue_Tax_Surcharge, rule: end}]

examples:
  - {name: a made-up rate, month: 2019-11, inputs: {Delivery_revenue: 980, Revenue_tax_rate: 2%}, total: 20.00}
