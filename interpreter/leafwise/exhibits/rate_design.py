"""`revenue --solve`: the rates that meet a revenue target, and a proposed revision that has them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from leafwise.books.registry import BOOK_FILE, BookRegistry
from leafwise.compiler.planner import Planner
from leafwise.compiler.terms import Term
from leafwise.diagnostics import Diagnostic, LeafwiseError, error, listed, quoted, suggestion, usage, warning
from leafwise.exhibits.matching import named_charges
from leafwise.exhibits.prices import Price, Pricing
from leafwise.exhibits.proof import NEW, Proof
from leafwise.exhibits.proposals import write_proposal
from leafwise.exhibits.revenue import revenue_proof
from leafwise.exhibits.written_rates import WrittenRate, edited_lines, written_rates
from leafwise.results.revenue import RevenueProof, SolvedRate
from leafwise.symbolic import solving
from leafwise.values.currencies import money_text
from leafwise.values.numbers import decimal_text, places_needed, to_decimal
from leafwise.values.units import parse_amount

_FEWEST_PLACES, _FEWEST_DIGITS = 2, 3


def design_rates(
    proof: Proof,
    names: Sequence[str],
    target_text: str,
    over: Sequence[str],
    step: str | None,
    write: bool,
    effective: date | None,
) -> RevenueProof:
    """The proof at the rounded rates. The rates are those of its second side."""
    prices = proof.sides[NEW].on(proof.day)
    book = prices.plan.revision.book
    target = parse_amount(target_text, book.money, "the target")
    rates = list({rate.node: rate for name in names for rate in written_rates(prices, name)}.values())
    charges = _charge_keys(proof, over)
    exact = _solved(proof, rates, charges, target)
    solved = {rate: _rounded(rate, exact[rate], step) for rate in rates}
    values = {rate: rounded.value for rate, rounded in solved.items()}

    registry = _with_values(proof.sides[NEW].planner.registry, values)
    revised = Pricing(Planner(registry), registry.find(str(proof.sides[NEW].reference)), proof.sides[NEW].given)
    final = Proof([proof.sides[0], revised], proof.table, proof.day)
    result, unsolved = revenue_proof(final), revenue_proof(proof)
    result = replace(
        result,
        revisions=unsolved.revisions,
        diagnostics=(*_changes_of_sign(solved), *result.diagnostics),
        solved=tuple(solved.values()),
        target=to_decimal(target, book.currency.places),
        over=tuple(over),
        residual=to_decimal(_revenue(final.revenues[NEW], charges) - target, book.currency.places),
    )
    if not write:
        return result
    path, findings = write_proposal(proof.sides[NEW].planner.registry, prices.plan.revision, values, effective)
    return replace(result, written=path, diagnostics=(*result.diagnostics, *findings))


def _charge_keys(proof: Proof, over: Sequence[str]) -> set[str]:
    """The charges that the target is for."""
    lists, keys = proof.sides[NEW].lists.values(), set[str]()
    every_key = [charge.key for prices in lists for charge in prices.names]
    for name in over:
        if not (named := {charge.key for prices in lists for charge in named_charges(prices, name)[1]}):
            message = f"{quoted(name)} is not a charge of {proof.sides[NEW].reference}"
            raise LeafwiseError(error("unknown-name", message, hint=suggestion(name, every_key, "charges")))
        keys |= named
    return keys or set(every_key)


def _revenue(revenues: Mapping[Any, Any], charges: set[str]) -> Any:
    return sum((revenue.amount for row, revenue in revenues.items() if row.price.charge.key in charges), Fraction())


def _solved(proof: Proof, rates: list[WrittenRate], charges: set[str], target: Fraction) -> dict[WrittenRate, Fraction]:
    """Each rate in its own unit. One is the unknown itself; several are each their present value times it."""
    multiples = {rate: rate.amount if len(rates) > 1 else rate.unit.factor for rate in rates}
    subject, currency = listed(rate.name for rate in rates), rates[0].definition.scope.revision.book.currency
    if not any(multiples.values()):
        hint = "give them figures in the ratios that you want"
        raise LeafwiseError(error("no-solution", f"{subject} are all zero, so no factor changes them", hint=hint))

    def money(amount: Fraction) -> str:
        return money_text(to_decimal(amount, currency.places), currency.code)

    revenue = _revenue(proof.worked(NEW, lambda price: _rate_expression(price, multiples)), charges)
    if not solving.depends_on_unknown(revenue):
        present = _revenue(proof.revenues[NEW], charges)
        verdict = "any value meets" if present == target else "no value meets"
        message = f"{verdict} the target: the revenue of these charges is {money(present)} whatever {subject} may be"
        hint = "solve for a rate of a charge that the target is for, and that has a quantity which is not zero"
        raise LeafwiseError(error("no-solution", message, rates[0].node.span, hint))
    roots = solving.solutions(revenue, target)
    if roots and len(rates) > 1:
        # A factor that would turn every rate's sign is no rival to one that does not.
        roots = [root for root in roots if root > 0] or roots
    if roots == []:
        hint = "check the target, and any cap or floor on the rate"
        message = f"there is no solution: no value of {subject} raises {money(target)}"
        raise LeafwiseError(error("no-solution", message, rates[0].node.span, hint))
    if roots is None or len(roots) > 1:
        which = "a whole range of values" if roots is None else listed(map(decimal_text, roots))
        which += f" {rates[0].unit.text}" if roots and len(rates) == 1 else " as the factor" if roots else ""
        message = f"there is more than one solution for {subject}: {which.rstrip()}"
        hint = "write the one that you want in the revision, and run the proof without --solve"
        raise LeafwiseError(error("no-solution", message, rates[0].node.span, hint))
    return {rate: roots[0] * multiple / rate.unit.factor for rate, multiple in multiples.items()}


def _rate_expression(price: Price, multiples: dict[WrittenRate, Fraction]) -> Any:
    prices, rate = price.prices, price.planned and price.planned.rate
    assert rate

    def value_of(term: Term, labels: Mapping[str, str]) -> Fraction | bool | str | None:
        value = prices.value(term, labels, [])
        return next(iter(value.cells()))[1] if value else None

    nodes = {written.node: multiple for written, multiple in multiples.items()}
    translation = solving.RateTranslation(prices.plan, prices.day_of(rate), price.labels, nodes, value_of)  # type: ignore[arg-type]
    return translation.of(rate) * price.unit.factor


def _rounded(rate: WrittenRate, exact: Fraction, step_text: str | None) -> SolvedRate:
    """With no step given, to the places that the rate is written to, or more if those are few."""
    unit = rate.unit
    if step_text is None:
        leading_zeros = -Decimal(decimal_text(exact)).adjusted() - 1 if exact else 0
        step = Fraction(1, 10 ** max(rate.places, _FEWEST_PLACES, leading_zeros + _FEWEST_DIGITS))
    else:
        step = parse_amount(step_text, unit, f"the step of {rate.name}") / unit.factor
    if step <= 0 or (places := places_needed(step)) is None:
        raise usage(f"the step {quoted(str(step_text))} is not a decimal above zero", "write it like 0.00001")
    value = to_decimal(Fraction(to_decimal(exact / step, 0)) * step, places)
    return SolvedRate(rate.name, unit.text, rate.amount / unit.factor, exact, value, step)


def _with_values(registry: BookRegistry, values: dict[WrittenRate, Decimal]) -> BookRegistry:
    """The books, with these rates changed in whichever files hold them."""
    by_file: dict[tuple[str, str], dict[WrittenRate, Decimal]] = {}
    for rate, value in values.items():
        revision = rate.definition.scope.revision
        file = BOOK_FILE if rate.node.source is revision.book.root.source else revision.file
        by_file.setdefault((revision.book.name, file), {})[rate] = value
    for (book, file), in_file in by_file.items():
        registry = registry.including(registry.folder(book).with_files({file: "\n".join(edited_lines(in_file))}))
    return registry


def _changes_of_sign(solved: dict[WrittenRate, SolvedRate]) -> Iterator[Diagnostic]:
    for written, rate in solved.items():
        if rate.exact * (rate.was or 1) < 0:
            message = f"{rate.name} has to change its sign to meet the target, which is a total and not an increase"
            yield warning("implausible", message, written.node.span, "check the target, and the charges it is for")
