"""`eval`: named values, unrounded."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from leafwise.billing.bills import result_findings
from leafwise.billing.value_texts import elements, plain_value, unit_of
from leafwise.billing.working import shares_working
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import BillFact, subterms
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, note, quoted, suggestion
from leafwise.engine.bill_facts import days_within
from leafwise.engine.counterparts import key_in_plan
from leafwise.engine.evaluation_frames import Share
from leafwise.engine.faults import select
from leafwise.engine.run import Run, weighted
from leafwise.results.evaluation import Evaluation, Value
from leafwise.results.revisions_used import revisions_used
from leafwise.results.working import Working
from leafwise.values.fields import Field
from leafwise.values.periods import step_name


def evaluate(run: Run, names: Iterable[str], *, explain: bool = False) -> Evaluation:
    """The value of each name over the run's last bill."""
    shares_by_name: dict[str, list[Share]] = {}
    definitions: dict[str, Definition] = {}
    errors: list[Diagnostic] = []
    for name in names:
        try:
            versions = _definitions(name, [plan for _, plan in run.cycles[-1].stretches])
        except LeafwiseError as problem:
            errors += problem.diagnostics
            continue
        definitions[name], shares_by_name[name] = versions[-1], _shares(run, versions)
    if errors:
        raise LeafwiseError(*errors)

    fields = {name: _over_whole_bill(run, name, definitions[name], shares) for name, shares in shares_by_name.items()}
    all_shares = [
        replace(share, field=_allowing_empty_elements(fields[name]))
        for name, shares in shares_by_name.items()
        for share in shares
    ]
    findings = result_findings(run, all_shares, billing=False)
    values = {}
    for name, definition in definitions.items():
        shares = shares_by_name[name]
        working = shares_working(run, shares, run.cycles[-1].period, definition.type, 0) if explain else ()
        values[name] = _value(run, definition, fields[name], working)
        findings += tuple(_notes(run, name, definition, shares))
    return Evaluation(values, revisions_used(run.plans), findings, run.reference.leaf.book.currency.code, run.zone)


def _definitions(name: str, plans: list[Plan]) -> list[Definition]:
    """What the name stands for in each plan, where it may have been renamed."""
    known = next((plan for plan in plans if name in plan.definitions), None)
    if known and known.definitions[name].opening:
        # A balance has a value even on days whose plan lacks it.
        plans = [plan for plan in plans if key_in_plan(known.definitions[name], known, plan)]
    definitions = []
    for plan in plans:
        key = key_in_plan(known.definitions[name], known, plan) if known else None
        if not key:
            raise _unknown_name(name, plan)
        definitions.append(plan.definitions[key])
    types = (definition.type for definition in definitions)
    if len({(value_type.kind, value_type.dimension, value_type.shape) for value_type in types}) > 1:
        raise _cannot_average(name, definitions[-1])
    return definitions


def _shares(run: Run, definitions: list[Definition]) -> list[Share]:
    """The name's value on each part of the bill. `definitions` has one for each of the bill's stretches."""
    cycle, shares = run.cycles[-1], []
    if definitions[-1].opening:
        plan = next(plan for _, plan in cycle.stretches if definitions[-1] in plan.definitions.values())
        return run.settled(partial(run.closing_shares, cycle, plan, definitions[-1]))
    for (days, plan), definition in zip(cycle.stretches, definitions, strict=True):
        shares += run.settled(partial(run.shares, cycle, plan, days, definition.reference))
    return shares


def _over_whole_bill(run: Run, name: str, definition: Definition, shares: list[Share]) -> Field:
    """A series takes each interval from the share that covers it. Any other number is weighted by days."""
    if definition.type.step:
        field = shares[0].field
        for share in shares[1:]:
            field = select(days_within(share.period, run.cycles[-1].period, run.zone), share.field, field)
        return field
    field = weighted(shares)
    if definition.type.kind != "number" and not field.faults:
        distinct_values = {tuple(elements(share.field, definition.type, run.zone)) for share in shares}
        if len(distinct_values) > 1:
            raise _cannot_average(name, definition)
    return field


def _allowing_empty_elements(field: Field) -> Field:
    """A series may have empty elements, such as the on-peak price of a Sunday."""
    if field.is_void:
        return field
    return replace(field, faults=tuple(fault for fault in field.faults if fault.kind != "empty"))


def _value(run: Run, definition: Definition, field: Field, working: tuple[Working, ...]) -> Value:
    unit, revision = unit_of(definition.type), definition.scope.revision.number
    if not field.axes:
        return Value(plain_value(field.data.item(), definition.type, run.zone), unit, revision, working=working)
    per = tuple(step_name(axis.grid.step) if axis.grid else axis.name for axis in field.axes)
    return Value(None, unit, revision, per, tuple(elements(field, definition.type, run.zone)), working)


def _notes(run: Run, name: str, definition: Definition, shares: list[Share]) -> Iterable[Diagnostic]:
    period, (_, plan) = run.cycles[-1].period, run.cycles[-1].stretches[-1]
    if definition.key not in plan.definitions:
        return
    is_number = definition.type.kind == "number" and not definition.type.step
    if len(shares) > 1 and is_number and not sharing_of(plan).of(definition.reference).is_all_metered:
        yield note("prorated", f"{name} is weighted by days, since a rule or a value changes within {period}")
    if period.days == 1 and _adds_up_over_bill(definition, plan):
        yield note("one-day", f"{name} adds up over a bill, and is worked here for the one day {period}")


def _adds_up_over_bill(definition: Definition, plan: Plan) -> bool:
    bodies = (source.body for source in (definition, *plan.reached([definition.body])) if source.body)
    terms = [term for body in bodies for term in subterms(body)]
    counts_days = any(isinstance(term, BillFact) and term.name == "bill_days" for term in terms)
    return counts_days or any(sharing_of(plan).of(term).is_metered for term in terms)


def _unknown_name(name: str, plan: Plan) -> LeafwiseError:
    renamed = [definition.key for definition in plan.definitions.values() if definition.entry.was == name]
    hint = f"it has been renamed {renamed[0]}" if renamed else suggestion(name, plan.definitions, "names")
    return LeafwiseError(error("unknown-name", f"{plan.revision} has no {quoted(name)}", plan.revision.root.span, hint))


def _cannot_average(name: str, definition: Definition) -> LeafwiseError:
    message = f"{name} changes within the period, in a way that cannot be averaged"
    return LeafwiseError(error("shape-mismatch", message, definition.entry.span, "ask for it on one date"))
