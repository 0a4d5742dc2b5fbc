"""A bill's lines for information: values that it shows and does not charge."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from leafwise.billing.value_texts import elements, unit_of
from leafwise.billing.working import shares_working
from leafwise.compiler.plan import Definition, PlannedInformation
from leafwise.engine.counterparts import key_in_plan
from leafwise.engine.evaluation_frames import Cycle, Share
from leafwise.engine.faults import select
from leafwise.engine.run import Run, weighted
from leafwise.results.bills import InformationLine
from leafwise.values.fields import Field
from leafwise.values.periods import Period


@dataclass(frozen=True, eq=False)
class WorkedInformation:
    definition: Definition
    shares: list[Share]
    value: Field
    applies: Field


def information(run: Run, cycle: Cycle) -> list[WorkedInformation]:
    """What the revision in force on the bill's last day lists."""
    _, plan = cycle.stretches[-1]
    return [run.settled(partial(_worked, run, cycle, planned)) for planned in plan.information]


def _worked(run: Run, cycle: Cycle, planned: PlannedInformation) -> WorkedInformation:
    """The value that `eval` gives; or the last revision's, for a name that an earlier one lacks."""
    _, last_plan = cycle.stretches[-1]
    [whole] = run.shares(cycle, last_plan, cycle.period, planned.value, planned.when, as_of=cycle.period.last)
    if planned.definition.opening and whole.applies.array.any():
        closing = run.closing_shares(cycle, last_plan, planned.definition)
        return WorkedInformation(planned.definition, closing, weighted(closing), whole.applies)
    shares = []
    for days, plan in cycle.stretches:
        definition = plan.definitions.get(key_in_plan(planned.definition, last_plan, plan) or "")
        if not whole.applies.array.any() or not definition or not _is_alike(definition, planned.definition):
            return WorkedInformation(planned.definition, [whole], whole.field, whole.applies)
        shares += run.shares(cycle, plan, days, definition.reference)
    shares = [
        replace(share, field=select(whole.applies, share.field, replace(share.field, faults=()))) for share in shares
    ]
    return WorkedInformation(planned.definition, shares, weighted(shares), whole.applies)


def _is_alike(a: Definition, b: Definition) -> bool:
    return (a.type.kind, a.type.dimension, a.type.shape) == (b.type.kind, b.type.dimension, b.type.shape)


def information_lines(
    run: Run, worked: WorkedInformation, period: Period, *, explain: bool
) -> Iterator[InformationLine]:
    """One line, or one for each label."""
    if not worked.applies.array.all():
        return
    definition, revision = worked.definition, worked.definition.scope.revision
    working = shares_working(run, worked.shares, period, definition.type, 0) if explain else ()
    for element in elements(worked.value, definition.type, revision.book.zone):
        assert element.exact is not None, "a fault has been raised as an error"
        labels = ", ".join(filter(None, element.at))
        title = f"{definition.title}: {labels.replace('_', ' ')}" if labels else definition.title
        unit = unit_of(definition.type)
        yield InformationLine(
            definition.name, labels, title, element.exact, unit, revision.leaf, revision.number, working
        )
        working = ()
