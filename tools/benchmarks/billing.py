"""Billing a class of made-up customers, beside PySAM's Utilityrate5 and hand-written float64 NumPy.

Workload A is twelve monthly bills of Leaf 204.6 on NYISO's 2017 prices. Workload B is a URDB record with time of use,
tiers and demand. The prices and the record are read from ../shared/data, beside the checkout.

Work in memory is timed in processor seconds, and whole processes by the clock. PySAM bills one customer at a time, so
its rate comes from a sample, with the model built and the loads turned into tuples beforehand. Leafwise's times
include converting the floats, and reading 365 files of prices unless the row says that they are in memory. Every
customer's total is checked against NumPy's, and the sample's against PySAM's, to half a cent a line.
"""

import csv
import json
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
from _processes import verdict, watched
from PySAM import Utilityrate5
from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

import leafwise
from leafwise.urdb import import_record

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
PRICES = DATA / "nyiso" / "day-ahead-2017"
RECORD = DATA / "urdb" / "records" / "59b1a3525457a3a43d17eed7.json"
HOURS = 8760
SAMPLE = 300
RUNS = 3
TURNS = 7
MONTH_STARTS = 24 * np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
CAPACITY = {"Reserve_req": 0.18, "Price_monthlyauc": 3.15, "Demand_Curve_Reserve_req": 0.07, "Price_spotauc": 2.41}


@dataclass(frozen=True)
class Workload:
    library: leafwise.Library
    ref: str
    year: int
    inputs: dict[str, object]
    lines: int
    customers: Callable[[int], dict[str, list]]
    floats: Callable[[np.ndarray], np.ndarray]
    """Each customer's total for the year."""
    sam: Callable[[int, tuple[float, ...]], float]

    @property
    def period(self) -> dict[str, object]:
        return {"start": f"{self.year}-01-01", "end": f"{self.year + 1}-01-01", "monthly": True}


def loads(customers: int, largest: int, places: int = 3, seed: int = 0) -> np.ndarray:
    draw, matrix = np.random.default_rng(seed), np.empty((customers, HOURS))
    shape = 0.7 + 0.3 * np.sin(np.arange(HOURS) * np.pi / 12)
    for row in matrix:
        row[:] = np.rint(largest * draw.uniform(0.1, 1) * shape * draw.uniform(0.5, 1, HOURS) * 10**places) / 10**places
    return matrix


def names(count: int) -> list[str]:
    return [f"C{number:06}" for number in range(count)]


def sam_model(rates: dict[str, object]) -> Utilityrate5.Utilityrate5:
    model = Utilityrate5.new()
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.assign({"gen": [0.0] * HOURS, "degradation": [0]})
    model.ElectricityRates.assign({"en_electricity_rates": 1, "rate_escalation": [0], **rates})
    return model


def sam_total(model: Utilityrate5.Utilityrate5, load: tuple[float, ...]) -> float:
    model.Load.load = load
    model.execute(0)
    return model.Outputs.utility_bill_wo_sys_year1


def hourly_prices() -> np.ndarray:
    """In $/MWh."""
    rows = (row for file in sorted(PRICES.glob("*.csv")) for row in csv.reader(file.read_text().splitlines()))
    return np.array([float(row[3]) for row in rows if row[1] == "GENESE"])


def workload_a() -> Workload:
    prices = hourly_prices() / 1000
    per_kw = (1 + CAPACITY["Reserve_req"]) * CAPACITY["Price_monthlyauc"]
    per_kw += CAPACITY["Demand_Curve_Reserve_req"] * CAPACITY["Price_spotauc"]
    numbers = np.arange(100_000)
    volts, kilowatts = np.where(numbers % 2, 480, 13_200), (1000 + numbers * 7919 % 9001) / 10
    gross = 1 / (1 - np.where(volts > 600, 0.0468, 0.0648))
    flat = {"ur_ec_sched_weekday": [[1] * 24] * 12, "ur_ec_sched_weekend": [[1] * 24] * 12, "ur_metering_option": 4}
    flat |= {"ur_ec_tou_mat": [[1, 1, 1e38, 0, 0, 0]], "ur_en_ts_buy_rate": 1}
    models = [sam_model(flat | {"ur_ts_buy_rate": (prices * factor).tolist()}) for factor in gross[:2]]

    def floats(matrix: np.ndarray) -> np.ndarray:
        months = zip(np.split(matrix, MONTH_STARTS[1:], axis=1), np.split(prices, MONTH_STARTS[1:]), strict=True)
        supply = np.array([use @ price for use, price in months])
        return ((supply + kilowatts[: len(matrix)] * per_kw) * gross[: len(matrix)]).sum(axis=0)

    def sam(customer: int, load: tuple[float, ...]) -> float:
        models[customer % 2].ElectricityRates.ur_monthly_fixed_charge = kilowatts[customer] * gross[customer] * per_kw
        return sam_total(models[customer % 2], load)

    def customers(count: int) -> dict[str, list]:
        own = {"service_voltage": volts[:count].tolist(), "UCAP_req": kilowatts[:count].tolist()}
        return {"customer": names(count), **own}

    inputs = {"SP_h": {"file": str(PRICES / "*.csv"), "location": "GENESE"}, **CAPACITY}
    return Workload(leafwise.load(), "rge-psc19/204.6", 2017, inputs, 24, customers, floats, sam)


