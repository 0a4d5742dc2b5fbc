"""What a formula must be to stand as a line of a bill."""

from collections.abc import Iterator
from dataclasses import replace

from leafwise.books.model import Charge
from leafwise.compiler import type_rules
from leafwise.compiler.bill_facts import BILL_FACTS
from leafwise.compiler.functions import apply
from leafwise.compiler.operators import logic
from leafwise.compiler.parts.planned import parts_of
from leafwise.compiler.plan import Definition, Plan, PlannedCharge, PlannedInformation
from leafwise.compiler.terms import BillFact, Ref, Term
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Diagnostic, LeafwiseError, error
from leafwise.values.periods import DAY
from leafwise.values.units import MONEY, MONTHS


def plan_charge(charge: Charge, term: Term, when: Term | None, definitions: dict[str, Definition]) -> PlannedCharge:
    monthly = term.type.dimension == MONEY / MONTHS
    if not isinstance(term, Ref) or term.type.kind != "number":
        raise LeafwiseError(
            error("not-money", f"the charge {charge.name} is {term.type}", hint="list an amount of money")
        )
    definition = definitions[term.key]
    defined = definition.entry.span.labelled(f"{term.type} {term.type.shape}".rstrip())
    if term.type.dimension != MONEY and not monthly and not term.type.any_unit:
        money = definition.scope.revision.book.money
        missing = money.dimension / term.type.dimension
        hint = type_rules.time_factor_hint(missing, term.type) or f"multiply it by a value in {missing}"
        message = f"the charge {charge.name} is {term.type}, and a line of a bill is in {money} or {money}/month"
        raise LeafwiseError(error("not-money", message, charge.span, hint, defined))
    if term.type.shape:
        hint = _gathering_hint(term.type)
        message = f"the charge {charge.name} is {term.type.shape}, and a line of a bill is one amount"
        raise LeafwiseError(error("shape-mismatch", message, charge.span, hint, defined))
    amount: Term = term
    if monthly:
        billing_month = definition.scope.revision.book.billing_month
        months = BillFact(BILL_FACTS["bill_months"][0], term.site, "bill_months", billing_month)
        amount = apply("*", term.site, term, months)
    if charge.credit:
        amount = apply("negate", term.site, amount)
    return PlannedCharge(term.key, charge, definition, amount, _condition(when), charge.details.text("section"))


def _gathering_hint(value: Type) -> str:
    """A sum is right only where the quantity varies too. Where just the price does, it bills the whole many times."""
    if value.step == DAY:
        return "weight a seasonal rate by the bill's days, as in kWh * mean(...); sum(...) is for each day's own amount"
    if value.step:
        return "if each interval has its own quantity, add it up with sum(...); if not, give the quantity by interval"
    axis = value.axes[0]
    return f"if each {axis} has its own quantity, add it up with sum(...); if one applies, pick it, as in Rate[{axis}]"


def adopt(planned: PlannedCharge, listing: Charge, when: Term | None) -> PlannedCharge:
    """A used leaf's charge, as the leaf that uses it lists it."""
    for key in listing.details.keys.keys() - {"name", "when", "section"}:
        message = f"`{key}` for {listing.name} belongs in the leaf that sets the charge"
        raise LeafwiseError(
            error("unknown-key", message, listing.details.keys[key].span, "only `when` and `section` can be added here")
        )
    planned = replace(planned, section=listing.details.text("section") or planned.section)
    if when is None:
        return planned
    return replace(planned, when=_condition(logic("and", when.site, [when, *filter(None, [planned.when])])))


def plan_information(term: Term, when: Term | None, definitions: dict[str, Definition]) -> PlannedInformation:
    if not isinstance(term, Ref):
        hint = f"name it in a formula, as in `Days: {term.site}`, and list that"
        raise LeafwiseError(error("unknown-name", f"{term.site} is not an input, a table or a formula", hint=hint))
    if term.type.step:
        message = f"{term.site} is {term.type.shape}, and a bill shows one value, or one for each label"
        raise type_rules.shape_error(term.site, message, "list a formula that gathers it, with sum(...) or max(...)")
    return PlannedInformation(definitions[term.key], term, _condition(when))


def unsplittable(plan: Plan) -> Iterator[Diagnostic]:
    for planned in plan.charges.values():
        if planned.charge.split and not parts_of(plan, planned).parts:
            message = f"{planned.charge.name} cannot be split, since it is not a sum of quantities times rates"
            hint = "remove `split`; or move any min, max or round of money into a charge of its own"
            yield error("bad-value", message, planned.charge.details.entries["split"].span, hint)


def _condition(when: Term | None) -> Term | None:
    if when:
        type_rules.require(when, "yes/no")
        if when.type.shape:
            message = f"`when` is one yes or no for the bill, and {when.site} is {when.type.shape}"
            raise type_rules.shape_error(when.site, message, "write any(...) or all(...) around it")
    return when
