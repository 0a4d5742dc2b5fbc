"""The "was, now" details that `diff` gives for a changed declaration, charge, table or book."""

from collections.abc import Iterator
from fractions import Fraction

from leafwise.books.model import BOUNDS, Book, CalendarEntry, Formula, Input, Single
from leafwise.books.yaml_nodes import Mapping, as_written
from leafwise.compiler.plan import Definition, PlannedCharge
from leafwise.diagnostics import listed
from leafwise.symbolic.counterexamples.trials import value_text
from leafwise.symbolic.table_data import FIRST_DAY, differences
from leafwise.symbolic.translation.symbols import stated_by
from leafwise.syntax.printer import to_text

_MOST_VALUES = 20


def was_and_now(old: dict[str, str], new: dict[str, str]) -> list[str]:
    return [
        f"{key}: was {old.get(key) or 'none'}, now {new.get(key) or 'none'}"
        for key in old | new
        if old.get(key, "") != new.get(key, "")
    ]


def declaration(definition: Definition) -> dict[str, str]:
    entry, kind = definition.entry, definition.type
    properties = {"type": kind.kind, "unit": kind.unit.text, "per": kind.shape.removeprefix("per ")}
    if isinstance(entry, CalendarEntry):
        return {}
    if isinstance(entry, Input | Formula):
        properties["range"] = listed(f"{BOUNDS[key][1]} {kind.unit.show(bound)}" for key, bound in entry.range.items())
    if isinstance(entry, Formula):
        properties["every"] = entry.every
    if isinstance(entry, Input):
        properties["standing"] = {None: "", True: "yes", False: "no"}[entry.standing]
        properties["unlisted"] = "0" if entry.unlisted_is_zero else ""
        properties["choices"] = ", ".join(sorted(kind.choices))
    return properties


def written_text(definition: Definition, key: str) -> str:
    """The text of a definition's `formula`, `default` or `opening`."""
    if key == "formula":
        return to_text(definition.body.site.expr) if definition.body and not definition.is_asked_for else ""
    return as_written(definition.entry.details.entries.get(key))


def billing_terms(charge: PlannedCharge) -> dict[str, str]:
    """How a charge is rounded and shared out. Its amount and condition are compared by algebra."""
    terms = charge.charge
    step, split = charge.revision.book.money.show(terms.step), "yes" if terms.split else "no"
    rule = terms.rule or charge.revision.book.rule or "prorate"
    return {"round": step, "rounding": terms.rounding, "rule": rule, "split": split}


def listing(charge: PlannedCharge) -> dict[str, str]:
    when = to_text(charge.when.site.expr) if charge.when else ""
    return {"credit": "yes" if charge.charge.credit else "no", "when": when}


def book_terms(book: Book) -> dict[str, str]:
    rule = book.billing_month
    figures = {"days": rule.days, "min_days": rule.min_days, "max_days": rule.max_days} if rule else {}
    billing_month = listed(f"{key} {days}" for key, days in figures.items() if days is not None)
    return {"timezone": str(book.zone), "billing_month": billing_month, "rule": book.rule or "prorate"}


def changed_values(before: Definition, after: Definition) -> Iterator[str]:
    """The changes to the values of a table or a calendar."""
    old, new = stated_by(before), stated_by(after)
    if not old or not new:
        return
    changes = differences(old, new)
    if changes and (rewritten := was_and_now(_calendar_texts(before), _calendar_texts(after))):
        yield from rewritten
        return
    for day, labels, a, b in changes[:_MOST_VALUES]:
        was, now = _cell_text(a, before), _cell_text(b, after)
        if was is None or now is None:
            later = differences(old, new, max(before.scope.revision.effective, after.scope.revision.effective))
            yield f"differs on {later[0].since if later else day}, through a holiday or a window that it names"
        else:
            place = labels if day == FIRST_DAY else (*labels, f"from {day}")
            yield f"{' '.join(place) or 'value'}: was {was}, now {now}"
    if len(changes) > _MOST_VALUES:
        yield f"and {len(changes) - _MOST_VALUES:,} more values"


def _calendar_texts(definition: Definition) -> dict[str, str]:
    """A window's conditions, a schedule's labels or the holidays, each as it is written."""
    entry, revision = definition.entry, definition.scope.revision
    if not isinstance(entry, CalendarEntry):
        return {}
    node = revision.calendar_node(entry.name)
    if isinstance(node, Mapping):
        return {key: as_written(value) for key, value in node.entries.items()}
    return {"times": as_written(node)}


def _cell_text(cell: Single | None, definition: Definition) -> str | None:
    """A cell's value as it would be typed; None for a window or a schedule, which has no short form."""
    if cell and isinstance(cell.value, Fraction | bool | str):
        return value_text(cell.value, definition.type, definition.scope.revision.book.zone)
    return None if cell else "none"
