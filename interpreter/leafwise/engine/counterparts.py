"""What a name, or a part of a formula, is under another plan: across refilings that rename, split or merge."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from weakref import WeakKeyDictionary

from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.sharing import is_subtotal, sharing_of
from leafwise.compiler.terms import Apply, Billed, BillFact, Constant, Lookup, Reduce, Ref, Term, operands, subterms
from leafwise.engine.renamed_keys import key_in


@dataclass(frozen=True, eq=False)
class _Total:
    """A term that is taken for the whole bill, and so needs a counterpart on the other plan's days."""

    term: Term
    holder: str
    """The key of the definition or the charge in which it is written."""
    place: str
    """What it is an operand of."""


class Counterparts:
    """From one plan's names and terms to another's."""

    def __init__(self, source: Plan, target: Plan) -> None:
        # Not the plans themselves, which would then never be freed.
        self._source, self._target = _Side(source), _Side(target)
        self._keys: dict[str, str | None] = {}

    def key(self, key: str) -> str | None:
        """The target's key for one of the source's definitions."""
        if key not in self._keys:
            self._keys[key] = key_in(self._source.definitions, key, self._target.top, self._target.definitions)
        return self._keys[key]

    def definition(self, key: str) -> Definition | None:
        """The same, if it also holds the same sort of value."""
        mine, theirs = self._source.definitions[key].type, self._target.definitions.get(self.key(key) or "")
        if not theirs or (mine.kind, mine.step, mine.axes) != (theirs.type.kind, theirs.type.step, theirs.type.axes):
            return None
        return theirs if mine.dimension == theirs.type.dimension or theirs.type.any_unit or mine.any_unit else None

    def charge(self, key: str) -> str | None:
        return twin if (twin := self.key(key)) in self._target.charges else None

    def term(self, term: Term) -> Term | None:
        """The target's term that stands where this one does, and differs only in figures or in how it is grouped."""
        return self._pairs.get(term)

    def billed(self, term: Billed) -> list[Billed] | None:
        """The target's calls of `billed` that stand for this one. Of several that are added, the first has all."""
        paired = self.term(term)
        return [paired] if isinstance(paired, Billed) else self._billed_sums.get(term)

    @property
    def totals(self) -> list[Term]:
        """The source's terms that are taken for the whole bill."""
        return [total.term for total in self._source.totals]

    def is_new(self, key: str) -> bool:
        """Whether one of the target's keys stands for nothing of the source's."""
        return key not in self._matched

    def is_new_charge(self, key: str) -> bool:
        return key not in self._matched_charges

    def new_charges_beside(self, key: str) -> list[str]:
        """The target's own charges in the leaf that sets one of the source's: those that it may have replaced."""
        leaf, charges = self._source.charges[key].revision.leaf, self._target.charges.values()
        return [charge.key for charge in charges if charge.revision.leaf == leaf and self.is_new_charge(charge.key)]

    @cached_property
    def is_regrouped(self) -> bool:
        """Whether the target takes a total of charges of its own, for which no term of the source's was found."""
        claimed = {*self._pairs.values(), *chain.from_iterable(self._billed_sums.values())}
        return bool(self._target.unclaimed(claimed, self.is_new_charge))

    @cached_property
    def _matched(self) -> set[str | None]:
        return set(map(self.key, self._source.definitions))

    @cached_property
    def _matched_charges(self) -> set[str | None]:
        return set(map(self.key, self._source.charges))

    @cached_property
    def _pairs(self) -> dict[Term, Term]:
        """Terms that are written alike are paired first. Then come those that add up charges which were regrouped."""
        source, target = self._source, self._target
        alike = dict(self._paired({}, partial(source.form, key_of=self.key), partial(target.form, key_of=str)))
        loose = {a: b for a, b in self._paired(alike, source.outline, target.outline) if self._regroups(a, b)}
        left_over = source.unclaimed({*alike, *loose}, self._is_lost)
        left_over |= target.unclaimed({*alike.values(), *loose.values()}, self.is_new)
        # Where a tax was split along with its charges, neither half stands for the whole.
        return alike | {a: b for a, b in loose.items() if not (self._replaces(a, b) and left_over & source.leaves(a))}

    @cached_property
    def _billed_sums(self) -> dict[Term, list[Billed]]:
        """Pairs `billed(A) + billed(B)` as `billed(A, B)` would be, where a formula has just one such sum left over."""
        source, target = self._source, self._target
        my_paired, their_paired = set(self._pairs), set(self._pairs.values())
        sums: dict[Term, list[Billed]] = {}
        for holder in dict.fromkeys(total.holder for total in source.totals):
            mine, theirs = source.billed_sum(holder, my_paired), target.billed_sum(self.key(holder), their_paired)
            if mine and theirs and len(mine) + len(theirs) > 2:
                sums |= {term: theirs if term is mine[0] else [] for term in mine}
        left_over = source.unclaimed(my_paired.union(sums), self._is_lost)
        left_over |= target.unclaimed(their_paired.union(*sums.values()), self.is_new)
        return {} if any(left_over & source.leaves(term) for term in sums) else sums

    def _is_lost(self, key: str) -> bool:
        return self.key(key) is None

    def _replaces(self, mine: Term, theirs: Term) -> bool:
        return any(map(self._is_lost, self._source.names(mine))) and any(map(self.is_new, self._target.names(theirs)))

    def _paired(
        self, taken: dict[Term, Term], mine_by: Callable[[Term], Hashable], theirs_by: Callable[[Term], Hashable]
    ) -> Iterator[tuple[Term, Term]]:
        """Within one formula, or among those that only one plan has, as many terms on each side are paired in order."""
        groups: dict[Hashable, tuple[list[Term], list[Term]]] = defaultdict(lambda: ([], []))
        for total in self._source.totals:
            if total.term not in taken:
                groups[self.key(total.holder), total.place, mine_by(total.term)][0].append(total.term)
        for total in self._target.totals:
            if total.term not in taken.values():
                holder = None if self.is_new(total.holder) else total.holder
                groups[holder, total.place, theirs_by(total.term)][1].append(total.term)
        for mine, theirs in groups.values():
            if len(mine) == len(theirs):
                yield from zip(mine, theirs, strict=True)

    def _regroups(self, mine: Term, theirs: Term) -> bool:
        """Whether two terms differ in names that only one of the plans has."""
        my_names, their_names = set(map(self.key, self._source.names(mine))), set(self._target.names(theirs))
        kept, new = my_names - {None}, set(filter(self.is_new, their_names))
        if isinstance(mine, Billed):
            return not kept or bool(kept & their_names)
        is_split = len(self._source.names(mine)) != len(self._target.names(theirs))
        return kept == their_names - new and (is_split or bool(new) or None in my_names)


