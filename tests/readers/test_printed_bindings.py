"""Every binding that `inspect` prints reads its series, and gives the total or the mean that is shown."""

from datetime import timedelta
from fractions import Fraction

import numpy as np
import pytest
import yaml

import leafwise
from leafwise.books.yaml_reader import from_python
from leafwise.readers import DiskFiles, open_dated, open_series
from leafwise.values.periods import HOUR, Period, grid
from leafwise.values.series import SeriesSpec
from leafwise.values.units import parse_unit
from readers.made_up import JULY, NEW_YORK, csv_text
from readers.test_bill_periods import HISTORIES
from readers.test_channels import BOTH_WAYS
from readers.test_publishers import PRICES, miso_day, price_file
from readers.test_registers import USE, register

MADE_UP = {
    **{name: price_file(name) for name in PRICES},
    **BOTH_WAYS,
    **HISTORIES,
    "MISO": miso_day(14),
    "register": register(USE),
    "register by bill": "Read Date,Reading (kWh)\n"
    + "\n".join(f"2024-{n:02}-15,{90_000 + n * n}" for n in range(1, 13)),
    "units in rows": csv_text("start,Volume,Unit", lambda r: f"{r.start},0.1,m³\n{r.start},{r.text},kWh"),
    "a short first bill": "Start,End,therms\n2015-11-25,2015-12-08,18\n"
    "2015-12-08,2016-01-08,272\n2016-01-08,2016-02-11,317",
    "an empty rival": csv_text("start,Import kWh,Export kWh", lambda r: f"{r.start},{r.text},"),
    "unnamed meter": csv_text("start,meter,kWh,kW", lambda r: f"{r.start},A,1,1\n{r.start},B,2,2"),
}
REAL = [
    "data/meter/*.csv",
    "data/meter/*/*",
    "data/nyiso/reports/[O2]*",
    "data/nyiso/zips/202411*",
    "cases/files/*.csv",
    "cases/meters/*/*.*",
]
ANSWERS = {"unit": "kWh", "stamps": "start", "timezone": "-05:00", "running_total": "yes"}


def bound_figure(series, path, binding):
    """The total or the mean that a bill would see, over the intervals that have no flaw."""
    unit, zone = parse_unit(series.unit), series.start.tzinfo or NEW_YORK
    node, files = from_python(binding, "inputs"), DiskFiles(path.parent)
    if series.step in ("1 month", "1 bill"):
        dated, _, _ = open_dated(node, SeriesSpec("X", unit, zone), files)
        return sum(filter(None, dated.values)) / unit.factor
    step = 24 * HOUR if series.step == "1 day" else HOUR
    period = Period(series.start.date() - timedelta(1), series.end.date() + timedelta(2))
    sample = open_series(node, SeriesSpec("X", unit, zone, step), files).sample(grid(period, zone, step))
    numbers = sample.numbers.scaled(1 / unit.factor).fractions()
    if series.mean is None:
        return numbers.sum()
    sound = numbers[~np.any([fault.mask for fault in sample.faults], axis=0)]
    return Fraction(sound.sum(), len(sound))


def check_bindings(path, **keys):
    inspection = leafwise.load().inspect(path, **keys)
    for series in inspection.series[:2] + inspection.series[2:][-2:]:
        binding = yaml.load(series.binding, yaml.BaseLoader)
        if answers := {key: ANSWERS[key] for key, text in binding.items() if text == "..."}:
            chosen = {key: binding[key] for key in ("column", "location") if key in binding}
            (series,) = leafwise.load().inspect(path, **keys | chosen | answers).series
            binding = yaml.load(series.binding, yaml.BaseLoader)
        assert bound_figure(series, path, binding) == (series.total if series.mean is None else series.mean), binding
    return len(inspection.series)


@pytest.mark.parametrize("name", MADE_UP)
def test_made_up_files(name, tmp_path):
    (tmp_path / "a.csv").write_text(MADE_UP[name], encoding="utf-8")
    assert check_bindings(tmp_path / "a.csv")


@pytest.mark.parametrize("pattern", REAL)
def test_shared_files(pattern, shared):
    paths = sorted(shared.glob(pattern))
    assert paths
    for path in paths:
        check_bindings(path, **({"year": 2017} if path.name.startswith("RefBldg") else {}))


def test_every_column_of_numbers_is_shown_or_explained(tmp_path):
    header = "start,Account Number,LBMP ($/MWh),Congestion ($/MWh),Remark,Spare kWh"
    (tmp_path / "a.csv").write_text(csv_text(header, lambda r: f"{r.start},7,1,2,{'x' if r.start.hour else 3},", JULY))
    inspection = leafwise.load().inspect(tmp_path / "a.csv")
    notes = " ".join(finding.message for finding in inspection.diagnostics)
    assert [series.column for series in inspection.series] == ["LBMP ($/MWh)"]
    assert all(repr(heading) in notes for heading in ("Account Number", "Congestion ($/MWh)", "Remark", "Spare kWh"))


@pytest.mark.parametrize(("use", "opening"), [(USE, 5000), ([1] * 72, 1000)])
def test_a_plain_register_is_shown_by_its_differences(use, opening, tmp_path):
    (tmp_path / "a.csv").write_text(register(use, opening))
    (series,) = leafwise.load().inspect(tmp_path / "a.csv").series
    assert (series.total, series.intervals, "running_total: yes" in series.binding) == (sum(use), 72, True)
