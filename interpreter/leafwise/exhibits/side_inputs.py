"""One set of inputs for several leaves, each of which may know only some of them."""

from collections.abc import Iterable, Sequence

from leafwise.billing.arguments import Given
from leafwise.compiler.plan import Plan
from leafwise.diagnostics import LeafwiseError
from leafwise.engine.inputs import Inputs


def known_inputs(inputs: Inputs, plans_by_side: Iterable[Sequence[Plan]]) -> list[Given]:
    """For each side, the given inputs that its leaves know. Raises for one that no side knows."""
    keys = [given.key for given in inputs.given.values()]
    findings = [list(inputs.unknown_inputs(keys, list(plans))) for plans in plans_by_side]
    unknown = [{name for finding in side for name in finding.inputs} for side in findings]
    errors = (finding for side in findings for finding in side if finding.severity == "error")
    if strays := {finding.inputs: finding for finding in errors if set.intersection(*unknown) & set(finding.inputs)}:
        raise LeafwiseError(*strays.values())
    unknown = [names - set.intersection(*unknown) for names in unknown]
    return [{name: given for name, given in inputs.given.items() if name not in names} for names in unknown]
