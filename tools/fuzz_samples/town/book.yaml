title: A made-up town, whose files tools/fuzz.py mutates
timezone: Australia/Brisbane
currency: AUD
units: [lamp]
