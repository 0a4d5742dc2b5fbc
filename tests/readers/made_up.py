"""Made-up meter data, and a short way to read a binding as a bill would."""

import io
import zipfile
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest

from leafwise.books.yaml_reader import from_python
from leafwise.diagnostics import LeafwiseError
from leafwise.readers import DiskFiles, HeldFiles, open_series
from leafwise.values.periods import HOUR, Period, grid
from leafwise.values.series import SeriesSpec
from leafwise.values.units import parse_unit

NEW_YORK = ZoneInfo("America/New_York")
JULY = Period(date(2017, 7, 13), date(2017, 7, 16))
AUTUMN = Period(date(2017, 11, 4), date(2017, 11, 14))
SPRING = Period(date(2017, 3, 11), date(2017, 3, 14))


@dataclass(frozen=True)
class Row:
    start: datetime
    end: datetime
    text: str

    @property
    def label_end(self):
        """The end as the clock of its start would show it."""
        return self.start.replace(tzinfo=None) + (self.end.astimezone(UTC) - self.start.astimezone(UTC))


def rows(period, minutes=60):
    """A reading for each interval, no two neighbours alike, and some over a thousand."""
    first, last = (
        datetime(d.year, d.month, d.day, tzinfo=NEW_YORK).astimezone(UTC) for d in (period.start, period.end)
    )
    step = timedelta(minutes=minutes)
    edges = [(first + n * step).astimezone(NEW_YORK) for n in range((last - first) // step + 1)]
    return [Row(edges[n], edges[n + 1], f"{500 + n * 379 % 997}.{n * 7 % 100:02}") for n in range(len(edges) - 1)]


def hourly(period, minutes=60):
    """What `rows` adds up to in each hour."""
    numbers, each = [Fraction(row.text) for row in rows(period, minutes)], 60 // minutes
    return [sum(numbers[n : n + each]) for n in range(0, len(numbers), each)]


def csv_text(header, line, period=JULY, minutes=60):
    return "\n".join([header, *map(line, rows(period, minutes))]) + "\n"


def plain(period=JULY):
    return csv_text("start,kWh", lambda r: f"{r.start.isoformat()},{r.text}", period)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def held(files):
    return HeldFiles({name: data.encode() if isinstance(data, str) else data for name, data in files.items()})


class Read:
    """A binding, sampled over a period. `files` is a folder, or names with their contents."""

    def __init__(self, spec, files=None, period=JULY, unit="kWh", step=HOUR, axis=None, name="X_h"):
        self.unit, self.step = parse_unit(unit), step
        source = held(files or {}) if files is None or isinstance(files, dict) else DiskFiles(files)
        wanted = SeriesSpec(name, self.unit, NEW_YORK, step, axis, period)
        self.series = open_series(from_python(spec, "inputs"), wanted, source)
        self.over(period)

    def over(self, period):
        self.sample = self.series.sample(grid(period, NEW_YORK, self.step))
        self.errors = [fault.explain(0) for fault in self.sample.faults]
        return self

    @property
    def values(self):
        assert self.errors == []
        return self.sample.numbers.scaled(1 / self.unit.factor).fractions().tolist()

    def said(self, severity):
        return " | ".join(f"{f.code}: {f.message}" for f in self.sample.findings if f.severity == severity)

    def fault(self, kind, code, *words):
        """The positions of the only fault, which is of this kind and says these words."""
        (fault,), (found,) = self.sample.faults, self.errors
        assert (fault.kind, found.code) == (kind, code)
        assert [word for word in ("X_h", *words) if word not in str(found)] == [], found
        return fault.mask.nonzero()[-1].tolist()


def read(data, period=JULY, wanted="kWh", step=HOUR, axis=None, **keys):
    return Read({"file": "data", **keys}, {"data": data}, period, wanted, step, axis)


def refused(code, words, action, *arguments, **keys):
    with pytest.raises(LeafwiseError) as caught:
        action(*arguments, **keys)
    assert caught.value.diagnostics[0].code == code, caught.value
    assert [word for word in words if word not in str(caught.value)] == [], caught.value
