title: A made-up vale, which blends its rates and has filed pages
timezone: America/New_York
rule: blend
