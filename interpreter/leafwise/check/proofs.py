"""The symbolic stage's findings on a revision."""

from collections.abc import Iterator
from datetime import date

from leafwise.compiler.plan import Plan
from leafwise.diagnostics import Diagnostic, distinct
from leafwise.symbolic.checks.assertions import assertion_findings
from leafwise.symbolic.checks.dead_code import dead_code_findings
from leafwise.symbolic.checks.division_by_zero import division_findings
from leafwise.symbolic.counterexamples.search import TrialDays
from leafwise.symbolic.table_data import LAST_DAY
from leafwise.symbolic.translation.evaluator import SymbolicPlan
from leafwise.symbolic.translation.symbols import SymbolTable


def proof_findings(stretches: list[tuple[date, Plan]], end: date | None) -> Iterator[Diagnostic]:
    """The findings on a revision's plans, of which it has one for each change in the leaves that it uses.

    An assertion or a division is judged by the worst plan, and code is dead only if it is dead in all.
    """
    worst: dict[object, Diagnostic] = {}
    dead: list[Diagnostic] | None = None
    ends = [*(day for day, _ in stretches[1:]), end or LAST_DAY]
    for (start, plan), until in zip(stretches, ends, strict=True):
        symbolic, days = SymbolicPlan(plan, SymbolTable(plan)), TrialDays(start, until)
        for finding in (*assertion_findings(symbolic, days), *division_findings(symbolic, days)):
            worst[finding.span] = distinct([worst.get(finding.span, finding), finding])[0]
        if dead is None:
            dead = list(dead_code_findings(plan, symbolic.symbols))
        elif dead:
            dead = [finding for finding in dead_code_findings(plan, symbolic.symbols) if finding in dead]
    yield from (*worst.values(), *(dead or ()))
