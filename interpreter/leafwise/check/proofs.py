"""The symbolic stage's findings on a revision."""

from collections.abc import Iterator
from datetime import date

from leafwise.compiler.plan import Plan
from leafwise.diagnostics import Diagnostic, distinct
from leafwise.symbolic.checks.claims import claim_findings
from leafwise.symbolic.checks.divisions import division_findings
from leafwise.symbolic.checks.idle import idle_findings
from leafwise.symbolic.evaluator import SymbolicPlan
from leafwise.symbolic.searching.witnesses import Days
from leafwise.symbolic.sources import Sources
from leafwise.symbolic.stated import LAST_DAY


def proof_findings(stretches: list[tuple[date, Plan]], end: date | None) -> Iterator[Diagnostic]:
    """A revision has a plan for each change in the leaves that it uses.

    An assertion or a division is judged by the worst of them, and a part is idle only if it is idle in all.
    """
    worst: dict[object, Diagnostic] = {}
    idle: list[Diagnostic] | None = None
    ends = [*(day for day, _ in stretches[1:]), end or LAST_DAY]
    for (start, plan), until in zip(stretches, ends, strict=True):
        reading, days = SymbolicPlan(plan, Sources(plan)), Days(start, until)
        for found in (*claim_findings(reading, days), *division_findings(reading, days)):
            worst[found.span] = distinct([worst.get(found.span, found), found])[0]
        if idle is None or idle:
            idle = [found for found in idle_findings(plan) if idle is None or found in idle]
    yield from (*worst.values(), *(idle or ()))