def workload_b(scratch: Path) -> Workload:
    """PySAM's year starts on a Monday and has no clock changes, like 2018 at a fixed offset."""
    record, ref = json.loads(RECORD.read_text()), import_record(RECORD, scratch, "urdb", "-08:00").ref
    model = sam_model(URDBv8_to_ElectricityRates(json.loads(RECORD.read_text())) | {"ur_metering_option": 0})
    hours = np.arange(HOURS)
    schedules = np.array([record["energyweekdayschedule"], record["energyweekendschedule"]])
    periods = schedules[
        (hours // 24 % 7 > 4).astype(int), np.searchsorted(MONTH_STARTS, hours, "right") - 1, hours % 24
    ]
    rates = np.array([[tier["rate"] + tier["adj"] for tier in tiers] for tiers in record["energyratestructure"]])
    first_tier, (free, paid) = record["energyratestructure"][0][0]["max"], record["flatdemandstructure"][0]

    def floats(matrix: np.ndarray) -> np.ndarray:
        total = np.zeros(len(matrix))
        for use, own in zip(np.split(matrix, MONTH_STARTS[1:], 1), np.split(periods, MONTH_STARTS[1:]), strict=True):
            costs, share = use @ rates[own], np.minimum(first_tier / use.sum(axis=1), 1)
            total += costs[:, 0] * share + costs[:, 1] * (1 - share) + record["fixedchargefirstmeter"]
            total += np.maximum(use.max(axis=1) - free["max"], 0) * paid["rate"]
        return total

    def customers(count: int) -> dict[str, list]:
        return {"customer": names(count)}

    library = leafwise.load(scratch / "urdb")
    return Workload(library, ref, 2018, {}, 24, customers, floats, lambda _, load: sam_total(model, load))


def in_turns(*works: Callable[[], object]) -> tuple[list[float], list[object]]:
    """The best time of each work, and its result. They take turns, so that a slow spell of the machine falls on all."""
    best, results = [float("inf")] * len(works), [None] * len(works)
    for _ in range(TURNS):
        for at, work in enumerate(works):
            began, results[at] = time.process_time(), work()
            best[at] = min(best[at], time.process_time() - began)
    return best, results


def check(work: Workload, exact: np.ndarray, other: object, peer: str) -> None:
    if (gap := np.abs(exact - np.asarray(other)).max()) > work.lines * 0.005 + 1e-4:
        sys.exit(f"{work.ref}: Leafwise and {peer} differ by ${gap:,.2f} for some customer")


def sam_sample(work: Workload, matrix: np.ndarray) -> Callable[[], list[float]]:
    rows = [tuple(row) for row in matrix[:SAMPLE].tolist()]
    return lambda: [work.sam(*each) for each in enumerate(rows)]


def in_memory(work: Workload, matrix: np.ndarray) -> tuple[float, float, float]:
    """Seconds for a customer-year: Leafwise, PySAM and NumPy."""
    inputs, customers = work.inputs | {"kWh_h": matrix}, work.customers(len(matrix))
    (seconds, sam, floor), (result, sam_totals, floats) = in_turns(
        lambda: work.library.batch(work.ref, inputs, customers=customers, workers=1, **work.period),
        sam_sample(work, matrix),
        lambda: work.floats(matrix),
    )
    totals = dict.fromkeys(customers["customer"], 0)
    for line in result.lines():
        totals[line.customer] += line.amount
    exact = np.array(list(totals.values()), dtype=float)
    check(work, exact, floats, "NumPy")
    check(work, exact[:SAMPLE], sam_totals, "PySAM")
    return seconds / len(matrix), sam / SAMPLE, floor / len(matrix)


def one_by_one(work: Workload, matrix: np.ndarray) -> tuple[float, float, float]:
    """Seconds for a customer-year when each customer is a call of their own, as an optimiser would make."""
    customers = work.customers(len(matrix))
    calls = [
        work.inputs | {name: cells[at] for name, cells in customers.items() if name != "customer"} | {"kWh_h": load}
        for at, load in enumerate(matrix)
    ]
    (seconds, sam, floor), (totals, sam_totals, _) = in_turns(
        lambda: [work.library.bill(work.ref, inputs, **work.period).total for inputs in calls],
        sam_sample(work, matrix),
        lambda: [work.floats(load[None]) for load in matrix],
    )
    check(work, np.array(totals, dtype=float), sam_totals, "PySAM")
    return seconds / SAMPLE, sam / SAMPLE, floor / SAMPLE


def from_parquet(work: Workload, count: int, folder: Path) -> tuple[float, int, int]:
    """The seconds of the whole command; and the peak bytes of its largest process, and of all together."""
    (folder / "usage").mkdir(parents=True)
    year = datetime(work.year, 1, 1), datetime(work.year + 1, 1, 1)
    starts = pl.datetime_range(*year, "1h", closed="left", time_zone="America/New_York", eager=True)
    owners, floats = pl.Series(names(count)), []
    for first in range(0, count, 1000):
        matrix = loads(1000, 900, seed=first)
        rows = {
            "customer": owners.gather(np.arange(first, first + 1000).repeat(HOURS)),
            "start": pl.concat([starts] * 1000),
        }
        pl.DataFrame(rows | {"kWh": matrix.ravel()}).write_parquet(folder / "usage" / f"{first:06}.parquet")
        floats.append(matrix)
    expected = work.floats(np.concatenate(floats))
    del floats
    pl.DataFrame(work.customers(count)).write_csv(folder / "customers.csv")
    (folder / "inputs.json").write_text(json.dumps(work.inputs | {"kWh_h": {"file": "usage"}}))
    command = [sys.executable, "-m", "leafwise", "batch", work.ref, "--from", work.period["start"], "--to"]
    command += [work.period["end"], "--monthly", "--customers", "customers.csv", "--inputs", "inputs.json"]
    measured = [watched([*command, "--out", "bills.parquet"], folder) for _ in range(RUNS)]
    totals = pl.read_parquet(folder / "bills.parquet").group_by("customer").agg(pl.col("amount").sum()).sort("customer")
    check(work, totals["amount"].cast(float).to_numpy(), expected, "NumPy")
    seconds, largest, together = zip(*measured, strict=True)
    return min(seconds), max(largest), max(together)


def row(title: str, target: float | None, ours: float, sam: float, floor: float | None = None) -> None:
    times = " | ".join("" if each is None else f"{each * 1000:.3f}" for each in (ours, sam, floor))
    outcome = "" if target is None else f"{target}: {verdict(sam / ours >= target)}"
    print(f"| {title} | {times} | {sam / ours:.1f} | {outcome} |", flush=True)


def main() -> None:
    if not PRICES.is_dir() or not RECORD.is_file():
        sys.exit(f"this needs NYISO's daily zonal files for 2017 in {PRICES}, and the URDB record {RECORD}")
    print("| Work (ms a customer-year) | Leafwise | PySAM | Float NumPy | Times PySAM's rate | Target |")
    print("|---|---:|---:|---:|---:|---|")
    with tempfile.TemporaryDirectory() as scratch:
        a, b = workload_a(), workload_b(Path(scratch))
        a_in_memory = replace(a, inputs=a.inputs | {"SP_h": hourly_prices()})
        row("A, 10,000 customers from a float matrix, one core", 25, *(rates := in_memory(a, loads(10_000, 900))))
        row("A, the same with its prices in memory too", 40, *in_memory(a_in_memory, loads(10_000, 900)))
        row("B, 10,000 customers from a float matrix, one core", 20, *in_memory(b, loads(10_000, 40)))
        row("A, 2,000 with nine-decimal readings that overflow int64", 1, *in_memory(a, loads(2000, 90_000, 9)))
        row("A, 1,000 with unrounded floats of 17 digits", None, *in_memory(a, loads(1000, 900) / 7))
        row(
            "A, one customer a call, tariff loaded and series in memory",
            1.5,
            *one_by_one(a_in_memory, loads(SAMPLE, 900)),
        )
        row("B, the same", None, *one_by_one(b, loads(SAMPLE, 40)))
        runs = {count: from_parquet(a, count, Path(scratch, str(count))) for count in (2000, 5000, 20_000)}
    row("A, 5,000 customers, the whole process from long-form Parquet", 4, runs[5000][0] / 5000, rates[1])
    print(
        "\n| Customers, from Parquet | Seconds | Peak memory, largest process | All processes |\n|---:|---:|---:|---:|"
    )
    for count, (seconds, largest, together) in runs.items():
        print(f"| {count:,} | {seconds:.1f} | {largest / 1e6:,.0f} MB | {together / 1e6:,.0f} MB |")
    (few, least, _), (many, most, together) = runs[2000], runs[20_000]
    print(f"\nTen times the customers take {many / few:.1f} times as long (linear: {verdict(many <= 11 * few)})")
    flat = verdict(most < 1.5 * least and together < 1.5e9)
    print(f"and {most / least:.1f} times the memory in a process (flat, and under 1.5 GB in all: {flat}).")


if __name__ == "__main__":
    main()
