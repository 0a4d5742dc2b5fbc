# Each answer must hold at least what `gives` does. The amounts were worked out apart from the interpreter.
# A call is made as a command, and where it says how, as a request and as a method of Library.
- command: bill shire/1 --month 2025-01 --set kWh=450.5
  request: {route: /v1/bill, body: {leaf: shire/1, month: 2025-01, inputs: {kWh: 450.5}}}
  python: {method: bill, arguments: [shire/1, {kWh: 450.5}], keywords: {month: 2025-01}}
  gives:
    # 31 days x 0.50. 100 x 0.20, 200 x 0.25 and 150.5 x 0.30. Tax: 5% of 130.65.
    currency: GBP
    total: "137.18"
    bills:
      - lines:
          - {charge: Daily, section: Delivery, amount: "15.50", parts: [{quantity: "31", unit: day, rate: "0.5"}]}
          - {charge: Energy, section: Supply, amount: "20.00", parts: [{key: block 1, quantity: "100", rate: "0.2"}]}
          - {charge: Energy, section: Supply, amount: "50.00", parts: [{key: block 2, quantity: "200", rate: "0.25"}]}
          - {charge: Energy, section: Supply, amount: "45.15", parts: [{key: block 3, quantity: "150.5", rate: "0.3"}]}
          - {charge: Tax, amount: "6.53", parts: [{quantity: "130.65", rate: "0.05", amount: "6.5325", average: false}]}
        sections: [{title: Delivery, total: "15.50"}, {title: Supply, total: "115.15"}]
        information: [{name: kWh, value: "450.5", unit: kWh}]
- command: >-
    bill shire/1 --month 2025-02 --set 'kWh={2025-01-01: 100}'
  # A reading does not run on into the next bill.
  status: 1
  gives: {diagnostics: [{severity: error, code: missing-data}]}
- command: >-
    bill shire/2 --month 2025-02 --set 'Lamps={2025-01-01: {led: 40}}'
  # A standing value does. 40 x 4.25, and none of the three filings that never applied.
  gives: {total: "170.00", bills: [{lines: [{revision: 0, parts: [{key: led, quantity: "40", unit: lamp-month}]}]}]}
- command: list shire
  python: {method: list, arguments: [shire]}
  gives:
    books:
      - leaves:
          - revisions: [{status: null}, {status: proposed}]
          - revisions: [{status: null}, {status: suspended}, {status: withdrawn}, {status: cancelled}]
          - {leaf: "3"}
          - {leaf: "4"}
- command: >-
    eval shire/3 Locked Heating Term_ends Earlier Days_enrolled Monthly Quarterly Yearly Two_hours Nested Net Used
    --from 2025-01-30 --to 2025-02-02 --inputs inputs.yaml
  gives:
    values:
      Locked: {exact: "2", unit: p/kWh}
      Heating: {value: "no"}
      Term_ends: {value: "2033-02-02"}
      Earlier: {value: "2024-12-03"}
      Days_enrolled: {exact: "731"}
      Monthly: {exact: "400"}    # December's 300 for two days, and January's 600 for one
      Quarterly: {exact: "600"}  # 100 + 200 + 300
      Yearly: {exact: "365"}
      Two_hours: {exact: "4", unit: kW}  # (5 + 3) / 2
      Nested: {exact: "14"}      # 4 free, 6 x 1 and 4 x 2
      Net: {exact: "33"}         # 10 + 20 + 3
      Used: {exact: "12"}        # 5012 - 5000
- command: >-
    bill shire/4 --from 2025-01-30 --to 2025-02-02 --set 'Net_d={file: meter.csv, column: Import, less: Export}'
    --set 'Lamps={sodium: 1}'
  request:
    route: /v1/bill
    uploads: [meter.csv]
    body:
      {leaf: shire/4, from: "2025-01-30", to: "2025-02-02",
       inputs: {Net_d: {file: meter.csv, column: Import, less: Export}, Lamps: {sodium: 1}}}
  gives:
    # Blended: 33 kWh at (0.10 + 0.10 + 0.16) / 3. Prorated: 30 x 0.10 + 3 x 0.16.
    bills:
      - lines:
          - {charge: Blended, amount: "3.96", parts: [{quantity: "33", rate: "0.12"}]}
          - {charge: Prorated, amount: "3.48", parts: [{end: "2025-02-01"}, {start: "2025-02-01"}]}
          - {charge: Lighting, section: Lights, amount: "9.00"}
- command: bill vale/2 --from 2025-01-12 --to 2025-02-11
  # One line: 10 x 20/30 + 40 x 10/30.
  gives: {currency: USD, bills: [{lines: [{charge: Fee, revision: 1, amount: "20.00"}]}]}
- command: check shire vale/1 --strict
  python: {method: check, arguments: [shire, vale/1], keywords: {strict: true}}
  gives: {passed: true}
- command: check vale/2 --quiet
  status: 1
  gives: {passed: false, diagnostics: [{code: unreviewed}]}
- command: diff shire/1@0 shire/1@1
  request: {route: /v1/diff, body: {old: shire/1@0, new: shire/1@1}}
  gives: {prices: [{name: Daily, unit: day, old: "0.5", new: "0.6"}]}
- command: inspect pages/1-1.txt
  python: {method: inspect, arguments: [pages/1-1.txt]}
  gives:
    page:
      {leaf: "1", revision: 1, supersedes: 0, received: "2025-06-02", initial_effective: "2025-07-01",
       effective: "2025-07-01", cancelled: null}
