"""The forms in which an input that has a time step may be given."""

import re
from dataclasses import replace

from leafwise.books.yaml_nodes import Mapping, Node, Scalar, parsed
from leafwise.diagnostics import LeafwiseError, error, quoted
from leafwise.readers.binding_keys import KEYS
from leafwise.readers.files import Files
from leafwise.readers.series.arrays import as_values, given_series
from leafwise.readers.series.constants import ConstantPeriod, ConstantSeries
from leafwise.readers.series.data_errors import with_input_name
from leafwise.readers.series.from_files import file_series
from leafwise.readers.series.resampling import LabelledSeries, with_axis
from leafwise.values.periods import HOUR, MONTH, Period, step_name
from leafwise.values.series import Label, Series, SeriesSpec

_FORM_KEYS = ("file", "values", "start", "each", "total", *KEYS)
_FORMS = "{file: usage.csv}, {start: 2024-11-01T00:00, every: 1 h, values: [...]}, {each: 1.5} or {total: 125}"


def open_series(binding: Node, spec: SeriesSpec, files: Files) -> Series:
    """Raises for a binding or a file that is broken or ambiguous. Gaps and conflicts are the faults of a sample."""
    try:
        series = _opened(binding, spec, files)
    except LeafwiseError as problem:
        raise with_input_name(problem, spec.name).at(binding.span) from None
    return with_axis(series, series.origin, spec)


def _opened(binding: Node, spec: SeriesSpec, files: Files) -> Series:
    if isinstance(binding, Scalar):
        step, text = step_name(spec.step or HOUR), binding.text.strip()[:60]
        message = f"{spec.name} has a value for each {step}, so {quoted(text)} alone does not say enough"
        raise LeafwiseError(error("bad-value", message, hint=_mend(text, step)))
    if not isinstance(binding, Mapping):
        binding = as_values(binding)

    if "file" in binding.entries:
        return file_series(binding, spec, files)
    if "values" in binding.entries:
        return given_series(binding, spec)
    if "each" in binding.entries or "total" in binding.entries:
        return ConstantSeries(spec, (ConstantPeriod.of(binding, spec.period, spec),))
    if binding.entries and all(re.fullmatch(r"[0-9]{4}-[0-9]{2}", key) for key in binding.entries):
        return ConstantSeries(
            spec, tuple(_month(binding.keys[key], entry, spec) for key, entry in binding.entries.items())
        )
    if spec.axis and binding.entries and binding.entries.keys().isdisjoint(_FORM_KEYS):
        parts = [
            open_series(entry, replace(spec, name=f"{spec.name} at {label}", axis=None), files)
            for label, entry in binding.entries.items()
        ]
        origin = "; ".join(f"{label}: {part.origin}" for label, part in zip(binding.entries, parts, strict=True))
        return LabelledSeries(origin, tuple(map(Label, binding.entries)), parts)
    if not any(key[:1].isdigit() for key in binding.entries):
        binding.allow(*(key for key in _FORM_KEYS if key not in KEYS or key in binding.entries))
    raise LeafwiseError(error("bad-value", f"{spec.name} is not given as a series", hint=f"write {_FORMS}"))


def _mend(text: str, step: str) -> str:
    if re.search(r"\.[A-Za-z]{3,7}$", text):
        return f"write {{file: {text}}}"
    if re.match(r"[-+$.]*[0-9]", text):
        return f"write {{each: {text}}} if it holds in every {step}, or {{total: {text}}} to spread it evenly"
    return f"write {_FORMS}"


def _month(key: Scalar, entry: Node, spec: SeriesSpec) -> ConstantPeriod:
    month = parsed(key, Period.of_month)
    if isinstance(entry, Scalar) and spec.step == MONTH:
        entry = Mapping(entry.source, entry.line, entry.column, {"each": entry}, {"each": key})
    if not isinstance(entry, Mapping):
        message = f"{spec.name} does not say whether its value for {key.text} is for each interval or a total"
        raise LeafwiseError(
            error("bad-value", message, entry.span, f"write {key.text}: {{each: ...}} or {{total: ...}}")
        )
    return ConstantPeriod.of(entry, month, spec)
