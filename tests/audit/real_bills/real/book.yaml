# Each leaf has the rates of one real bill, and is no utility's whole tariff. A line that the bill gives only as an
# amount is that amount. An example holds what exact arithmetic gives, and ../tables what the utility charged.
# PECO's figures are from cbetz/ratebook. The others are from the machine-read copies of bills in the
# UChicago-Capstone-Summer2025-Powerkiosk repository.
title: Eight real bills
timezone: America/New_York