- command: inspect dial.csv --running-total yes --timezone Europe/London
  python: {method: inspect, arguments: [dial.csv], keywords: {running_total: "yes", timezone: Europe/London}}
  gives: {series: [{intervals: 3, total: "12"}]}
- command: new vale --page pages/1-1.txt
  python: {method: new, arguments: [vale], keywords: {page: pages/1-1.txt}}
  gives: {drafts: [{leaf: "1", revision: 1, carried: [{name: Customer}], needs_review: false}]}
- command: batch shire/1 --bills bills.csv --out lines.csv --parts parts.csv --determinants class.csv
  python: {method: batch, arguments: [shire/1], keywords: {bills: bills.csv}}
  # Two bills of 30 days, with tax: (15 + 20) x 1.05, and (15 + 20 + 50) x 1.05.
  gives: {total: "126.00"}
- command: impact shire/1@0 shire/1@1 --bills bills.csv
  python: {method: impact, arguments: [shire/1@0, shire/1@1], keywords: {bills: bills.csv}}
  # 60 days x 0.10 x 1.05
  gives: {revenue: {old: "126.00", new: "132.30", change: "6.30"}, pay_more: 1}
- command: audit shire/1 --bills bills.csv
  request: {route: /v1/audit, uploads: [bills.csv], body: {leaf: shire/1, bills: bills.csv}}
  python: {method: audit, arguments: [shire/1], keywords: {bills: bills.csv}}
  status: 1
  gives:
    passed: false
    overcharged: "5.25"
    undercharged: "0.00"
    bills:
      - {start: "2025-01-10", end: "2025-02-09", billed: "36.75", computed: "36.75", difference: "0.00"}
      - billed: "94.50"
        computed: "89.25"
        difference: "5.25"
        lines: [{charge: Energy, billed: "75.00", computed: "70.00", difference: "5.00"}]
- command: audit shire/1 --bills bills.csv --within 5.25
  request: {route: /v1/audit, uploads: [bills.csv], body: {leaf: shire/1, bills: bills.csv, within: "5.25"}}
  gives: {passed: true}
- command: revenue shire/1@0 shire/1@1 --determinants determinants.csv
  request:
    route: /v1/revenue
    uploads: [determinants.csv]
    body: {old: shire/1@0, new: shire/1@1, determinants: determinants.csv}
  python: {method: revenue, arguments: [shire/1@0, shire/1@1], keywords: {determinants: determinants.csv}}
  gives:
    lines:
      - {charge: Daily, quantity: "3650", unit: day, old_rate: "0.5", old: "1825.00", new_rate: "0.6", new: "2190.00",
         change: "365.00", percent: "20.00"}
      - {charge: Energy, part: block 1, quantity: "10000", old: "2000.00"}
      - {charge: Energy, part: block 2, old: "1000.00"}
      - {charge: Energy, part: block 3, old: "300.00"}
      - {charge: Tax, old: "256.25", new: "274.50", old_basis: percentage}
    total: {old: "5381.25", new: "5764.50", change: "383.25", percent: "7.12"}
- command: >-
    revenue shire/1@0 shire/1@1 --determinants determinants.csv
    --solve First_rate --target 3533.33 --over Energy --step 0.01 --write --effective 2026-01-01
  request:
    route: /v1/revenue
    uploads: [determinants.csv]
    body:
      {old: shire/1@0, new: shire/1@1, determinants: determinants.csv,
       solve: [First_rate], target: "3533.33", over: [Energy], step: "0.01"}
  python:
    method: revenue
    arguments: [shire/1@0, shire/1@1]
    keywords: {determinants: determinants.csv, solve: First_rate, target: "3533.33", over: Energy, step: "0.01"}
  # (3533.33 - 1300) / 10000 kWh
  gives: {solved: [{name: First_rate, unit: p/kWh, exact: 223333/10000, value: "22.33"}], residual: "-0.33"}
- command: revenue shire/2 --template
  request: {route: /v1/revenue/template, body: {old: shire/2}}
  python: {method: determinants_template, arguments: [shire/2]}
  gives:
    template: |
      charge,part,quantity,unit,amount,note
      Lighting,led,,lamp-month,,Led
      Lighting,sodium,,lamp-month,,Sodium
- command: compare shire/1@0 shire/1@1 --month 2025-01 --vary kWh=100,300
  request: {route: /v1/compare, body: {refs: [shire/1@0, shire/1@1], month: 2025-01, vary: {kWh: [100, 300]}}}
  python: {method: compare, arguments: [[shire/1@0, shire/1@1]], keywords: {month: 2025-01, vary: {kWh: [100, 300]}}}
  gives:
    # 35.50 + 1.78 and 38.60 + 1.93; then 85.50 + 4.28 and 88.60 + 4.43.
    rows:
      - varied: {kWh: "100"}
        bills: [{ref: shire/1@0, total: "37.28"}, {ref: shire/1@1, total: "40.53", change: "3.25", percent: "8.72"}]
      - bills: [{total: "89.78"}, {total: "93.03", change: "3.25", percent: "3.62"}]
- command: compare shire/1@0 shire/1@1 --month 2025-01 --set kWh=100 --unrounded
  # 40.53 - 37.275
  gives: {rows: [{bills: [{total: "37.28"}, {total: "40.53", change: "3.26"}]}]}
