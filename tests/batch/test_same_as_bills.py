"""A batch gives each customer the lines of their own bill, or fails just those whose own bill fails."""

import random
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import yaml

import leafwise
from batch.made_up import starts
from leafwise.compiler import terms
from leafwise.compiler.aggregates import AGGREGATES
from leafwise.compiler.functions import FUNCTIONS
from made_up import write_book

SAMPLES = Path(__file__).parents[2] / "tariffs" / "rge-psc19" / "samples"

EVERYTHING = """
inputs:
  kWh_h: {unit: kWh, per: hour, min: 0}
  kVAR_h: {unit: kVAR, per: hour}
  Price_h: {unit: $/MWh, per: [hour, bus]}
  bus: {type: text}
  voltage: {choices: [primary, secondary], default: secondary}
  exempt: {type: yes/no}
  joined: {type: date}
  Peak_hour: {type: time, default: "2017-10-20T17:00"}
  CONTRACT
  Reserve: {min: 0, default: {2017-01-01: 10%, 2017-11-20: 12.5%}}
  Register: {unit: kWh, per: period, min: 0}
  Metered_peak: {unit: kW, min: 0}
  Opening_bank: {unit: $, default: 0}
  Divisor: {}
uses:
  tax: {leaf: 2, with: {Taxable: "billed(Energy, Demand)"}}
windows:
  daytime: {days: Mon-Fri, hours: 08:00-20:00}
schedules:
  period: {on_peak: {during: daytime}, off_peak: otherwise}
tables:
  Rate: {unit: cents/kWh, per: period, values: {on_peak: RATE, off_peak: 3.07}}
  Fee: {unit: $/month, per: voltage, values: {primary: 90, secondary: 21.33}}
formulas:
  Monthly_fee: {every: month, formula: previous(bill_days) * 1 cents/day}
  Locked_Fee: Monthly_fee + (Monthly_fee at joined)
  Price: if given(bus) then Price_h[bus] else min(Price_h over bus)
  Loss: if voltage = "primary" then 4.68% else 6.48%
  Energy: sum(kWh_h * (Rate[period] + Price) / (1 - Loss))
  Responsibility: demand(kWh_h) at Peak_hour otherwise Contract
  Capacity: Responsibility * (1 + Reserve) * 3.15 $/kW-month
  kW: max(demand(kWh_h) where daytime)
  Demand: max(kW, 80% * max(Metered_peak otherwise 0 kW over previous 3 bills), Contract / 2) * 7.77 $/kW
  kVAR: abs(kVAR_h at peak(kWh_h))
  Reactive: if kW > 0 and kW / sqrt(kW^2 + kVAR^2) < 95% then round(kVAR, 0.1 kVAR, "up") * 0.4 $/kVAR else 0
  Tiers: block(sum(Register), 0, 500 kWh) * 1 cents/kWh + block(sum(Register), 500 kWh) * 2 cents/kWh
  Registers: sum(Register * Rate) / Divisor
  Shape: >
    (mean(Price weighted by kWh_h) * 100 kWh + sum(max(kWh_h per day)) * 1 cents/kWh
    + mean_of_highest(max(kWh_h per day), 3) * 7 cents/kWh
    + (first(kWh_h) - last(kWh_h) + min(kWh_h)) * 1 $/kWh + max(sum(kWh_h per period)) * 1 mills/kWh)
  Counts: >
    $1 * (count(kWh_h >= 50 kWh) + share(kWh_h != 0) + duration(kWh_h <= 9 kWh) / 1 h)
    + (if any(kWh_h > 99 kWh) or not all(kWh_h > 1 kWh) then $3 else $0)
  Loyalty: min(days_between(joined, bill_first_day) / 1 day, 900) * 1 cents + (month(joined) + year(joined)) * 1 mills
  Customer: Fee[voltage]
  Available: previous(Bank) + round(Register["off_peak"] * 9 cents/kWh, $0.01)
  Applied: min(Available, billed(Customer))
  Bank: {formula: Available - Applied, opening: Opening_bank}
charges:
  - Locked_Fee
  - Energy
  - Capacity
  - Demand
  - {name: Reactive, when: not exempt}
  - Tiers
  - {name: Registers, round: 0.0001 $, rounding: half-even}
  - Shape
  - Counts
  - {name: Loyalty, credit: yes, when: "joined < 2017-01-01"}
  - {name: Customer, rule: end}
  - {name: Applied, credit: yes}
  - tax
"""
REVISIONS = (
    EVERYTHING.replace("CONTRACT", "Contract: {unit: kW, min: 0}").replace("RATE", "11.3"),
    "revision: 1\nsupersedes: 0\neffective: 2017-11-12\n"
    + EVERYTHING.replace("Contract", "Agreed")
    .replace("CONTRACT", "Agreed: {unit: kW, min: 0, was: Contract}")
    .replace("RATE", "12.9"),
    "leaf: 2\ninputs: {Taxable: {unit: $}}\nformulas: {Tax: 4.125% * Taxable}\ncharges: [Tax]",
)
HOURS = starts("2017-10-19", "2017-12-05")
MONTHS = ["2017-08", "2017-09", "2017-10", "2017-11"]
READS = ["2017-07-26", "2017-08-24", "2017-09-26", "2017-10-25", "2017-11-24"]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return leafwise.load(write_book(tmp_path_factory.mktemp("books") / "town", *REVISIONS))


