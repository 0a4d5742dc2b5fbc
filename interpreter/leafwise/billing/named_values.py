"""Named values, unrounded."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial, reduce

from leafwise.billing.bills import conclude
from leafwise.billing.display import elements, plain, unit_of
from leafwise.billing.working import shares_working
from leafwise.books.model import ParsedFormula
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import BillFact, Reduce, Ref, Site, subterms
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, quoted, suggestion
from leafwise.engine.bill_facts import days_within
from leafwise.engine.evaluation_frames import Share
from leafwise.engine.faults import select
from leafwise.engine.run import Run, weighted
from leafwise.results.evaluation import Evaluation, Value
from leafwise.results.revisions_used import revisions_used
from leafwise.syntax.tree import Name
from leafwise.values.fields import Field
from leafwise.values.periods import step_name


def evaluate(run: Run, names: Iterable[str], *, explain: bool = False) -> Evaluation:
    """Over the run's last bill."""
    cycle = run.cycles[-1]
    found: dict[str, tuple[Definition, list[Share]]] = {}
    problems: list[Diagnostic] = []
    for name in names:
        try:
            definitions = _definitions(name, [plan for _, plan in cycle.stretches])
        except LeafwiseError as problem:
            problems += problem.diagnostics
            continue
        shares = []
        for (days, plan), definition in zip(cycle.stretches, definitions, strict=True):
            term = Ref(
                definition.type, Site(ParsedFormula(Name(name), definition.entry.key), Name(name)), definition.key
            )
            shares += run.settled(partial(run.shares, cycle, plan, days, term))
        found[name] = definitions[-1], shares
    if problems:
        raise LeafwiseError(*problems)
    joined = {name: _joined(run, name, *pair) for name, pair in found.items()}
    findings = conclude(
        run,
        (replace(share, field=_needed(joined[name])) for name, (_, shares) in found.items() for share in shares),
        billing=False,
    )
    values = {}
    for name, (definition, shares) in found.items():
        field, kind = joined[name], definition.type
        per = tuple(step_name(axis.grid.step) if axis.grid else axis.name for axis in field.axes)
        values[name] = Value(
            None if per else plain(field.data.item(), kind, run.zone),
            unit_of(kind),
            definition.scope.revision.number,
            per,
            tuple(elements(field, kind, run.zone)) if per else (),
            shares_working(shares, cycle.period, kind, 0) if explain else (),
        )
        findings += tuple(_remarks(run, name, definition, shares))
    return Evaluation(values, revisions_used(run.plans), findings)


def _definitions(name: str, plans: list[Plan]) -> list[Definition]:
    """What the name stands for in each plan, where it may go by another."""
    known = next((plan.definitions[name] for plan in plans if name in plan.definitions), None)
    definitions = []
    for plan in plans:
        if not (key := known and plan.key_of(known, plans)):
            renamed = [each.key for each in plan.definitions.values() if each.entry.was == name]
            hint = f"it has been renamed {renamed[0]}" if renamed else suggestion(name, plan.definitions, "names")
            raise LeafwiseError(
                error("unknown-name", f"{plan.revision} has no {quoted(name)}", plan.revision.root.span, hint)
            )
        definitions.append(plan.definitions[key])
    if len({(each.type.kind, each.type.dimension, each.type.shape) for each in definitions}) > 1:
        raise _changes(name, definitions[-1])
    return definitions


def _changes(name: str, definition: Definition) -> LeafwiseError:
    message = f"{name} changes within the period, in a way that cannot be averaged"
    return LeafwiseError(error("shape-mismatch", message, definition.entry.span, "ask for it on one date"))


def _joined(run: Run, name: str, definition: Definition, shares: list[Share]) -> Field:
    if definition.type.step:
        period = run.cycles[-1].period
        return reduce(
            lambda rest, share: select(days_within(share.period, period, run.zone), share.field, rest),
            shares[1:],
            shares[0].field,
        )
    field = weighted(shares)
    if definition.type.kind != "number" and not field.faults:
        told = {tuple(elements(share.field, definition.type, run.zone)) for share in shares}
        if len(told) > 1:
            raise _changes(name, definition)
    return field


def _needed(field: Field) -> Field:
    """A series may have empty elements, such as the on-peak price of a Sunday."""
    return (
        field if field.is_void else replace(field, faults=tuple(each for each in field.faults if each.kind != "empty"))
    )


def _remarks(run: Run, name: str, definition: Definition, shares: list[Share]) -> Iterable[Diagnostic]:
    period, plan = run.cycles[-1].period, run.cycles[-1].stretches[-1][1]
    if len(shares) > 1 and definition.type.kind == "number" and not (definition.type.additive or definition.type.step):
        yield note("prorated", f"{name} is weighted by days, since a rule or a value changes within {period}")
    if period.days == 1:
        bodies = filter(None, (definition.body, *(each.body for each in plan.reached([definition.body]))))
        if any(
            isinstance(term, Reduce | BillFact) and term.type.additive for body in bodies for term in subterms(body)
        ):
            yield note("one-day", f"{name} adds up over a bill, and is worked here for the one day {period}")
