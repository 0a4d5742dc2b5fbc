"""Slips that compile and bill wrongly, and that show only when a revision's formulas are read together.

Only `check` looks for them. Slips within one formula are in `compiler.formula_lints`.
"""

from collections.abc import Iterator

from leafwise.books.registry import BookFolder
from leafwise.check.lints.blocks import block_warnings
from leafwise.check.lints.interval_sums import interval_sum_warnings
from leafwise.check.lints.unbilled import unbilled_warnings
from leafwise.compiler.plan import Plan
from leafwise.diagnostics import Diagnostic


def plan_warnings(plan: Plan, folder: BookFolder) -> Iterator[Diagnostic]:
    """One warning for each place. A plan with errors lacks the formulas that would show what is right."""
    if plan.problems:
        return
    by_place: dict[object, Diagnostic] = {}
    for finding in (*block_warnings(plan), *interval_sum_warnings(plan), *unbilled_warnings(plan, folder)):
        by_place.setdefault(finding.span, finding)
    yield from by_place.values()
