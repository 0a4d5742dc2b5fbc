"""A cold `bill`, help and completion, beside importing SymPy; and how long formulas scale."""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from _processes import verdict

RUNS = 7
SAMPLE = Path(__file__).resolve().parents[2] / "tariffs" / "rge-psc19" / "samples" / "204.6.yaml"
BILL = "-m", "leafwise", "bill", "rge-psc19/204.6"
COMPLETION = {"_LEAFWISE_COMPLETE": "complete_bash", "COMP_WORDS": "leafwise bill --mo", "COMP_CWORD": "2"}
STARTS = {
    "Cold `bill` from the sample files": ((*BILL, "--month", "2010-01", "--inputs", SAMPLE), {}, 1.5),
    "Cold `bill`, 30 daily price files": ((*BILL, "--month", "2017-06", "--inputs", "inputs.yaml"), {}, 3),
    "`--help`": (("-m", "leafwise", "--help"), {}, 0.5),
    "`--version`": (("-m", "leafwise", "--version"), {}, 0.5),
    "Completing an option": (("-m", "leafwise"), COMPLETION, 0.5),
}
"""For each row: Python's arguments, what the environment adds, and the most times as long as `import sympy`."""
INPUTS = """\
service_voltage: 13.2 kV
UCAP_req: 1250
Reserve_req: 18%
Demand_Curve_Reserve_req: 7%
Price_monthlyauc: 2.41
Price_spotauc: 3.89
kWh_h: {file: usage.csv}
SP_h: {file: prices-*.csv, location: Z3}
"""


def seconds(*commands, folder, environment=None):
    """The median for each command. They take turns, so that a slow spell falls on all alike."""
    # An installed package has its bytecode, as SymPy does. The first turn writes Leafwise's.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | (environment or {})
    times = [[] for _ in commands]
    for _ in range(RUNS):
        for command, turns in zip(commands, times, strict=True):
            began = time.perf_counter()
            subprocess.run([sys.executable, *command], cwd=folder, env=environment, check=True, capture_output=True)
            turns.append(time.perf_counter() - began)
    return list(map(statistics.median, times))


def write_month(folder):
    draw = random.Random(0).randrange
    header = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)\n"
    usage = ["start,kWh\n"]
    for day in range(1, 31):
        stamps = [f"06/{day:02}/2017 {hour:02}:00" for hour in range(24)]
        rows = (f"{stamp},Z{zone},{zone},{draw(9000) / 100},0.5,0\n" for stamp in stamps for zone in range(15))
        (folder / f"prices-{day:02}.csv").write_text(header + "".join(rows))
        usage += (f"{stamp},{draw(10**6) / 1000}\n" for stamp in stamps)
    (folder / "usage.csv").write_text("".join(usage))
    (folder / "inputs.yaml").write_text(INPUTS)


def write_long_leaves(folder, sizes):
    (folder / "long").mkdir()
    (folder / "long" / "book.yaml").write_text("title: Made up\ntimezone: UTC\n")
    for size in sizes:
        chain = f"  x: x{size}\n  x0: a\n" + "".join(f"  x{n}: x{n - 1} + a\n" for n in range(size, 0, -1))
        for leaf, formulas in (f"chain-{size}", chain), (f"sum-{size}", f"  x: a{' + a' * (size - 1)}\n"):
            (folder / "long" / leaf).mkdir()
            header = f"leaf: {leaf}\nrevision: 0\neffective: 2000-01-01\ninputs: {{a: {{default: 1}}}}\nformulas:\n"
            (folder / "long" / leaf / "rev-0.yaml").write_text(header + formulas)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder, sizes = Path(scratch), (2, 2000, 20000)
        write_month(folder)
        write_long_leaves(folder, sizes)
        print("| Work | Leafwise | `import sympy` | Ratio | Target |\n|---|---|---|---|---|")
        missed = False
        for title, (command, environment, most) in STARTS.items():
            ours, sympy = seconds(command, ("-c", "import sympy"), folder=folder, environment=environment)
            outcome = f"at most {most}: {verdict(ours <= most * sympy)}"
            print(f"| {title} | {ours:.2f} s | {sympy:.2f} s | {ours / sympy:.2f} | {outcome} |", flush=True)
            missed |= ours > most * sympy
        print(f"\n| Cold `eval` of | {' | '.join(f'{size:,}' for size in sizes)} |\n|---|---|---|---|")
        for kind, title in ("chain", "A chain of so many formulas"), ("sum", "A sum of so many terms"):
            commands = (
                ("-m", "leafwise", "eval", f"long/{kind}-{size}", "x", "--date=2020-01-01", "--tariffs=.")
                for size in sizes
            )
            print(f"| {title} | {' | '.join(f'{each:.2f} s' for each in seconds(*commands, folder=folder))} |")
    return missed
