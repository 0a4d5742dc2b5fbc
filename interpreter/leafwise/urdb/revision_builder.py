"""Collects the entries of the imported revision, and the findings of the import."""

from dataclasses import dataclass, field

from leafwise.books.yaml_writer import Yaml, one_line
from leafwise.diagnostics import Diagnostic, warning
from leafwise.urdb.record import RecordValue

_COMPARE = "compare it with the utility's own tariff"


@dataclass(frozen=True)
class RevisionBuilder:
    """A revision's sections. Each method that adds an entry returns its name.

    Adding an entry twice is harmless, so each charge adds all that it needs, and no entry goes unused.
    """

    inputs: dict[str, Yaml] = field(default_factory=dict)
    windows: dict[str, Yaml] = field(default_factory=dict)
    schedules: dict[str, dict[str, Yaml]] = field(default_factory=dict)
    tables: dict[str, Yaml] = field(default_factory=dict)
    formulas: dict[str, Yaml] = field(default_factory=dict)
    charges: dict[str, dict[str, Yaml]] = field(default_factory=dict)
    bill_warnings: list[str] = field(default_factory=list)
    """The sentences of the revision's `assumed`, which every bill shows."""
    findings: list[Diagnostic] = field(default_factory=list)

    def input(self, name: str, **details: Yaml) -> str:
        self.inputs[name] = details
        return name

    def window(self, name: str, window: Yaml) -> str:
        return _add_entry(self.windows, name, window)

    def table(self, name: str, unit: str, per: str, values: dict[str, Yaml]) -> str:
        return _add_entry(self.tables, name, {"unit": unit, "per": per, "values": values})

    def formula(self, name: str, formula: str, **details: str) -> str:
        details = {key: text for key, text in details.items() if text}
        self.formulas[name] = {"formula": formula, **details} if details else formula
        return name

    def charge(self, name: str, formula: str, *, when: str = "", credit: bool = False, **details: str) -> None:
        self.formula(name, formula, **details)
        options = {"credit": "yes" if credit else "", "when": when}
        self.charges[name] = {key: text for key, text in options.items() if text}

    def given_or(self, input_name: str, formula: str, name: str, fallback: str, assumed: str) -> str:
        """A formula that is `formula` if the input is given, and otherwise `fallback`, which is named and warns."""
        self.formula(name, fallback, assumed=f"{input_name} is not given, so {assumed}")
        return f"if given({input_name}) then {formula} else {name}"

    def assume(self, value: RecordValue, assumption: str, hint: str = _COMPARE) -> str:
        """Warn, at import, of an assumption that the record forces. Returns it as a sentence for `assumed`."""
        self.findings.append(warning("assumed", one_line(assumption), value.node.span, hint))
        return f"{assumption}."

    def assume_on_every_bill(self, value: RecordValue, assumption: str, hint: str = _COMPARE) -> None:
        """Warn of an assumption at import, and on every bill."""
        self.bill_warnings.append(self.assume(value, assumption, hint))

    def monthly(self, value: RecordValue | None) -> dict[int, RecordValue]:
        """The entries of a list of twelve, by month number from 0. Null entries are left out, with a warning."""
        entries = value.items(12, "month") if value else []
        if value and any(entry.is_empty for entry in entries):
            self.assume_on_every_bill(value, f"{value.path} is taken to be zero in the months for which it is null")
        return {month: entry for month, entry in enumerate(entries) if not entry.is_empty}

    def needs(self, value: RecordValue, wanted: str, effect: str) -> None:
        """Warn, at import, that a field cannot be billed in full without more data."""
        message = f"{value.path} needs {wanted}; without that, {effect}"
        hint = "give it when billing; a bill without it carries a warning"
        self.findings.append(warning("extra-input", message, value.node.span, hint))

    def leave_out(self, value: RecordValue, reason: str) -> None:
        """Warn, at import and on every bill, of a field that may affect money and is not in the formulas."""
        message = one_line(f"{value.path} is left out of the bill: {reason}")
        hint = "if it affects money, add a formula for it; then remove it from `assumed` in the revision"
        self.findings.append(warning("not-modelled", message, value.node.span, hint))
        self.bill_warnings.append(f"{message}.")


def name_of(content: Yaml, section: dict[str, Yaml]) -> str:
    """The name of the section's first entry with this content; empty if there is none."""
    return next((name for name, entry in section.items() if entry == content), "")


def _add_entry(section: dict[str, Yaml], name: str, content: Yaml) -> str:
    """Add content to a section and return its name. Content that is there already keeps the name that it has."""
    name = name_of(content, section) or unique_name(name, section)
    section[name] = content
    return name


def unique_name(name: str, taken: dict[str, Yaml] | list[str]) -> str:
    """`name`, or else the first of name_2, name_3 and so on that is not taken."""
    candidate, suffix = name, 2
    while candidate in taken:
        candidate, suffix = f"{name}_{suffix}", suffix + 1
    return candidate
