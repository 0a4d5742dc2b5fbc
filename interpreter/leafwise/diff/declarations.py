"""How two declarations differ, in words."""

from collections.abc import Iterator

from leafwise.books.model import BOUNDS, Book, CalendarEntry, Formula, Input, Single
from leafwise.compiler.plan import Definition, PlannedCharge
from leafwise.diagnostics import listed
from leafwise.symbolic.searching.trials import spelt
from leafwise.symbolic.sources import stated_by
from leafwise.symbolic.stated import FIRST_DAY, as_written, differences
from leafwise.syntax.printer import to_text
from leafwise.values.calendars import Schedule, Window
from leafwise.values.units import parse_unit

_MOST_VALUES = 20


def contrasted(old: dict[str, str], new: dict[str, str]) -> list[str]:
    return [
        f"{key}: was {old.get(key) or 'none'}, now {new.get(key) or 'none'}"
        for key in old | new
        if old.get(key, "") != new.get(key, "")
    ]


def declaration(definition: Definition) -> dict[str, str]:
    entry, kind = definition.entry, definition.type
    found = {"type": kind.kind, "unit": kind.unit.text, "per": kind.shape.removeprefix("per ")}
    if isinstance(entry, CalendarEntry):
        return {}
    if isinstance(entry, Input | Formula):
        found["range"] = listed(f"{BOUNDS[key][1]} {kind.unit.show(bound)}" for key, bound in entry.range.items())
    if isinstance(entry, Input):
        found["choices"] = ", ".join(sorted(kind.choices))
    return found


def written(definition: Definition, key: str) -> str:
    """Its `formula`, `default` or `opening`."""
    if key == "formula":
        return to_text(definition.body.site.expr) if definition.body and not definition.is_asked_for else ""
    return as_written(definition.entry.details.entries.get(key))


def billing_terms(charge: PlannedCharge) -> dict[str, str]:
    """Those that the amount and the condition do not already hold."""
    terms = charge.charge
    return {"round": parse_unit("$").show(terms.step), "rounding": terms.rounding, "rule": terms.rule}


def listing(charge: PlannedCharge) -> dict[str, str]:
    return {
        "credit": "yes" if charge.charge.credit else "no",
        "when": to_text(charge.when.site.expr) if charge.when else "",
    }


def book_terms(book: Book) -> dict[str, str]:
    rule = book.billing_month
    figures = {"days": rule.days, "min_days": rule.min_days, "max_days": rule.max_days} if rule else {}
    return {
        "timezone": str(book.zone),
        "billing_month": listed(f"{key} {n}" for key, n in figures.items() if n is not None),
    }


def changed_values(before: Definition, after: Definition) -> Iterator[str]:
    """Of a table or a calendar."""
    old, new = stated_by(before), stated_by(after)
    found = differences(old, new) if old and new else []

    def told(cell: Single | None, definition: Definition) -> str:
        assert not cell or not isinstance(cell.value, Window | Schedule)
        return spelt(cell.value, definition.type, definition.scope.revision.book.zone) if cell else "none"  # type: ignore[arg-type]

    for day, labels, a, b in found[:_MOST_VALUES]:
        if any(cell and isinstance(cell.value, Window | Schedule) for cell in (a, b)):
            start = max(each.scope.revision.effective for each in (before, after))
            later = differences(old, new, start) if old and new else []
            yield f"covers other times, as on {later[0][0] if later else day}"
            continue
        place = " ".join((*labels, *([f"from {day}"] if day != FIRST_DAY else []))) or "value"
        yield f"{place}: was {told(a, before)}, now {told(b, after)}"
    if len(found) > _MOST_VALUES:
        yield f"and {len(found) - _MOST_VALUES:,} more values"
