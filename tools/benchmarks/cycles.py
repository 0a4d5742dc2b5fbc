"""A made-up table of bills on 21 read cycles, in shuffled rows, beside importing SymPy.

Each customer has twelve bills under a tariff with blocks, a ratchet, a balance and a tax, and a refiling falls inside
the year. The whole command is timed, from CSV to Parquet, and every customer's total is checked against NumPy's.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from _processes import verdict, watched

CYCLES, BILLS = 21, 12
SIZES = 100_000, 1_000_000
REFILED = np.datetime64("2024-07-01")
REVISION = """\
leaf: 1
{heading}
inputs:
  kWh: {{unit: kWh, min: 0}}
  kW: {{unit: kW, min: 0}}
formulas:
  Customer: 25 $/month
  Energy: min(kWh, 500 kWh) * 0.11 $/kWh + max(kWh - 500 kWh, 0) * 0.08 $/kWh
  Demand: max(kW, 80% * max(kW otherwise 0 kW over previous 11 bills)) * {price} $/kW
  Credit: -min(previous(Bank), $40)
  Bank: {{formula: previous(Bank) + Credit, opening: $100}}
  Tax: 5% * billed(Customer, Energy, Demand)
charges: [Customer, Energy, Demand, Credit, Tax]
"""


def write_book(folder: Path) -> None:
    (folder / "1").mkdir(parents=True)
    (folder / "book.yaml").write_text("title: Made up\ntimezone: America/New_York\n")
    first, second = "revision: 0\neffective: 2020-01-01", f"revision: 1\nsupersedes: 0\neffective: {REFILED}"
    (folder / "1/rev-0.yaml").write_text(REVISION.format(heading=first, price=9))
    (folder / "1/rev-1.yaml").write_text(REVISION.format(heading=second, price=10))


def write_bills(path: Path, count: int) -> np.ndarray:
    """Gives each customer's total for the year, in floats."""
    draw, customers = np.random.default_rng(0), -(-count // BILLS)
    months = np.arange("2024-01", "2025-02", dtype="datetime64[M]").astype("datetime64[D]")
    reads = months + (np.arange(customers) % CYCLES)[:, None]
    starts, ends = reads[:, :-1], reads[:, 1:]
    kwh, kw = draw.integers(1, 200_000, starts.shape) / 10, draw.integers(1, 9000, starts.shape) / 100
    names = pl.Series([f"C{number:07}" for number in range(customers)]).gather(np.arange(customers).repeat(BILLS))
    columns = {"start": starts.ravel(), "end": ends.ravel(), "kWh": kwh.ravel(), "kW": kw.ravel()}
    pl.DataFrame({"customer": names, **columns}).sample(fraction=1, shuffle=True, seed=0).write_csv(path)
    earlier = np.hstack([np.zeros((customers, 1)), np.maximum.accumulate(kw, axis=1)[:, :-1]])
    price = 9 + np.clip((ends - REFILED) / (ends - starts), 0, 1)
    energy = np.minimum(kwh, 500) * 0.11 + np.maximum(kwh - 500, 0) * 0.08
    return (1.05 * (25 + energy + np.maximum(kw, 0.8 * earlier) * price)).sum(axis=1) - 100


def measure(folder: Path, count: int) -> tuple[float, int, int]:
    expected = write_bills(folder / "bills.csv", count)
    command = [sys.executable, "-m", "leafwise", "batch", "town/1", "--tariffs", "town", "--bills", "bills.csv"]
    measured = watched([*command, "--out", "lines.parquet"], folder)
    lines = pl.read_parquet(folder / "lines.parquet")
    totals = lines.group_by("customer").agg(pl.col("amount").sum()).sort("customer")["amount"].cast(float).to_numpy()
    if (gap := np.abs(totals - expected).max()) > 0.005 * len(lines) / len(totals):
        sys.exit(f"Leafwise and NumPy differ by ${gap:,.2f} for some customer")
    return measured


def main() -> None:
    print("| Bills | Seconds | Times `import sympy` | Peak memory, largest process | All processes |")
    print("|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_book(folder / "town")
        peer = float(np.median([watched([sys.executable, "-c", "import sympy"], folder)[0] for _ in range(5)]))
        runs = [measure(folder, count) for count in SIZES]
    for count, (seconds, largest, together) in zip(SIZES, runs, strict=True):
        memory = f"{largest / 1e6:,.0f} MB | {together / 1e6:,.0f} MB"
        print(f"| {count:,} | {seconds:.1f} | {seconds / peer:.1f} | {memory} |")
    (_, least, _), (seconds, most, _) = runs
    print(f"\n`import sympy` takes {peer:.2f} s (a million bills, under 30 times: {verdict(seconds < 30 * peer)}).")
    print(f"Ten times the bills take {most / least:.1f} times the memory (flat: {verdict(most < 1.5 * least)}).")


if __name__ == "__main__":
    main()