def outcome(library, ref, inputs, period):
    try:
        billing = library.bill(ref, inputs, **period)
    except leafwise.LeafwiseError:
        return None
    return [
        (bill.start, bill.end, x.charge, x.leaf, x.revision, x.amount) for bill in billing.bills for x in bill.lines
    ]


def outcomes(result):
    found = {failure.customer: None for failure in result.failures}
    for x in result.lines():
        found.setdefault(x.customer, []).append((x.start, x.end, x.charge, x.leaf, x.revision, x.amount))
    return found


def made_up_customer(draw, dates):
    """Their cells, and the same as an inputs file has them."""

    def rarely(odd, usual):
        return draw.choice(odd) if draw.random() < 0.04 else usual

    def amount(most):
        return rarely(
            ["0", "-1", "1e9", "many"], str(Decimal(draw.randrange(most * 1000)).scaleb(-draw.choice([3, 3, 9])))
        )

    def maybe(value):
        return draw.choice([value, ""])

    single = {
        "bus": rarely(["nowhere"], maybe(draw.choice(["north", "SOUTH"]))),
        "voltage": rarely(["tertiary"], draw.choice(["primary", "Secondary", ""])),
        "exempt": rarely([""], draw.choice(["yes", "no", "FALSE"])),
        "joined": f"{draw.randint(2013, 2017)}-0{draw.randint(1, 9)}-1{draw.randint(0, 9)}",
        "Peak_hour": maybe(draw.choice(["2017-10-19T03:00", "2017-11-05T01:00-05:00", "2016-07-01T12:00"])),
        "Contract": rarely([""], amount(300) + draw.choice(["", " kW", " W"])),
        "Reserve": maybe(draw.choice(["18%", "0.2", "1/3", "{2017-01-01: 5%, 2017-11-09: 7%}"])),
        "Opening_bank": maybe(f"${draw.randint(0, 80)}"),
        "Divisor": rarely(["0"], maybe(str(draw.randint(1, 9)))),
    }
    registers = {"on_peak": amount(700), "off_peak": amount(400)}
    history = {month: maybe(amount(200)) for month in dates}
    cells = single | {f"Register[{label}]": text for label, text in registers.items()}
    cells |= {f"Metered_peak[{month}]": text for month, text in history.items()}
    inputs = {
        name: yaml.load(text, yaml.BaseLoader) if text[0] == "{" else text for name, text in single.items() if text
    }
    return cells, inputs | {"Register": registers} | ({"Metered_peak": history} if any(history.values()) else {})


def made_up_series(draw, count):
    numbers = np.random.default_rng(draw.randrange(2**32))
    use = np.round(numbers.uniform(0, 100, (count, len(HOURS))), draw.choice([0, 3, 9]))
    use[0] = 0
    for odd in np.nan, -1, 1 / 3:
        use[draw.randrange(1, count), draw.randrange(len(HOURS))] = odd
    return use, np.round(numbers.uniform(-80, 80, use.shape), 2)


@pytest.mark.parametrize("seed", range(4))
def test_every_construct(town, seed):
    draw, count = random.Random(seed), 14
    period = [
        {"start": "2017-11-01", "end": "2017-12-05", "monthly": True},
        {"start": "2017-10-25", "end": "2017-12-05"},
    ][seed % 2]
    ids = [f"c{number}" for number in range(count)]
    cells, inputs = zip(*(made_up_customer(draw, READS if seed % 2 else MONTHS) for _ in ids), strict=True)
    use, reactive = made_up_series(draw, count)
    timing = {"start": "2017-10-19T00:00", "every": "1 h"}
    prices = {
        bus: {"values": [draw.randrange(-500, 9000) / 100 for _ in HOURS], **timing} for bus in ("north", "south")
    }
    shared = {"Price_h": prices, "Divisor": 7} | ({"meter_reads": READS} if seed % 2 else {})
    own = [
        {"kWh_h": {"values": a, **timing}, "kVAR_h": {"values": b, **timing}}
        for a, b in zip(use, reactive, strict=True)
    ]
    bills = {
        each: outcome(town, "town/1", [shared, *given], period) for each, *given in zip(ids, inputs, own, strict=True)
    }
    assert 3 < sum(map(bool, bills.values())) < count

    rows = pl.DataFrame({"customer": np.repeat(ids, len(HOURS)), "start": HOURS * count, "kWh": use.ravel()})
    series = {"kWh_h": rows.sample(fraction=1, shuffle=True, seed=seed), "kVAR_h": {"values": reactive, **timing}}
    customers = [{"customer": each} | row for each, row in zip(ids, cells, strict=True)]
    for size in 5, count:
        result = town.batch("town/1", shared | series, customers=customers, chunk_size=size, workers=1, **period)
        assert outcomes(result) == bills
        assert result.total == sum(line[-1] for lines in bills.values() for line in lines or ())


