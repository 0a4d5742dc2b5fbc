"""How long made-up data files take to load, and in how much memory, at one year and at ten.

Each figure comes from a process of its own, after its imports. Leafwise recognises the layout, checks the rows and
gives twelve exact monthly samples a year; the peers are told the layout and only read it into floats and times.
Memory is read from the operating system's count, which Windows does not offer.
"""

import csv
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from pathlib import Path
from zoneinfo import ZoneInfo

ZONE = ZoneInfo("America/New_York")
FIRST_YEAR = 2011
RUNS = 3
WORKLOADS = {
    "prices": "Daily NYISO zonal files, 15 zones",
    "usage": "15-minute readings, CSV",
    "feed": "15-minute readings, Green Button XML",
}


def starts(years: int, minutes: int) -> Iterator[datetime]:
    first, last = (datetime(year, 1, 1, tzinfo=ZONE).astimezone(UTC) for year in (FIRST_YEAR, FIRST_YEAR + years))
    step = timedelta(minutes=minutes)
    return ((first + count * step).astimezone(ZONE) for count in range((last - first) // step))


def write_files(folder: Path, years: int) -> None:
    draw = random.Random(0).randrange
    for workload in WORKLOADS:
        (folder / workload).mkdir(parents=True)
    for day, hours in groupby(starts(years, 60), datetime.date):
        with (folder / "prices" / f"{day}.csv").open("w", newline="") as file:
            writer = csv.writer(file)
            parts = (f"Marginal Cost {part} ($/MWHr)" for part in ("Losses", "Congestion"))
            writer.writerow(["Time Stamp", "Name", "PTID", "LBMP ($/MWHr)", *parts])
            for stamp in (f"{hour:%m/%d/%Y %H:%M}" for hour in hours):
                for zone in range(15):
                    writer.writerow([stamp, f"Z{zone}", zone, *(draw(most) / 100 for most in (9000, 300, 2000))])
    lines = (f"{start:%m/%d/%Y %H:%M},{draw(10**6) / 1000}\n" for start in starts(years, 15))
    (folder / "usage" / "usage.csv").write_text("start,kWh\n" + "".join(lines))
    readings = (
        f"<IntervalReading><timePeriod><duration>900</duration><start>{start.timestamp():.0f}</start></timePeriod>"
        f"<value>{draw(10**6)}</value></IntervalReading>\n"
        for start in starts(years, 15)
    )
    feed = f"<feed><ReadingType><uom>72</uom></ReadingType><IntervalBlock>{''.join(readings)}</IntervalBlock></feed>"
    (folder / "feed" / "usage.xml").write_text(feed)


def leafwise_reader(folder: Path, years: int):
    from leafwise.books.yaml_reader import from_python
    from leafwise.readers import DiskFiles, open_series
    from leafwise.values.periods import HOUR, Period, grid
    from leafwise.values.series import SeriesSpec
    from leafwise.values.units import parse_unit

    prices = folder.name == "prices"
    period = Period(date(FIRST_YEAR, 1, 1), date(FIRST_YEAR + years, 1, 1))
    wanted = SeriesSpec("series", parse_unit("$/MWh" if prices else "kWh"), ZONE, HOUR, period=period)
    spec = from_python({"file": "*"} | ({"location": "Z3"} if prices else {}), "benchmark")

    def read() -> None:
        series = open_series(spec, wanted, DiskFiles(folder))
        if any(series.sample(grid(month, ZONE, HOUR)).faults for month in period.months()):
            sys.exit("the made-up files were misread")

    return read


def pandas_reader(folder: Path, years: int):
    import pandas as pd

    def read() -> None:
        frame = pd.concat(pd.read_csv(path) for path in sorted(folder.iterdir()))
        frame = frame[frame["Name"] == "Z3"] if "Name" in frame else frame
        pd.DatetimeIndex(pd.to_datetime(frame.iloc[:, 0], format="%m/%d/%Y %H:%M")).tz_localize(ZONE, ambiguous="infer")

    return read


def polars_reader(folder: Path, years: int):
    import polars as pl

    def read() -> None:
        frame = pl.concat(pl.read_csv(path) for path in sorted(folder.iterdir()))
        frame = frame.filter(pl.col("Name") == "Z3") if "Name" in frame.columns else frame
        frame.to_series().str.to_datetime("%m/%d/%Y %H:%M")

    return read


READERS = {"Leafwise": leafwise_reader, "pandas": pandas_reader, "Polars": polars_reader}


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage starts from the peak of the parent process.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(reader: str, folder: str, years: str) -> None:
    read = READERS[reader](Path(folder), int(years))
    before, began = peak_megabytes(), time.perf_counter()
    read()
    print(time.perf_counter() - began, peak_megabytes() - before)


def best_of_runs(reader: str, folder: Path, years: int) -> str:
    if folder.name == "feed" and reader != "Leafwise":
        return ""
    command = [sys.executable, __file__, reader, str(folder), str(years)]
    runs = (subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout for _ in range(RUNS))
    seconds, megabytes = min(tuple(map(float, run.split())) for run in runs)
    return f"{seconds:.2f} s, {megabytes:.0f} MB"


def main() -> None:
    print(f"| Files (time, and growth in peak memory) | Years | {' | '.join(READERS)} |")
    print("|---|---:|" + "---:|" * len(READERS))
    with tempfile.TemporaryDirectory() as scratch:
        for years in (1, 10):
            write_files(Path(scratch, str(years)), years)
        for workload, title in WORKLOADS.items():
            for years in (1, 10):
                figures = (best_of_runs(reader, Path(scratch, str(years), workload), years) for reader in READERS)
                print(f"| {title} | {years} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[1:] else main()
