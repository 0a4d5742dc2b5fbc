"""Blocks that hold nothing, that overlap their neighbours, or that leave a gap between them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, permutations

from leafwise.check.lints.limit_cases import LimitCase, in_each_case
from leafwise.check.lints.slices import Slice, slice_of, slices_in
from leafwise.compiler.plan import Plan, formula_behind
from leafwise.compiler.polynomials import Polynomial
from leafwise.compiler.terms import Apply, Constant, Term, subterms
from leafwise.diagnostics import Diagnostic, warning

_MOST_SLICES = 60
_USE_TIERS = "tiers(x, first ... at ..., next ... at ..., rest at ...) works the limits out from the sizes"


@dataclass(frozen=True)
class Extent:
    """A slice with its limits worked out, in one case."""

    piece: Slice
    quantity: Polynomial
    start: Polynomial
    end: Polynomial | None
    label: str = ""

    def __str__(self) -> str:
        return f"{self.piece.term.site}{self.label and f' for {self.label}'}"


def block_warnings(plan: Plan) -> Iterator[Diagnostic]:
    bodies = [named.body for named in plan.definitions.values() if named.body]
    for term in (term for body in bodies for term in subterms(body)):
        if isinstance(term, Apply) and term.function.name == "block":
            yield from _emptiness(term, plan)
    for body in (body for body in bodies if body.type.dimension.power_of("money") > 0):
        yield from _seams(list(islice(slices_in(body, plan), _MOST_SLICES + 1)), plan, body)
    lines = [list(islice(slices_in(charge.amount, plan), 2)) for charge in plan.selected([""])]
    yield from _seams([pieces[0] for pieces in lines if len(pieces) == 1], plan, None)


def _total(terms: Iterable[Term], case: LimitCase) -> Polynomial:
    return sum(map(case.expand, terms), Polynomial())


def _emptiness(block: Apply, plan: Plan) -> Iterator[Diagnostic]:
    """A table may give one class a block of no size, so that is a slip only if it is so in every case."""
    quantity, start, *end = block.arguments
    outer = slice_of(formula_behind(quantity, plan.definitions) or quantity, plan, may_nest=False)
    bounds: list[tuple[tuple[Term, ...], tuple[Term, ...], str]] = []
    if end:
        bounds.append((tuple(end), (), f"{end[0].site}, where it ends"))
    if outer and outer.end:
        bounds.append((outer.end, outer.start, f"the size of {quantity.site}"))
    for upper, less, words in bounds:
        cases = list(in_each_case(plan, [start, *upper, *less], partial(_room, upper, (start, *less))))
        # A limit of zero is how a table or a named figure turns a block off.
        is_turned_off = not isinstance(upper[0], Constant) and all(not top for _, (top, _) in cases)
        reversed_in = [case.words for case, (top, room) in cases if (-room).is_positive and top]
        if reversed_in or (
            cases and not is_turned_off and all(not room or (-room).is_positive for _, (_, room) in cases)
        ):
            message = f"this block holds nothing{''.join(reversed_in[:1])}: {start.site} is not below {words}"
            hint = f"a block takes its two limits, not its size; {_USE_TIERS}"
            yield warning("doubtful-block", message, block.site.span, hint)


def _room(upper: tuple[Term, ...], lower: tuple[Term, ...], case: LimitCase) -> tuple[Polynomial, Polynomial]:
    return _total(upper, case), _total(upper, case) - _total(lower, case)


def _seams(pieces: list[Slice], plan: Plan, body: Term | None) -> Iterator[Diagnostic]:
    """Judges the slices of one formula, which is `body`; or else those of the lines that have one each."""
    is_one_of_many = any(_tier_axis(piece) for piece in pieces)
    if len(pieces) > _MOST_SLICES or (len(pieces) < 2 and not is_one_of_many):
        return
    terms = [term for piece in pieces for term in piece.terms]
    for case, extents in in_each_case(plan, terms, lambda case: [e for p in pieces for e in _extents(p, case)]):
        by_quantity: dict[Polynomial, list[Extent]] = defaultdict(list)
        for extent in extents:
            by_quantity[extent.quantity].append(extent)
        for quantity, group in by_quantity.items():
            has_kin = any(other != quantity and other.unknowns & quantity.unknowns for other in by_quantity)
            is_plain = all(extent.piece.is_block and not extent.piece.is_subtracted for extent in group)
            is_one_set = body is not None and is_plain and not has_kin
            yield from _mismatches(_without_whole_sets(group, body), case.words, is_one_set=is_one_set)


def _tier_axis(piece: Slice) -> str | None:
    """The axis along which a table of limits cuts one quantity, as in `sum(block(kWh, From, To) * Rate)`."""
    axes = (axis for limit in piece.terms[1:] for axis in limit.type.axes)
    return next((axis for axis in axes if axis not in piece.quantity.type.axes), None)


def _extents(piece: Slice, case: LimitCase) -> Iterator[Extent]:
    axis = _tier_axis(piece)
    for label in case.labels(axis) if axis else [""]:
        within = case.given(axis, label) if axis else case
        start, end = _total(piece.start, within), _total(piece.end, within) if piece.end else None
        if start != end and (start or end):
            yield Extent(piece, case.expand(piece.quantity), start, end, label)


def _without_whole_sets(group: list[Extent], body: Term | None) -> list[Extent]:
    """Another formula that has several of the slices is judged by itself, and what is added to it is a surcharge."""
    homes = [extent.piece.term.site.formula for extent in group]
    is_home = [body is None or home is body.site.formula or homes.count(home) == 1 for home in homes]
    return group if all(is_home) else []


def _mismatches(group: list[Extent], case_words: str, *, is_one_set: bool) -> Iterator[Diagnostic]:
    """Two slices that are loose at the ends which face each other are a slip. In one set, so are more."""
    in_order = [extent for extent in group if extent.end is None or not (extent.start - extent.end).is_positive]
    for lower, upper in permutations(in_order, 2):
        if not lower.piece.can_meet(upper.piece) or lower.piece.is_subtracted != upper.piece.is_subtracted:
            continue
        fault = _fault(lower, upper, group, is_one_set=is_one_set)
        if fault:
            hint = f"start each block where the one before it ends; {_USE_TIERS}"
            if fault == "leaves a gap after":
                hint += ". If the gap is free, give it a block at a price of zero"
            span, other = upper.piece.term.site.span, lower.piece.term.site.span
            related = [other.labelled("its neighbour")] if other != span else []
            yield warning("doubtful-block", f"{upper} {fault} {lower}{case_words}", span, hint, *related)


def _fault(lower: Extent, upper: Extent, group: list[Extent], *, is_one_set: bool) -> str | None:
    is_loose_start = bool(upper.start) and all(other.end != upper.start for other in group)
    starts_later = (upper.start - lower.start).is_positive
    if lower.end is None:
        follows_another = any(other.end == lower.start for other in group)
        is_last_tier = is_loose_start and starts_later and follows_another
        return "overlaps" if is_one_set and is_last_tier else None
    if any(other.start == lower.end for other in group):
        return None
    ends_later = upper.end is None or (upper.end - lower.end).is_positive
    if (lower.end - upper.start).is_positive and ends_later:
        return "overlaps" if is_one_set or (is_loose_start and starts_later) else None
    is_next = not any((other.start - lower.start).is_positive and _starts_before(other, upper) for other in group)
    is_gap = is_loose_start and is_next and (upper.start - lower.end).is_positive
    return "leaves a gap after" if is_one_set and is_gap else None


def _starts_before(extent: Extent, other: Extent) -> bool:
    """Whether it does or may."""
    return extent.start != other.start and not (extent.start - other.start).is_positive
