"""What `diff` gives back."""

from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from leafwise.diagnostics import Diagnostic
from leafwise.results.bills import GROUNDS, RevisionUsed
from leafwise.results.json_forms import json_fields

Verdict = Literal["equivalent", "changed", "added", "removed", "undecided"]


@dataclass(frozen=True)
class Witness:
    """Inputs at which the evaluator gave two different results."""

    inputs: dict[str, Any]
    """As in an inputs file, under the new revision's names."""
    start: date
    end: date
    old: str
    new: str
    text: str
    """The inputs in words."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"start": str(self.start), "end": str(self.end)}


@dataclass(frozen=True)
class Change:
    """One name. `equivalent` is proved, and `undecided` means that it may have changed."""

    old: str | None
    new: str | None
    verdict: Verdict
    details: tuple[str, ...] = ()
    """For people, as in `unit: was kW, now MW`."""
    difference: str = ""
    """New less old, as a formula in which `old.X` is X as it was."""
    witness: Witness | None = None

    @property
    def name(self) -> str:
        return self.new or self.old or ""

    @property
    def renamed(self) -> bool:
        return bool(self.old and self.new and self.old != self.new)

    def to_json(self) -> dict[str, Any]:
        return {
            "old": self.old,
            "new": self.new,
            "verdict": self.verdict,
            "details": list(self.details),
            "difference": self.difference or None,
            "witness": self.witness and self.witness.to_json(),
        }


@dataclass(frozen=True)
class Amounts:
    """A line, or the total, under each revision. None where a bill has no such line."""

    charge: str
    old: Decimal | None
    new: Decimal | None
    difference: Decimal

    def to_json(self) -> dict[str, Any]:
        return json_fields(self, ("charge", "old", "new", "difference"))


@dataclass(frozen=True)
class Comparison:
    old: str
    new: str
    """Each is BOOK/LEAF@REVISION."""
    inputs: tuple[Change, ...]
    tables: tuple[Change, ...]
    calendars: tuple[Change, ...]
    formulas: tuple[Change, ...]
    charges: tuple[Change, ...]
    revisions: tuple[RevisionUsed, ...]
    diagnostics: tuple[Diagnostic, ...]
    lines: tuple[Amounts, ...] = ()
    total: Amounts | None = None
    """These two only when a period is given."""

    @property
    def sections(self) -> dict[str, tuple[Change, ...]]:
        return {name: getattr(self, name) for name in ("inputs", "tables", "calendars", "formulas", "charges")}

    def to_json(self) -> dict[str, Any]:
        answer: dict[str, Any] = {"old": self.old, "new": self.new}
        answer |= {name: [change.to_json() for change in changes] for name, changes in self.sections.items()}
        if self.total:
            answer |= {"lines": [line.to_json() for line in self.lines], "total": self.total.to_json()}
        return answer | json_fields(self, GROUNDS)
