"""The keys of a binding that settle what a file leaves open."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo

from leafwise.books.yaml_nodes import Mapping, Node, Scalar, as_list, scalar
from leafwise.diagnostics import LeafwiseError, error, listed, quoted
from leafwise.values.periods import parse_step, parse_zone
from leafwise.values.units import Unit, parse_unit

KEYS = (
    "column",
    "location",
    "locations",
    "in_zone",
    "zone_table",
    "unit",
    "stamps",
    "every",
    "timezone",
    "year",
    "sheet",
    "date_order",
    "decimal",
    "fill",
    "running_total",
    "less",
)


FILE_KEYS = ("file", "zone_table")
"""The keys of a binding whose values name files."""


@dataclass(frozen=True)
class BindingKeys:
    column: str = ""
    locations: tuple[str, ...] = ()
    in_zone: str = ""
    zone_table: str = ""
    unit: Unit | None = None
    stamps: str = ""
    every: int | None = None
    timezone: tzinfo | None = None
    year: int | None = None
    sheet: str = ""
    date_order: str = ""
    decimal: str = ""
    fill: str = ""
    running_total: str = ""
    less: str = ""

    @staticmethod
    def of(spec: Mapping) -> "BindingKeys":
        if spec.entries.keys() == {"values"}:
            return _NO_KEYS
        for key in (*KEYS, "start"):
            takes_list = key in ("location", "locations")
            if key in spec.entries and not takes_list and not isinstance(spec.entries[key], Scalar):
                hint = "give it as text, as an inputs file would"
                raise LeafwiseError(error("bad-value", f"{key} takes a single value", spec.keys[key].span, hint))
        chosen = [key for key in ("location", "locations", "in_zone") if key in spec.entries]
        if len(chosen) > 1:
            message = f"{listed(chosen)} each choose the locations"
            raise LeafwiseError(error("bad-value", message, spec.keys[chosen[1]].span, "keep one of them"))
        if bool(spec.text("in_zone")) != bool(spec.text("zone_table")):
            hint = "give both, as in in_zone: GENESE, zone_table: generator.csv"
            raise LeafwiseError(error("bad-value", "in_zone and zone_table go together", spec.span, hint))
        return BindingKeys(
            column=spec.text("column"),
            locations=texts(spec.entries.get("locations") or spec.entries.get("location")),
            in_zone=spec.text("in_zone"),
            zone_table=spec.text("zone_table"),
            unit=spec.read("unit", parse_unit),
            stamps=spec.read("stamps", _one_of("start", "end")) or "",
            every=spec.read("every", _parse_every),
            timezone=spec.read("timezone", parse_zone),
            year=spec.read("year", _parse_year),
            sheet=spec.text("sheet"),
            date_order=spec.read("date_order", _one_of("mdy", "dmy", "ymd")) or "",
            decimal=spec.read("decimal", _one_of("point", "comma")) or "",
            fill=spec.read("fill", _one_of("zero", "previous", "linear")) or "",
            running_total=spec.read("running_total", _parse_running_total) or "",
            less=spec.text("less"),
        )


_NO_KEYS = BindingKeys()


def texts(node: Node | None) -> tuple[str, ...]:
    """The distinct texts of a node that is one text or a list of them."""
    return tuple(dict.fromkeys(scalar(item).text.strip() for item in as_list(node)))


def _one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.lower() not in choices:
            hint = f"write {listed(choices, 'or')}"
            raise LeafwiseError(error("bad-value", f"{quoted(text)} is not one of the choices", hint=hint))
        return text.lower()

    return parse


def _parse_running_total(text: str) -> str:
    return _one_of("yes", "no", "net")({"true": "yes", "false": "no"}.get(text.lower(), text))


def _parse_every(text: str) -> int:
    if step := parse_step(text):
        return step
    hint = "write 1 h, day, month, or minutes that divide an hour, as in 15 min"
    raise LeafwiseError(error("bad-value", f"{quoted(text)} is not the length of an interval", hint=hint))


def _parse_year(text: str) -> int:
    if not re.fullmatch(r"(19|20|21)[0-9]{2}", text):
        raise LeafwiseError(error("bad-date", f"{quoted(text)} is not a year", hint="write it like 2017"))
    return int(text)
