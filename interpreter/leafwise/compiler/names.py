"""Finding what a name stands for."""

import re

from leafwise.books.model import BrokenEntry, Use
from leafwise.compiler.bill_facts import BILL_FACTS as BILL_FACTS
from leafwise.compiler.scopes import Scope
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, nearest, quoted, suggestion
from leafwise.values.vocabulary import unit_names


class Unavailable(Exception):
    """Something needed is not compiled yet, or has an error that is recorded already."""


def locate(scope: Scope, path: str) -> tuple[Scope, str]:
    """The scope that holds a name such as `L_d` or `supply.L_d`, and the name there."""
    *aliases, name = path.split(".")
    for alias in aliases:
        used = used_leaf(scope, alias)
        if used is None:
            message = f"the leaf used as {alias} is not in force on these dates, so it has no {name}"
            raise LeafwiseError(error("no-revision", message, hint="take only charges from an optional leaf"))
        scope = used
    if scope.revision.entry(name) is None:
        raise LeafwiseError(_unknown(scope, name, foreign=bool(aliases)))
    return scope, name


def used_leaf(scope: Scope, alias: str) -> Scope | None:
    """The scope of the leaf that is used as `alias`; None if that leaf is optional and not in force."""
    entry = scope.revision.entry(alias)
    if alias in scope.used:
        return scope.used[alias]
    if isinstance(entry, Use | BrokenEntry):
        raise Unavailable
    hint = suggestion(alias, scope.used, "used leaves") if scope.used else "list it under `uses`"
    raise LeafwiseError(error("unknown-name", f"{scope.revision} uses no leaf as {alias}", hint=hint))


def _is_sibling(name: str, other: str) -> bool:
    """Whether two names are of one family, such as Rate_1 and Rate_2, so that neither is a misspelling."""
    marks = [re.findall(r"[0-9]+|off|summer|winter|min|max|first|last", text.lower()) for text in (name, other)]
    return marks[0] != marks[1] and (all(marks) or ["off"] in marks)


def _unknown(scope: Scope, name: str, *, foreign: bool) -> Diagnostic:
    names = scope.revision.visible_entries
    message = (
        f"{scope.revision}, in force from {scope.revision.effective}, has no {name}"
        if foreign
        else f"{name} is not defined"
    )
    if renamed := [entry.name for entry in names.values() if entry.was == name]:
        hint = f"it has been renamed {renamed[0]}"
    elif name in (*unit_names(), *scope.revision.book.vocabulary.added_names()) and not foreign:
        example = f"5 {scope.revision.book.currency.sign}/kWh"
        hint = (
            f"as a unit, {name} follows a number with no spaces around / or -, as in {example}; as a value, declare it"
        )
    elif near := nearest(name, [other for other in (*names, *BILL_FACTS) if not _is_sibling(name, other)]):
        hint = f"did you mean {near}?" if near.isidentifier() else f"rename {quoted(near)} to {name}"
    elif foreign:
        hint = "restore it there, or refile this leaf"
    else:
        hint = "declare it under `inputs` or `formulas`; put text in quotes"
    return error("unknown-name", message, hint=hint)
