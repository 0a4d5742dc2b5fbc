"""What tells a charge's parts apart: a key that holds across revisions, and a title for the bill."""

from collections import Counter
from dataclasses import dataclass, replace

from leafwise.compiler.functions import apply
from leafwise.compiler.parts.conditions import name_of, spaced
from leafwise.compiler.parts.expansion import title_of
from leafwise.compiler.parts.products import Product, is_zero, resolved
from leafwise.compiler.plan import Plan
from leafwise.compiler.sharing import sharing_of
from leafwise.compiler.terms import (
    Apply,
    BillFact,
    Constant,
    Fallback,
    Lookup,
    Reduce,
    Ref,
    Term,
    is_call,
    operands,
    subterms,
)
from leafwise.syntax.printer import to_text
from leafwise.values.units import DAYS, MONTHS, PURE


@dataclass(frozen=True, eq=False)
class Block:
    """The part of a quantity that lies between two limits."""

    whole: Term
    start: Term | None
    end: Term | None


@dataclass(frozen=True)
class PartName:
    words: tuple[str, ...] = ()
    title_words: tuple[str, ...] = ()
    blocks: tuple[Block, ...] = ()
    """From the outermost to the innermost."""
    block_number: str = ""
    """Such as `2`; or `1.2`, for the second block inside the first. Empty for a block that has no others beside it."""

    @property
    def key(self) -> tuple[str, ...]:
        return (*self.words, f"block {self.block_number}") if self.block_number else self.words

    def after(self, word: str) -> "PartName":
        """With a word put first, in place of those that it spells out."""
        if not word:
            return self

        def rest(words: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(other for other in words if f" {spaced(other)} ".lower() not in f" {spaced(word)} ".lower())

        return replace(
            self,
            words=(word, *rest(self.words)),
            title_words=(word if len(word.rpartition("_")[2]) == 1 else spaced(word), *rest(self.title_words)),
        )


def part_names(products: list[Product], plan: Plan) -> list[PartName]:
    """Each part is named for its period, label or block; then, only where that is not enough, for what it prices."""
    names = [_by_conditions(product, plan) for product in products]
    subjects = [_subject(product, name, plan) for product, name in zip(products, names, strict=True)]
    for position, product in enumerate(products):
        if product.names:
            names[position] = names[position].after(product.names[-1])
        elif len(set(subjects)) > 1:
            names[position] = names[position].after(subjects[position])
    names = _numbered(names, plan)
    outer_names = [product.names[0] if product.names else "" for product in products]
    prices = [_price_name(product, plan) for product in products]
    for words in outer_names, subjects, prices, [f"part {position + 1}" for position in range(len(products))]:
        counts = Counter(name.key for name in names)
        names = [name.after(word) if counts[name.key] > 1 else name for name, word in zip(names, words, strict=True)]
    return names


def _by_conditions(product: Product, plan: Plan) -> PartName:
    conditions = (*product.conditions, *product.outcomes)
    tallies = (resolved(measure, plan) for measure in product.measures if measure.type.dimension == PURE)
    periods = [name_of(tally) for tally in tallies if isinstance(tally, Reduce) and tally.aggregate.name == "share"]
    if any(is_call(measure, "invert") for measure in product.measures):
        # A period's share of the whole, as in kWh["peak"] / Total_kWh.
        periods += (_described(measure, plan) for measure in product.measures if isinstance(measure, Lookup))
    words = dict.fromkeys((*periods, *(condition.words for condition in conditions)))
    title_words = dict.fromkeys((*map(spaced, periods), *(condition.title for condition in conditions)))
    blocks = next(filter(None, (_blocks(measure, plan) for measure in product.measures)), ())
    return PartName(tuple(filter(None, words)), tuple(filter(None, title_words)), blocks)


def _numbered(names: list[PartName], plan: Plan) -> list[PartName]:
    """Blocks are counted in the order written, among parts whose other words include one another's."""
    paths = [tuple(map(_limits_text, name.blocks)) for name in names]
    if len(set(paths)) == 1:
        return [name if _has_filed_limits(name, plan) else replace(name, blocks=()) for name in names]
    word_sets, numbered = [frozenset(name.words) for name in names], []
    for name, path, words in zip(names, paths, word_sets, strict=True):
        alike = (others <= words or others >= words for others in word_sets)
        peers = [peer for peer, is_alike in zip(paths, alike, strict=True) if peer and is_alike]
        numbers = []
        for depth, limits in enumerate(path):
            siblings = dict.fromkeys(peer[depth] for peer in peers if peer[:depth] == path[:depth] and peer[depth:])
            numbers.append(str(list(siblings).index(limits) + 1))
        numbered.append(replace(name, block_number=".".join(numbers) if len(set(peers)) > 1 else ""))
    return numbered


def _has_filed_limits(name: PartName, plan: Plan) -> bool:
    """`max(Imported - Exported, 0)` has the form of a block, but nobody calls it one."""
    limits = [limit for block in name.blocks for limit in (block.start, block.end) if limit]
    return bool(limits) and not any(sharing_of(plan).of(limit).is_customers for limit in limits)


def _limits_text(block: Block) -> str:
    return " to ".join(str(limit.site) if limit else "" for limit in (block.start, block.end))


def _blocks(quantity: Term, plan: Plan) -> tuple[Block, ...]:
    block = _block(resolved(quantity, plan), plan)
    return (*_blocks(block.whole, plan), block) if block else ()


def _block(term: Term, plan: Plan) -> Block | None:
    """`block(...)`, or the same written with `min` and `max`."""
    match term:
        case Apply(arguments=(whole, start, *end)) if is_call(term, "block"):
            return Block(whole, None if is_zero(start, plan) else start, end[0] if end else None)
        case Apply(arguments=(first, _)) if is_call(term, "+") and is_call(first, "block"):
            return _block(first, plan)
        case Apply(arguments=(first, second)) if is_call(term, "min"):
            whole, limit = (second, first) if isinstance(resolved(first, plan), Constant) else (first, second)
            above = _block(whole, plan)
            if above and above.start and not above.end:
                return replace(above, end=apply("+", term.site, above.start, limit))
            return Block(whole, None, limit)
        case Apply(arguments=(first, second)) if is_call(term, "max") and is_zero(first, plan) != is_zero(second, plan):
            return _excess(second if is_zero(first, plan) else first, plan)
    return None


def _excess(difference: Term, plan: Plan) -> Block | None:
    if not is_call(difference, "+") or len(operands(difference)) != 2:
        return None
    whole, less = operands(difference)
    is_subtracted = is_call(less, "negate") or (isinstance(less, Constant) and str(less.value).startswith("-"))
    if not is_subtracted:
        return None
    start, below = apply("negate", less.site, less), _block(whole, plan)
    return replace(below, start=start) if below and not below.start else Block(whole, start, None)


def _subject(product: Product, name: PartName, plan: Plan) -> str:
    """What the part's quantity measures."""
    if name.blocks:
        return _described(name.blocks[0].whole, plan)
    measures = sorted(product.measures, key=lambda measure: measure.type.dimension in (PURE, DAYS, MONTHS))
    return _described(measures[0], plan) if measures else "fixed"


def _described(term: Term, plan: Plan) -> str:
    match term:
        case Ref():
            return title_of(term, plan)
        case Lookup(label=Constant(value=str(label))):
            return label
        case Reduce():
            return (name_of(term.where) if term.where else "") or _described(term.value, plan)
        case Fallback():
            return _described(term.options[0], plan)
        case BillFact():
            return "fixed" if term.name == "bill_months" else term.name.removeprefix("bill_")
    return to_text(term.site.expr)


def _price_name(product: Product, plan: Plan) -> str:
    terms = (term for rate in product.rates for term in subterms(rate))
    return next((_described(term, plan) for term in terms if isinstance(term, Ref | Lookup)), "")
