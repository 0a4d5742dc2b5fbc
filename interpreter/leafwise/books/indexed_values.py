"""pandas data that stands for values by month, by date or by label, as an inputs file would write them."""

import re
from typing import Any

from leafwise.books.yaml_nodes import Mapping, Node, Opaque
from leafwise.books.yaml_reader import from_python
from leafwise.diagnostics import LeafwiseError, error, quoted

_MIDNIGHT = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})T00:00:00(?:[-+][0-9:]+)?")
_MONTH = re.compile(r"([0-9]{4}-[0-9]{2})(?:-01(?: 00:00:00(?:[-+][0-9:]+)?)?)?")


def as_stated(node: Node, name: str, unit: str, *, has_labels: bool) -> Node:
    """A series by month or by label as a mapping, and a mapping by midnights as one by dates. Else the node itself."""
    if isinstance(node, Opaque) and hasattr(node.value, "index") and getattr(node.value, "ndim", None) == 1:
        return from_python(_by_key(node.value, name, unit, has_labels), node.span.file)
    if isinstance(node, Mapping) and node.entries and all(map(_MIDNIGHT.fullmatch, node.entries)):
        by_date = {key.partition("T")[0]: value for key, value in node.entries.items()}
        if len(by_date) == len(node.entries) and node.span.line is None:
            return from_python(by_date, node.span.file)
    return node


def _by_key(series: Any, name: str, unit: str, has_labels: bool) -> dict[str, object]:
    if series.name not in (None, name, unit):
        # Its name may be another unit, as in MWh.
        message = f"the series for {name} is named {quoted(str(series.name))}, so its unit is in doubt"
        hint = f"if it is in {unit or 'plain numbers'}, add .rename({name!r})"
        raise LeafwiseError(error("bad-value", message, hint=hint))
    keys = [str(key) for key in series.index]
    months = [month[1] for month in map(_MONTH.fullmatch, keys) if month]
    if len(months) == len(keys):
        keys = months
    elif not (has_labels and all(isinstance(key, str) for key in series.index)):
        # Days would be averaged where they should be added up, and a month's last day would start its value too late.
        hint = "index it by month, as .resample('MS') or .to_period('M') does; or give a dict by each value's first day"
        raise LeafwiseError(error("bad-value", f"{name} takes a value for each bill, not this series", hint=hint))
    if not keys or len(set(keys)) < len(keys):
        message = f"the series for {name} is empty, or has a month or a label twice"
        raise LeafwiseError(error("bad-value", message, hint="give one value for each"))
    return dict(zip(keys, series.array, strict=True))
