"""What a plan reads from another: on a bill that straddles the two, from an earlier bill, or with `at`.

The engine matches such values by name and by how formulas are written. So an edit that leaves every formula equal can
still change bills, by changing what is matched, or what the other plan has under a name.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from leafwise.check.base.amounts import Versions
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.sharing import is_subtotal, sharing_of
from leafwise.compiler.terms import AsOf, Billed, Constant, Ref, Term, subterms
from leafwise.diagnostics import Span
from leafwise.engine.counterparts import counterparts
from leafwise.engine.evaluation_frames import Cycle
from leafwise.engine.straddles import rule_of
from leafwise.symbolic.comparing.equivalence import line_term
from leafwise.symbolic.dependencies import all_terms
from leafwise.values.periods import Period


@dataclass(frozen=True)
class _Link:
    """Something of one plan's, and what stands for it in the other."""

    role: str
    ours: Definition | Term
    theirs: Definition | None = None
    value: Term | None = None
    """What is read from the other plan."""

    @cached_property
    def name(self) -> str:
        return self.ours.key if isinstance(self.ours, Definition) else str(self.ours.site)

    @property
    def span(self) -> Span:
        return self.ours.entry.span if isinstance(self.ours, Definition) else self.ours.site.span


def changed_across(ours: Versions, theirs: Versions) -> Iterator[tuple[str, Span]]:
    """The changes to what one plan takes from another of its leaf, on one bill or from an earlier one."""
    days = ours.past.in_force, theirs.past.in_force
    old, new = _Links(ours.old, theirs.old).on_a_bill(*days), _Links(ours.new, theirs.new).on_a_bill(*days)
    where = f"on bills that also draw on Revision {theirs.new.revision.number}"
    for name, span in _unmatched(ours, theirs, list(old), list(new)):
        yield f"{name} is not proved to be the same {where}: see its formula, `was` and `rule` in both", span


def changed_on_dates(ours: Versions, then: Versions, prefix: str) -> Iterator[tuple[str, Span]]:
    """The changes to what `at`, written in the scope `prefix`, reads from used leaves as they once stood."""
    old, new = _Links(ours.old, then.old).on_a_date(prefix), _Links(ours.new, then.new).on_a_date(prefix)
    for name, span in _unmatched(ours, then, list(old), list(new)):
        yield f"{name} may have changed for {then.past.in_force}, when `at` can read it", span


def _unmatched(ours: Versions, theirs: Versions, old: list[_Link], new: list[_Link]) -> Iterator[tuple[str, Span]]:
    def is_kept(before: _Link, after: _Link) -> bool:
        return (
            before.role == after.role
            and ours.is_same(before.ours, after.ours)
            and theirs.is_same(before.theirs, after.theirs)
            and theirs.is_same(before.value, after.value)
        )

    def likeliest_first(links: list[_Link], wanted: _Link) -> list[_Link]:
        """A proof that fails costs far more than one that holds."""
        return sorted(links, key=lambda link: link.name != wanted.name)

    gained = {link.name: link.span for link in new if not any(is_kept(was, link) for was in likeliest_first(old, link))}
    lost = (link for link in old if not any(is_kept(link, now) for now in likeliest_first(new, link)))
    yield from (gained or {link.name: ours.new.revision.span("revision") for link in lost}).items()


class _Links:
    """From one plan to another, as `engine.totals` and `engine.run` follow them."""

    def __init__(self, plan: Plan, other: Plan) -> None:
        self._plan, self._other, self._change = plan, other, counterparts(plan, other)

    def on_a_bill(self, days: Period, other_days: Period) -> Iterator[_Link]:
        plan = self._plan
        cycle = Cycle(0, days, sorted([(days, plan), (other_days, self._other)], key=lambda stretch: stretch[0]))
        for charge in plan.charges.values():
            if rule := rule_of(cycle, plan, charge):
                yield _Link(rule, charge.definition, self._other.definitions.get(self._change.charge(charge.key) or ""))
        yield from (self._named(key) for key, definition in plan.definitions.items() if definition.opening)
        for term in self._change.totals:
            yield from self._billed(term) if isinstance(term, Billed) else self._total(term)

    def on_a_date(self, prefix: str) -> Iterator[_Link]:
        values = (term.value for term in all_terms(self._plan) if isinstance(term, AsOf) and term.prefix == prefix)
        return (self._named(part.key) for value in values for part in subterms(value) if isinstance(part, Ref))

    def _named(self, key: str) -> _Link:
        twin = self._change.definition(key)
        role = "estimated" if not twin and key in self._plan.charges and self._change.is_regrouped else "name"
        return _Link(role, self._plan.definitions[key], twin, twin.reference if twin else None)

    def _billed(self, term: Billed) -> Iterator[_Link]:
        change, other, calls = self._change, self._other, self._change.billed(term)
        for charge in self._plan.selected(term.selectors):
            if twin := other.charges.get(change.charge(charge.key) or ""):
                yield _Link("line", charge.definition, twin.definition, line_term(twin))
            else:
                role = "replaced" if calls is not None else "estimated" if change.is_regrouped else "absent"
                yield _Link(role, charge.definition)
        for charge in (charge for call in calls or () for charge in other.selected(call.selectors)):
            if change.is_new_charge(charge.key):
                yield _Link("successor", term, charge.definition, line_term(charge))

    def _total(self, term: Term) -> Iterator[_Link]:
        theirs = self._change.term(term)
        if theirs and not self._follows_from_names(term, theirs):
            yield _Link("total", term, value=theirs)
        elif is_subtotal(term, self._plan.charges) or isinstance(term, Ref) or not theirs:
            yield from self._amounts_in(term)

    def _follows_from_names(self, term: Term, theirs: Term) -> bool:
        """Whether a pairing says nothing that the names in it do not."""
        if isinstance(term, Ref) or is_subtotal(term, self._plan.charges):
            is_sum_of_names = isinstance(theirs, Ref) or is_subtotal(theirs, self._other.charges)
            twins = [self._change.key(key) or "" for key in _keys_in(term)]
            return is_sum_of_names and sorted(twins) == sorted(_keys_in(theirs))
        is_alike = term.site.expr == theirs.site.expr
        return is_alike and _is_metered_alone(self._plan, term) and _is_metered_alone(self._other, theirs)

    def _amounts_in(self, term: Term) -> Iterator[_Link]:
        """The named amounts in a term. One that the other plan lacks is worked from those in its own formula."""
        roots, sharing = [term], sharing_of(self._plan)
        for root in roots:
            for ref in (part for part in subterms(root) if isinstance(part, Ref) and sharing.of(part).is_amount):
                link, body = self._named(ref.key), self._plan.definitions[ref.key].body
                if link.theirs or ref.key in self._plan.charges:
                    yield link
                elif body and body not in roots:
                    roots.append(body)


def _keys_in(term: Term) -> Iterable[str]:
    return (part.key for part in subterms(term) if isinstance(part, Ref))


def _is_metered_alone(plan: Plan, term: Term) -> bool:
    """Whether a term, such as `sum(kWh_h)`, has none of the tariff's figures in it."""
    has_figures = any(isinstance(part, Constant) for part in subterms(term))
    return not has_figures and all(named.is_asked_for and not named.body for named in plan.reached([term]))
