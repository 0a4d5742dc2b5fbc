"""A finding, its place in a file, and the exception that carries findings."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from leafwise.diagnostics.codes import Code as Code
else:
    Code = str  # The catalogue is slow to import, and only the type checker and the docs need it.

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Span:
    """A place in a file. Lines and columns count from 1; `text` is the whole line, when it is known."""

    file: str
    line: int | None = None
    column: int | None = None
    length: int = 1
    text: str | None = field(default=None, compare=False, repr=False)
    label: str = ""

    def labelled(self, label: str) -> "Span":
        return replace(self, label=label)

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)


@dataclass(frozen=True)
class Diagnostic:
    """One finding. `code` is stable between releases; the wording of `message` and `hint` is not."""

    severity: Severity
    code: Code
    message: str
    span: Span | None = None
    hint: str = ""
    related: tuple[Span, ...] = ()
    # The rest say what the finding is about, so that no logic need read its wording. None of them is shown.
    _: KW_ONLY
    inputs: tuple[str, ...] = field(default=(), compare=False, repr=False)
    customer: str = field(default="", compare=False, repr=False)
    """The customer of a batch whom the message names."""
    cause: str = field(default="", compare=False, repr=False)
    """Where the message names a customer or a row: what is wrong, in words that would fit anyone's data."""
    binding_key: str = field(default="", compare=False, repr=False)
    """The key of a binding, such as `timezone`, that would settle the question."""
    table: str = field(default="", compare=False, repr=False)
    """Figures in columns, which only a terminal shows. Whatever is wrong in them is also in some message."""

    def about(self, *inputs: str, customer: str = "", cause: str = "", binding_key: str = "") -> "Diagnostic":
        """The same finding, with its subject as fields."""
        return replace(self, inputs=inputs, customer=customer, cause=cause, binding_key=binding_key)

    def at(self, span: Span | None) -> "Diagnostic":
        """The same finding, placed at `span` unless it has a place already."""
        return self if self.span else replace(self, span=span)

    def to_json(self) -> dict[str, Any]:
        return {
            "severity": self.severity,
            "code": self.code,
            "message": self.message,
            **_place(self.span),
            "hint": self.hint or None,
            "related": [{**_place(span), "message": span.label} for span in self.related],
        }

    def __str__(self) -> str:
        place = f"{self.span}: " if self.span else ""
        return f"{place}{self.severity}[{self.code}]: {self.message}" + (f" ({self.hint})" if self.hint else "")


def _place(span: Span | None) -> dict[str, Any]:
    return {"file": span and span.file, "line": span and span.line, "column": span and span.column}


def error(code: Code, message: str, span: Span | None = None, hint: str = "", *related: Span) -> Diagnostic:
    return Diagnostic("error", code, message, span, hint, related)


def warning(code: Code, message: str, span: Span | None = None, hint: str = "", *related: Span) -> Diagnostic:
    return Diagnostic("warning", code, message, span, hint, related)


def note(code: Code, message: str, span: Span | None = None, hint: str = "", *related: Span) -> Diagnostic:
    return Diagnostic("note", code, message, span, hint, related)


def has_errors(diagnostics: Iterable[Diagnostic]) -> bool:
    return any(finding.severity == "error" for finding in diagnostics)


def distinct(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Each finding once: errors, then warnings, then notes, and otherwise in the order given."""
    rank = {"error": 0, "warning": 1, "note": 2}
    return tuple(sorted(dict.fromkeys(diagnostics), key=lambda finding: rank[finding.severity]))


class LeafwiseError(Exception):
    """A tariff or an input is at fault. `diagnostics` holds every finding, and at least one is an error."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = distinct(diagnostics)

    def at(self, span: Span | None) -> "LeafwiseError":
        """The same error, with `span` as the place of each finding that has none."""
        return type(self)(*(finding.at(span) for finding in self.diagnostics))

    def __str__(self) -> str:
        return "\n".join(str(finding) for finding in self.diagnostics)


class UsageError(LeafwiseError):
    """The call itself is wrong, whatever the tariffs and inputs hold."""


def usage(message: str, hint: str) -> UsageError:
    return UsageError(error("usage", message, hint=hint))
