"""The forms in which an input that has a time step may be given."""

import re
from dataclasses import replace

from leafwise.books.yaml_nodes import Mapping, Node, Scalar, parsed
from leafwise.diagnostics import LeafwiseError, error, quoted
from leafwise.readers.binding_keys import KEYS
from leafwise.readers.files import Files
from leafwise.readers.series.arrays import as_values, given_series
from leafwise.readers.series.constants import Even, Stretch
from leafwise.readers.series.data_errors import naming
from leafwise.readers.series.from_files import file_series
from leafwise.readers.series.resampling import Stacked, with_axis
from leafwise.values.periods import HOUR, MONTH, Period, step_name
from leafwise.values.series import Label, Series, SeriesSpec

_FORM_KEYS = ("file", "values", "start", "each", "total", *KEYS)
_FORMS = "{file: usage.csv}, {start: 2024-11-01T00:00, every: 1 h, values: [...]}, {each: 1.5} or {total: 125}"


def open_series(spec: Node, wanted: SeriesSpec, files: Files) -> Series:
    """Raises for a binding or a file that is broken or ambiguous. Gaps and conflicts are the faults of a sample."""
    try:
        series = _opened(spec, wanted, files)
    except LeafwiseError as problem:
        raise naming(problem, wanted.name).at(spec.span) from None
    return with_axis(series, series.origin, wanted)


def _opened(spec: Node, wanted: SeriesSpec, files: Files) -> Series:
    if isinstance(spec, Scalar):
        step, text = step_name(wanted.step or HOUR), spec.text.strip()[:60]
        message = f"{wanted.name} has a value for each {step}, so {quoted(text)} alone does not say enough"
        raise LeafwiseError(error("bad-value", message, hint=_mend(text, step)))
    if not isinstance(spec, Mapping):
        spec = as_values(spec)

    if "file" in spec.entries:
        return file_series(spec, wanted, files)
    if "values" in spec.entries:
        return given_series(spec, wanted)
    if "each" in spec.entries or "total" in spec.entries:
        return Even(wanted, (Stretch.of(spec, wanted.period, wanted),))
    if spec.entries and all(re.fullmatch(r"[0-9]{4}-[0-9]{2}", key) for key in spec.entries):
        return Even(wanted, tuple(_month(spec.keys[key], entry, wanted) for key, entry in spec.entries.items()))
    if wanted.axis and spec.entries and spec.entries.keys().isdisjoint(_FORM_KEYS):
        parts = [
            open_series(entry, replace(wanted, name=f"{wanted.name} at {label}", axis=None), files)
            for label, entry in spec.entries.items()
        ]
        origin = "; ".join(f"{label}: {part.origin}" for label, part in zip(spec.entries, parts, strict=True))
        return Stacked(origin, tuple(map(Label, spec.entries)), parts)
    if not any(key[:1].isdigit() for key in spec.entries):
        spec.allow(*(key for key in _FORM_KEYS if key not in KEYS or key in spec.entries))
    raise LeafwiseError(error("bad-value", f"{wanted.name} is not given as a series", hint=f"write {_FORMS}"))


def _mend(text: str, step: str) -> str:
    if re.search(r"\.[A-Za-z]{3,7}$", text):
        return f"write {{file: {text}}}"
    if re.match(r"[-+$.]*[0-9]", text):
        return f"write {{each: {text}}} if it holds in every {step}, or {{total: {text}}} to spread it evenly"
    return f"write {_FORMS}"


def _month(key: Scalar, entry: Node, wanted: SeriesSpec) -> Stretch:
    month = parsed(key, Period.of_month)
    if isinstance(entry, Scalar) and wanted.step == MONTH:
        entry = Mapping(entry.source, entry.line, entry.column, {"each": entry}, {"each": key})
    if not isinstance(entry, Mapping):
        message = f"{wanted.name} does not say whether its value for {key.text} is for each interval or a total"
        raise LeafwiseError(
            error("bad-value", message, entry.span, f"write {key.text}: {{each: ...}} or {{total: ...}}")
        )
    return Stretch.of(entry, month, wanted)