class _Side:
    """One of the two plans."""

    def __init__(self, plan: Plan) -> None:
        self.top, self.definitions, self.charges, self._listed = plan.top, plan.definitions, plan.charges, plan.listed
        self._sharing = sharing_of(plan)

    @cached_property
    def totals(self) -> list[_Total]:
        bodies = [(key, definition.body) for key, definition in self.definitions.items()]
        conditions = [(key, charge.when) for key, charge in self.charges.items()]
        return [total for key, root in (*bodies, *conditions) if root for total in self._totals_in(key, root)]

    def _totals_in(self, holder: str, root: Term) -> Iterator[_Total]:
        inside_subtotals: set[Term] = set()
        for term in subterms(root):
            traits = self._sharing.of(term)
            if isinstance(term, Billed):
                yield _Total(term, holder, "billed")
            if is_subtotal(term, self.charges):
                if term not in inside_subtotals:
                    yield _Total(term, holder, "subtotal")
                inside_subtotals.update(operands(term))
                continue
            place = term.function.name if isinstance(term, Apply) else type(term).__name__
            for operand in operands(term):
                is_taken_whole = not traits.is_amount or operand not in (*traits.shared, *traits.factors)
                if is_taken_whole and self._sharing.of(operand).is_amount and not is_subtotal(operand, self.charges):
                    yield _Total(operand, holder, place)

    def billed_sum(self, holder: str | None, paired: set[Term]) -> list[Billed]:
        """A formula's unpaired calls of `billed`, if they are all added together and name no charge twice."""
        body = self.definitions[holder].body if holder in self.definitions and holder else None
        terms = list(subterms(body)) if body else []
        calls = [term for term in terms if isinstance(term, Billed) and term not in paired]
        names = [key for call in calls for key in self.names(call)]
        is_one_sum = any(set(calls) <= set(_addends(term)) for term in terms)
        return calls if is_one_sum and len(names) == len(set(names)) else []

    def names(self, term: Term) -> list[str]:
        """The keys of the amounts and charges that are written in a term."""
        keys: list[str] = []
        for part in subterms(term):
            if isinstance(part, Billed):
                keys += (
                    key for name in part.selectors for key in self._listed.get(name, (name,)) if key in self.charges
                )
            elif isinstance(part, Ref) and self._sharing.of(part).is_amount:
                keys.append(part.key)
        return keys

    def leaves(self, term: Term) -> set[str]:
        return {self.definitions[key].scope.revision.leaf for key in self.names(term)}

    def unclaimed(self, paired: set[Term], is_unmatched: Callable[[str], bool]) -> set[str]:
        """The leaves with a charge that the other plan lacks, and of which only unpaired terms take a total."""
        names = {key for total in self.totals if total.term not in paired for key in self.names(total.term)}
        names -= {key for term in paired for key in self.names(term)}
        return {self.charges[key].revision.leaf for key in names if key in self.charges and is_unmatched(key)}

    def form(self, term: Term, key_of: Callable[[str], str | None]) -> Hashable:
        """All of a term but its figures, and but the order in which it adds and multiplies."""
        inner = [self.form(operand, key_of) for operand in operands(term)]
        match term:
            case Ref():
                return _sort_of(term), key_of(term.key) or f"no {term.key}"
            case Billed():
                return frozenset(key_of(key) or f"no {key}" for key in self.names(term))
            case Apply() if term.function.name in ("+", "*"):
                return term.function.name, len(inner), frozenset(inner)
            case Apply():
                return term.function.name, *inner
            case Reduce():
                return _sort_of(term), term.aggregate.name, term.bills, bool(term.where), *inner
            case BillFact():
                return term.name
            case Constant() if term.type.kind == "text":
                return term.value
            case Lookup():
                return term.axis, *inner
        return _sort_of(term), type(term).__name__, *inner

    def outline(self, term: Term) -> Hashable:
        """A term's form with no names in it, and with a sum of like terms taken as one."""
        if isinstance(term, Billed):
            return "billed"
        if isinstance(term, Ref) or not self._sharing.of(term).is_amount:
            return _sort_of(term), self._sharing.of(term).is_amount
        inner = frozenset(map(self.outline, operands(term)))
        name = term.function.name if isinstance(term, Apply) else type(term).__name__
        return next(iter(inner)) if name == "+" and len(inner) == 1 else (name, inner)


_KNOWN: "WeakKeyDictionary[Plan, WeakKeyDictionary[Plan, Counterparts]]" = WeakKeyDictionary()


def counterparts(source: Plan, target: Plan) -> Counterparts:
    by_target = _KNOWN.setdefault(source, WeakKeyDictionary())
    if target not in by_target:
        by_target[target] = Counterparts(source, target)
    return by_target[target]


def key_in_plan(definition: Definition, source: Plan, target: Plan) -> str | None:
    return definition.key if source is target else counterparts(source, target).key(definition.key)


def _addends(term: Term) -> Iterator[Term]:
    if isinstance(term, Apply) and term.function.name == "+":
        for operand in term.arguments:
            yield from _addends(operand)
    else:
        yield term


def _sort_of(term: Term) -> Hashable:
    return term.type.kind, term.type.dimension, term.type.step, term.type.axes
