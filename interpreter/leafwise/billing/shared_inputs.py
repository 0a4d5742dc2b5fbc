"""One set of inputs for the several sides of a comparison."""

from leafwise.billing.arguments import Given
from leafwise.diagnostics import LeafwiseError
from leafwise.engine.inputs import Inputs
from leafwise.engine.run import Run


def require_one_meaning(given: Given, runs: list[Run]) -> None:
    """Refuses a bare number that the runs would read in different units, as a bill across their revisions does."""
    errors = _inputs(given, runs[0]).open_all([plan for run in runs for plan in run.plans])
    if mismatches := [finding for finding in errors if finding.code == "unit-mismatch"]:
        raise LeafwiseError(*mismatches)


def inputs_by_side(given: Given, runs: list[Run]) -> list[Given]:
    """For each run, the given inputs that its leaves know. Raises for one that none knows, or that has two meanings."""
    inputs = _inputs(given, runs[0])
    keys = [supplied.key for supplied in inputs.given.values()]
    findings = [list(inputs.unknown_inputs(keys, run.plans)) for run in runs]
    unknown = [{name for finding in side for name in finding.inputs} for side in findings]
    unknown_to_all = set.intersection(*unknown)
    errors = (finding for side in findings for finding in side if finding.severity == "error")
    if strays := {finding.inputs: finding for finding in errors if unknown_to_all & set(finding.inputs)}:
        raise LeafwiseError(*strays.values())
    require_one_meaning(given, runs)
    for_other_sides = (names - unknown_to_all for names in unknown)
    return [{name: value for name, value in inputs.given.items() if name not in names} for names in for_other_sides]


def _inputs(given: Given, run: Run) -> Inputs:
    return Inputs(run.inputs.registry, given, run.inputs.period, run.inputs.zone)
