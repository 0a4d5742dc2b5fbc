"""How faults travel with values: making them, dropping those that a choice does not take, and rewording them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from leafwise.compiler.functions import data_of
from leafwise.compiler.value_types import Kind
from leafwise.diagnostics import Diagnostic
from leafwise.values.exact import Exact
from leafwise.values.fields import EVERYWHERE, Field, align, chosen, combine, merged, within
from leafwise.values.integers import all_of
from leafwise.values.series import Fault

YES, NO = Field(EVERYWHERE), Field(np.array(False))
_PLACEHOLDERS: dict[Kind, str | bool] = {"text": "", "yes/no": False}


def void(kind: Kind, faults: Iterable[Fault]) -> Field:
    """A value that could not be had. It flows on like any other, so that every fault is found in one run."""
    return Field(data_of(_PLACEHOLDERS.get(kind, Fraction(1))), (), tuple(faults))


def fault_of(finding: Diagnostic, *, missing: bool = False) -> Fault:
    return Fault("missing" if missing else "invalid", EVERYWHERE, lambda _: finding)


def is_everywhere(condition: Field) -> bool:
    return all_of(condition.array)


def alongside(field: Field, other: Field) -> Field:
    """The same values, with the other field's axes and faults as well."""
    return combine(lambda data, _: data, [field, other]) if other.axes or other.faults else field


def select(condition: Field, yes: Field, no: Field) -> Field:
    if not (condition.axes or yes.axes or no.axes or condition.faults) and isinstance(yes.data, Exact):
        taken = yes if condition.array else no
        if not taken.faults:
            return taken
    axes, (condition, yes, no) = align([condition, yes, no])
    mask, sound = condition.array, ~condition.faulty
    faults = [*condition.faults, *within(yes.faults, mask & sound), *within(no.faults, ~mask & sound)]
    return Field(chosen(mask, yes, no), axes, merged(faults))


def only(field: Field, *kinds: str) -> Field:
    return replace(field, faults=tuple(fault for fault in field.faults if fault.kind in kinds))


def absences(field: Field) -> Field:
    """Where the field is missing or empty, and only that: what `otherwise` answers for."""
    absent = only(field, "missing", "empty")
    return replace(absent, data=np.asarray(absent.faulty & ~only(field, "required", "invalid").faulty))


def required(field: Field) -> Field:
    faults = (replace(fault, kind="required") if fault.kind == "missing" else fault for fault in field.faults)
    return replace(field, faults=tuple(faults)) if field.faults else field


def reworded(field: Field, reword: Callable[[list[Diagnostic], int], Diagnostic]) -> Field:
    """The field with one error for each kind of lack. `reword` gets the errors of that kind, and the customer."""

    def as_one_fault(lacking: Field) -> Fault:
        return Fault(lacking.faults[0].kind, lacking.faulty, lambda at: reword(lacking.errors(at), at))

    kinds = (only(field, kind) for kind in ("missing", "empty", "required"))
    return replace(
        field, faults=(*only(field, "invalid").faults, *(as_one_fault(lacking) for lacking in kinds if lacking.faults))
    )


def reasons(errors: list[Diagnostic]) -> str:
    messages = list(dict.fromkeys(finding.message for finding in errors))
    return "; ".join(message if len(message) < 600 else f"{message[:600]}..." for message in messages[:3])
