"""The revision as it is being put together, and what the import has to say about it."""

from dataclasses import dataclass, field

from leafwise.diagnostics import Diagnostic, warning
from leafwise.urdb.record import RecordValue
from leafwise.urdb.yaml_writer import Yaml, one_line

_COMPARE = "compare it with the utility's own tariff"


@dataclass(frozen=True)
class Draft:
    """Adding the same thing twice is harmless, so each charge adds all that it needs, and nothing goes unused."""

    inputs: dict[str, Yaml] = field(default_factory=dict)
    windows: dict[str, Yaml] = field(default_factory=dict)
    schedules: dict[str, dict[str, Yaml]] = field(default_factory=dict)
    tables: dict[str, Yaml] = field(default_factory=dict)
    formulas: dict[str, Yaml] = field(default_factory=dict)
    charges: dict[str, dict[str, Yaml]] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)
    """What every bill must warn of."""
    findings: list[Diagnostic] = field(default_factory=list)

    def input(self, name: str, **details: Yaml) -> str:
        self.inputs[name] = details
        return name

    def window(self, name: str, window: Yaml) -> str:
        return _named(self.windows, name, window)

    def table(self, name: str, unit: str, per: str, values: dict[str, Yaml]) -> str:
        return _named(self.tables, name, {"unit": unit, "per": per, "values": values})

    def formula(self, name: str, formula: str, **details: str) -> str:
        stated = {key: text for key, text in details.items() if text}
        self.formulas[name] = {"formula": formula, **stated} if stated else formula
        return name

    def charge(self, name: str, formula: str, *, when: str = "", credit: bool = False, **details: str) -> None:
        self.formula(name, formula, **details)
        self.charges[name] = {key: text for key, text in (("credit", "yes" if credit else ""), ("when", when)) if text}

    def given_or(self, input_name: str, formula: str, name: str, fallback: str, assumed: str) -> str:
        """`formula` if the input is given. Otherwise `fallback`, under `name`, and the bill warns."""
        self.formula(name, fallback, assumed=f"{input_name} is not given, so {assumed}")
        return f"if given({input_name}) then {formula} else {name}"

    def assume(self, value: RecordValue, reading: str, hint: str = _COMPARE) -> str:
        """Warn, at import, of a reading that the record leaves open. Returns it as a sentence for `assumed`."""
        self.findings.append(warning("assumed", one_line(reading), value.node.span, hint))
        return f"{reading}."

    def caveat(self, value: RecordValue, reading: str, hint: str = _COMPARE) -> None:
        """Warn of a reading at import, and on every bill."""
        self.caveats.append(self.assume(value, reading, hint))

    def monthly(self, value: RecordValue | None) -> dict[int, RecordValue]:
        """A list of twelve by month, from 0, less any that are null."""
        listed = value.items(12, "month") if value else []
        if value and any(each.is_empty for each in listed):
            self.caveat(value, f"{value.path} is taken to be zero in the months for which it is null")
        return {month: each for month, each in enumerate(listed) if not each.is_empty}

    def needs(self, value: RecordValue, wanted: str, otherwise: str) -> None:
        message = f"{value.path} needs {wanted}; without that, {otherwise}"
        hint = "give it when billing; a bill without it carries a warning"
        self.findings.append(warning("extra-input", message, value.node.span, hint))

    def leave_out(self, value: RecordValue, reason: str) -> None:
        """Warn, at import and on every bill, of a field that may affect money and is not in the formulas."""
        message = one_line(f"{value.path} is left out of the bill: {reason}")
        hint = "if it affects money, add a formula for it; then remove it from `assumed` in the revision"
        self.findings.append(warning("not-modelled", message, value.node.span, hint))
        self.caveats.append(f"{message}.")


def name_of(content: Yaml, section: dict[str, Yaml]) -> str:
    return next((name for name, each in section.items() if each == content), "")


def _named(section: dict[str, Yaml], name: str, content: Yaml) -> str:
    """The name that the content goes by: its first, if it has one, and never that of something else."""
    name = name_of(content, section) or unused(name, section)
    section[name] = content
    return name


def unused(name: str, taken: dict[str, Yaml] | list[str]) -> str:
    options = (name if count == 1 else f"{name}_{count}" for count in range(1, len(taken) + 2))
    return next(option for option in options if option not in taken)
