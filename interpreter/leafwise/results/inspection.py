"""How a data file is understood."""

import json
import re
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from leafwise.books.yaml_nodes import Mapping
from leafwise.books.yaml_reader import from_python
from leafwise.diagnostics import Diagnostic, LeafwiseError, UsageError, distinct, listed
from leafwise.readers import DiskFiles
from leafwise.readers.binding_keys import KEYS, BindingKeys
from leafwise.readers.layouts.detection import read_sources
from leafwise.readers.summary import Summary, summaries
from leafwise.results.json_forms import json_form

_BILLING_KEYS = ("fill", "in_zone", "zone_table")


@dataclass(frozen=True)
class Inspection:
    file: str
    layout: str
    series: tuple[Summary, ...]
    """One for each channel or location."""
    bindings: tuple[str, ...]
    """For each series, what to write after an input's name. `...` stands where the user must answer."""
    diagnostics: tuple[Diagnostic, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "layout": self.layout,
            "series": [
                json_form(summary) | {"binding": binding}
                for summary, binding in zip(self.series, self.bindings, strict=True)
            ],
            "diagnostics": json_form(self.diagnostics),
        }


def inspect(path: str | PathLike[str], **settings: object) -> Inspection:
    """Read a file, glob or zip as a bill would. `settings` are the keys of a binding, such as `column` and `year`."""
    file = fspath(path)
    given = {key: value for key, value in settings.items() if value is not None}
    spec = from_python(given, "the settings")
    assert isinstance(spec, Mapping)
    try:
        spec.allow(*(key for key in KEYS if key not in _BILLING_KEYS))
        chosen = BindingKeys.of(spec)
    except LeafwiseError as problem:
        raise UsageError(*problem.diagnostics) from None
    sources, findings = read_sources([file], DiskFiles(Path()), chosen, None)
    series, said = summaries(sources, chosen)

    base = {"file": file} | {key: spec.text(key) for key in given if key not in ("column", "location", "locations")}
    questions = [found.hint for found in said if found.code == "ambiguous-time"]
    base |= {key: "..." for key in ("stamps", "timezone") if key not in base and any(key in q for q in questions)}
    channels = [channel for source in sources for channel in source.channels]
    several_columns = bool(chosen.column) or len({summary.column for summary in series}) > 1
    several_locations = len({channel.label for channel in channels}) > 1

    def binding(summary: Summary) -> str:
        keys = base | ({"location": summary.location} if several_locations and summary.location else {})
        keys |= {"column": summary.column} if several_columns else {}
        if summary.file_unit is None or sum(other.name == summary.name for other in series) > 1:
            keys |= {"unit": summary.file_unit or "..."}
        return "{" + ", ".join(f"{key}: {_yaml_text(text)}" for key, text in keys.items()) + "}"

    layout = listed(dict.fromkeys(source.layout for source in sources))
    return Inspection(file, layout, tuple(series), tuple(map(binding, series)), distinct([*findings, *said]))


def _yaml_text(text: str) -> str:
    plain = re.fullmatch(r"[\w./$][\w./$()* -]*(?<! )", text) and text != "null"
    return text if plain else json.dumps(text, ensure_ascii=False)
