"""Inputs that both sides of a comparison read."""

from leafwise.billing.arguments import Given
from leafwise.diagnostics import LeafwiseError
from leafwise.engine.inputs import Inputs
from leafwise.engine.run import Run


def require_one_meaning(given: Given, runs: list[Run]) -> None:
    """Refuses a bare number that the runs would read in different units, as a bill across their revisions does."""
    first = runs[0].inputs
    together = Inputs(first.registry, given, first.period, first.zone)
    for plan in (plan for run in runs for plan in run.plans):
        for definition in plan.definitions.values():
            together.supply(definition)
    if mismatches := [finding for finding in together.problems if finding.code == "unit-mismatch"]:
        raise LeafwiseError(*mismatches)