def test_that_tariff_does_use_every_construct(town):
    planner = town._planner
    plan = planner.plan(planner.registry.find("town/1@0").pinned)
    roots = [term for each in plan.definitions.values() for term in (each.body, each.opening) if term]
    roots += [term for charge in plan.charges.values() for term in (charge.amount, charge.when) if term]
    used = [term for root in roots for term in terms.subterms(root)]
    assert {type(term) for term in used} == set(terms.Term.__args__)
    assert {term.aggregate.name.split()[0] for term in used if isinstance(term, terms.Reduce)} == set(AGGREGATES)
    assert {term.function.name for term in used if isinstance(term, terms.Apply)} == set(FUNCTIONS)


@pytest.mark.parametrize(
    "declared", ["unit: kWh, per: day", "unit: kW, per: day", "unit: kW, per: hour", "unit: kWh, per: [hour, bus]"]
)
def test_readings_brought_to_another_step(book, declared):
    unit = declared.split()[1].rstrip(",")
    formula = f"(sum(x * x) / max(x)^2 + max(x) / 1 {unit}) * $1000"
    library = book(f"inputs: {{x: {{{declared}}}}}\nformulas: {{C: {formula}}}\ncharges: [C]")
    times, period = starts("2017-11-03", "2017-11-08", 15), {"start": "2017-11-04", "end": "2017-11-07"}
    numbers = np.random.default_rng(0).uniform(0, 9, (4, len(times))).round(3)
    frames = {str(at): pl.DataFrame({"start": times, "kW": row}) for at, row in enumerate(numbers)}
    frames["3"] = frames["3"].head(200)
    if "bus" in declared:
        frames = {
            each: pl.concat(
                rows.with_columns(bus=pl.lit(bus)) for bus in ("north", "south", "west")[: 2 + (each == "1")]
            )
            for each, rows in frames.items()
        }
    bills = {each: outcome(library, "town/1", {"x": rows}, period) for each, rows in frames.items()}
    assert list(map(bool, bills.values())) == [True, True, True, False]
    together = pl.concat(rows.with_columns(customer=pl.lit(each)) for each, rows in frames.items())
    assert outcomes(library.batch("town/1", {"x": together}, customers=list(frames), **period)) == bills


DAYTIME = "{on_peak: {days: Mon-Fri, hours: 07:00-21:00}, off_peak: otherwise}"
BUNDLED = {
    "204.6": (
        {"month": "2010-01"},
        [{"service_voltage": "600", "UCAP_req": "1 MW"}, {"service_voltage": "601 V"}, {"UCAP_req": "-3"}],
    ),
    "180": (
        {"month": "2011-01"},
        [{"Incurred_Cost_h": "{each: 0.25}"}, {"generator_bus": "nowhere"}, {}, {"Incurred_Cost_h": "4"}],
    ),
    "160.26.2": (
        {"month": "2017-11"},
        [
            {"kWh": {"on_peak": "10.5", "off_peak": "0"}},
            {"kWh": {"on_peak": "700", "off_peak": "3"}, "metered_periods": DAYTIME.replace("07", "09")},
            {"kWh": {"all_hours": "650"}, "metered_periods": "{all_hours: otherwise}", "service_class": "3"},
            {"kWh": {"all_hours": "650"}},
            {"service_class": "1"},
            {"service_class": "2", "Hedge_rate": "0.001", "Transmission_rate": "0.2 cents/kWh"},
            {},
        ],
    ),
}


@pytest.mark.parametrize("leaf", BUNDLED)
def test_the_bundled_leaves(leaf):
    library, ref, sample, (period, rows) = leafwise.load(), f"rge-psc19/{leaf}", SAMPLES / f"{leaf}.yaml", BUNDLED[leaf]
    bills, customers = {}, []
    for number, row in enumerate(rows):
        own = {name: yaml.load(str(value), yaml.BaseLoader) for name, value in row.items()}
        bills[str(number)] = outcome(library, ref, [sample, own], period)
        registers = {f"kWh[{label}]": text for label, text in row.get("kWh", {}).items()}
        customers.append({"customer": number} | {k: v for k, v in row.items() if k != "kWh"} | registers)
    assert 1 < sum(map(bool, bills.values())) < len(rows)
    assert outcomes(library.batch(ref, sample, customers=customers, **period)) == bills
