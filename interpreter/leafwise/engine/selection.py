"""Choosing between fields element by element, so that a fault in what is not chosen does no harm."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from leafwise.compiler.functions import data_of
from leafwise.compiler.terms import Kind
from leafwise.diagnostics import Diagnostic
from leafwise.values.fields import EVERYWHERE, Field, align, chosen, combine, merged, within
from leafwise.values.series import Fault

YES, NO = Field(EVERYWHERE), Field(np.array(False))


def void(kind: Kind, faults: Iterable[Fault]) -> Field:
    """A value that could not be had. It flows on like any other, so that every fault is found in one run."""
    return Field(data_of("" if kind == "text" else False if kind == "yes/no" else Fraction(1)), (), tuple(faults))


def fault_of(found: Diagnostic, *, missing: bool = False) -> Fault:
    return Fault("missing" if missing else "invalid", EVERYWHERE, lambda _: found)


def alongside(field: Field, other: Field) -> Field:
    """The same values, with the other field's axes and faults as well."""
    return combine(lambda data, _: data, [field, other]) if other.axes or other.faults else field


def select(condition: Field, yes: Field, no: Field) -> Field:
    axes, (condition, yes, no) = align([condition, yes, no])
    mask, sound = condition.data, ~condition.faulty
    faults = [*condition.faults, *within(yes.faults, mask & sound), *within(no.faults, ~mask & sound)]
    return Field(chosen(mask, yes.data, no.data), axes, merged(faults))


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
    """The field with all that it lacks told as one error of each kind. `reword` gets those errors and the customer."""

    def told(lacking: Field) -> Fault:
        return Fault(lacking.faults[0].kind, lacking.faulty, lambda at: reword(lacking.errors(at), at))

    kinds = (only(field, kind) for kind in ("missing", "empty", "required"))
    return replace(field, faults=(*only(field, "invalid").faults, *(told(each) for each in kinds if each.faults)))


def reasons(errors: list[Diagnostic]) -> str:
    messages = list(dict.fromkeys(found.message for found in errors))
    return "; ".join(message if len(message) < 600 else f"{message[:600]}..." for message in messages[:3])
