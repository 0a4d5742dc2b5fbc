"""The "was, now" list of prices with which a comparison opens."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from leafwise.books.model import Formula, Table
from leafwise.compiler.parts.planned import PlannedPart, parts_of
from leafwise.compiler.parts.rates import Rates
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Constant, Term, subterms
from leafwise.results.diff import Change, PriceChange
from leafwise.results.figures import figure, rate_text
from leafwise.symbolic.comparing.equivalence import PlanPair
from leafwise.symbolic.counterexamples.confirmation import run_trial
from leafwise.syntax.tree import Number
from leafwise.values.periods import Period
from leafwise.values.units import MONEY, Unit

_MOST_PLACES = 12
_Figures = dict[tuple[str, ...], Fraction]


@dataclass(frozen=True)
class _ListedPrice:
    title: str
    unit: str
    rate: Fraction | None
    """None if the tariff alone does not settle it."""
    text: str
    limits: str = ""
    term: Term | None = None
    quantity: Term | None = None
    labels: tuple[str, ...] = ()

    def beside(self, other: "_ListedPrice | None") -> str:
        """Its text, with its block's limits if the other's differ."""
        return f"{self.text} ({self.limits})" if other and self.limits and self.limits != other.limits else self.text


def price_changes(pair: PlanPair, charges: Iterable[Change]) -> Iterator[PriceChange]:
    """The rates of the charges' parts that differ; then the named prices that differ, and that no such rate shows."""
    # One day for both, so that a statement which they share shows no change.
    day = Period.of_day(max(pair.old.revision.effective, pair.new.revision.effective))
    shown: set[Definition] = set()
    for change in (change for change in charges if change.verdict != "equivalent"):
        old, new = _charge_prices(pair.old, change.old, day), _charge_prices(pair.new, change.new, day)
        changes = list(_differing(change.name, _under_new_keys(pair, old, new), new))
        yield from changes or _amount_changes(pair, change)
        terms = (new[price.part].term for price in changes if price.new is not None)
        shown.update(pair.new.reached(terms), [pair.new.definitions[change.new]] if changes and change.new else ())
    for after, before in pair.twins.items():
        if after not in shown and _is_named_price(before) and _is_named_price(after) and not pair.agrees(after):
            yield from _differing(after.key, _named_prices(pair.old, before, day), _named_prices(pair.new, after, day))


def _under_new_keys(
    pair: PlanPair, old: dict[str, _ListedPrice], new: dict[str, _ListedPrice]
) -> dict[str, _ListedPrice]:
    """A renaming changes a part's key. A lost part is known for a gained one by its quantity."""
    lost, gained = [key for key in old if key not in new], [key for key in new if key not in old]

    def prices_the_same(before: _ListedPrice, after: _ListedPrice) -> bool:
        if not (before.quantity and after.quantity) or (before.labels, before.unit) != (after.labels, after.unit):
            return False
        return pair.agree_in_parts(before.quantity, after.quantity)

    candidates = [(was, now) for was in lost for now in gained if prices_the_same(old[was], new[now])]
    renamed: dict[str, str] = {}
    # Those that kept their rate are paired first.
    for was, now in sorted(candidates, key=lambda keys: old[keys[0]].text != new[keys[1]].text):
        if was not in renamed and now not in renamed.values():
            renamed[was] = now
    return {renamed.get(key, key): price for key, price in old.items()}


def _amount_changes(pair: PlanPair, change: Change) -> Iterator[PriceChange]:
    """The sums of money that differ in a charge's formula and are no rates, such as a minimum or a cap."""
    if not (change.old and change.new):
        return
    old, new = _written_amounts(pair.old, change.old), _written_amounts(pair.new, change.new)
    if old.keys() == new.keys():
        yield from _differing(change.name, old, new)


def _written_amounts(plan: Plan, key: str) -> dict[str, _ListedPrice]:
    body = plan.definitions[key].body
    numbers = [term for term in subterms(body) if isinstance(term, Constant) and term is not body] if body else []
    amounts = [term for term in numbers if term.type.dimension == MONEY and isinstance(term.site.expr, Number)]
    prices = {}
    for count, term in enumerate(sorted(amounts, key=lambda term: term.site.expr.start), 1):
        title, amount = f"amount {count}" if len(amounts) > 1 else "amount", abs(Fraction(term.value))
        currency = plan.revision.book.currency
        prices[title] = _ListedPrice(title, "", amount, currency.before(figure(amount, currency.places, _MOST_PLACES)))
    return prices


