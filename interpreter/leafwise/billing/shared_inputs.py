"""Inputs that both sides of a comparison read."""

from leafwise.billing.arguments import Given
from leafwise.diagnostics import LeafwiseError
from leafwise.engine.inputs import Inputs
from leafwise.engine.run import Run


def require_one_meaning(given: Given, runs: list[Run]) -> None:
    """Refuses a bare number that the runs would read in different units, as a bill across their revisions does."""
    first = runs[0].inputs
    plans = [plan for run in runs for plan in run.plans]
    errors = Inputs(first.registry, given, first.period, first.zone).open_all(plans)
    if mismatches := [finding for finding in errors if finding.code == "unit-mismatch"]:
        raise LeafwiseError(*mismatches)
