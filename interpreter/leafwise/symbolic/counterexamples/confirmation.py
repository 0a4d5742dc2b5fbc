"""Running a trial on the engine, which must confirm every counterexample."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from leafwise.books.model import Declaration
from leafwise.books.registry import BookRegistry, LeafReference
from leafwise.books.timeline import Leaf
from leafwise.books.yaml_reader import from_python
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.planner import OnePlanPlanner
from leafwise.compiler.terms import Term
from leafwise.diagnostics import LeafwiseError
from leafwise.engine.inputs import Inputs, given_in
from leafwise.engine.run import Run, weighted
from leafwise.readers import HeldFiles
from leafwise.symbolic.counterexamples.trials import TrialResult
from leafwise.values.periods import Period


class _OwnNames(Inputs):
    """Inputs under the plan's own names, and not those of the leaf's other revisions."""

    def spellings(self, definition: Definition) -> Iterator[tuple[str, Declaration]]:
        return islice(super().spellings(definition), 1)


def run_trial(plan: Plan, term: Term, period: Period, inputs: dict[str, object]) -> TrialResult:
    revision, planner = plan.revision, OnePlanPlanner(BookRegistry([]), plan)
    reference = LeafReference(Leaf(revision.book, revision.leaf, (revision,)), revision)
    try:
        given = given_in(from_python(inputs, "a trial"), HeldFiles({}))
        run = Run(planner, reference, [period], _OwnNames(planner.registry, given, period, revision.book.zone))
        field = weighted(run.settled(partial(run.shares, run.cycles[0], plan, period, term, as_of=period.start)))
    except LeafwiseError as problem:
        return TrialResult({}, problem.diagnostics)
    if errors := tuple(field.errors()):
        return TrialResult({}, errors)
    labels = [[axis.label(position) for position in range(axis.size)] for axis in field.axes]
    order = sorted(range(len(labels)), key=lambda axis: field.axes[axis].name)
    cells = ((index, value) for index, value in field.cells() if value is not None)
    return TrialResult({tuple(labels[axis][index[axis]] for axis in order): value for index, value in cells})