def _differing(name: str, old: dict[str, _ListedPrice], new: dict[str, _ListedPrice]) -> Iterator[PriceChange]:
    for key, price in (old | new).items():
        before, after = old.get(key), new.get(key)
        if before and after and (before.text, before.limits) == (after.text, after.limits):
            continue
        if not (before and after) and price.rate is None:
            continue
        was, now = before.beside(after) if before else "none", after.beside(before) if after else "none"
        has_one_block = not (before and after) or before.limits == after.limits
        title = ", ".join(filter(None, (price.title, price.limits))) if has_one_block else key
        old_rate, new_rate = (side.rate if side and side.unit == price.unit else None for side in (before, after))
        yield PriceChange(name, key, title, price.unit, old_rate, new_rate, was, now)


def _charge_prices(plan: Plan, key: str | None, day: Period) -> dict[str, _ListedPrice]:
    prices = {}
    for part in parts_of(plan, plan.charges[key]).parts if key else ():
        limits = _limits(plan, part, day)
        rates = _figures(plan, part.rate, day) if part.rate and Rates(plan).is_filed(part.rate) else {}
        if not rates:
            prices[part.key()] = _ListedPrice(", ".join(part.name.title_words), part.unit.text, None, "varies", limits)
        for labels, rate in rates.items():
            title, rate_per_unit = ", ".join((*labels, *part.name.title_words)), rate * part.unit.factor
            text = _rate_text(plan, rate_per_unit, part.unit)
            price = _ListedPrice(title, part.unit.text, rate_per_unit, text, limits, part.rate, part.quantity, labels)
            prices[part.key(labels)] = price
    # A title leaves out conditions such as a voltage, which the key spells out.
    titles = Counter((price.title, price.limits) for price in prices.values())
    return {
        key: replace(price, title=key) if titles[price.title, price.limits] > 1 else price
        for key, price in prices.items()
    }


def _is_named_price(definition: Definition) -> bool:
    is_figure = isinstance(definition.entry, Formula) and isinstance(definition.body, Constant)
    is_money = definition.type.kind == "number" and definition.type.dimension.power_of("money") == 1
    return is_money and not definition.type.step and (is_figure or isinstance(definition.entry, Table))


def _named_prices(plan: Plan, definition: Definition, day: Period) -> dict[str, _ListedPrice]:
    unit, prices = Unit.natural(MONEY / definition.type.dimension), {}
    for labels, rate in _figures(plan, definition.reference, day).items():
        key = ", ".join(labels)
        prices[key] = _ListedPrice(key, unit.text, rate * unit.factor, _rate_text(plan, rate * unit.factor, unit))
    return prices


def _figures(plan: Plan, term: Term, day: Period) -> _Figures:
    """A term's values by label; none if it needs an input, or changes with time."""
    values = {} if term.type.step else run_trial(plan, term, day, {}).values
    return {tuple(filter(None, labels)): value for labels, value in values.items() if isinstance(value, Fraction)}


def _limits(plan: Plan, part: PlannedPart, day: Period) -> str:
    def text(limit: Term, unit: Unit) -> str:
        value = _figures(plan, limit, day).get(()) if Rates(plan).is_filed(limit) else None
        return str(limit.site) if value is None else unit.around(figure(value / unit.factor))

    texts = []
    for block in part.name.blocks:
        start, end = (text(limit, block.whole.type.unit) if limit else "" for limit in (block.start, block.end))
        texts.append(f"{start} to {end}" if start and end else f"first {end}" if end else f"over {start or 0}")
    return ", ".join(texts)


def _rate_text(plan: Plan, rate: Fraction, unit: Unit) -> str:
    is_percentage = unit.dimension == MONEY
    text = rate_text(rate, plan.revision.book.currency, _MOST_PLACES, is_percentage=is_percentage)
    return f"{text}/{unit.text}" if unit.text and not is_percentage else text
