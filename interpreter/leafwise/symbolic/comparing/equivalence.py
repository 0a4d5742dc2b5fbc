"""Whether a term of one plan always has the value of a term of another."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from leafwise.books.model import CalendarEntry, Revision, Table
from leafwise.compiler.plan import Definition, Plan
from leafwise.compiler.terms import Earlier, Fallback, Reduce, Term, Type, subterms
from leafwise.diagnostics import Diagnostic
from leafwise.symbolic import effort
from leafwise.symbolic.comparing.pairing import paired
from leafwise.symbolic.dependencies import reference
from leafwise.symbolic.evaluator import SymbolicPlan
from leafwise.symbolic.forms import Condition, has_sign
from leafwise.symbolic.intervals import NEGATIVE, POSITIVE
from leafwise.symbolic.searching.confirmation import run_trial
from leafwise.symbolic.searching.trials import Trial, TrialResult, shown_pair
from leafwise.symbolic.searching.witnesses import Days, Search
from leafwise.symbolic.solving.solver import impossible
from leafwise.symbolic.sources import Sources, stated_by
from leafwise.symbolic.stated import FIRST_DAY, LAST_DAY, cells, differences
from leafwise.symbolic.values import shape_of
from leafwise.values.periods import ONE_DAY, Period


@dataclass(frozen=True)
class Ruling:
    verdict: Literal["equivalent", "changed", "undecided"]
    trial: Trial | None = None
    """Inputs at which the evaluator gives two values. A change of unit or shape needs none."""
    values: tuple[str, str] = ("", "")


class Pair:
    """Two plans whose inputs of one name have one value. Given `past`, only bills for those days count."""

    def __init__(self, old: Plan, new: Plan, between: Iterable[Revision] = (), past: Period | None = None) -> None:
        self.old, self.new, self._past = old, new, past
        self.twins = paired(old, new, between)
        """The old definition for each new one that has one."""
        names = {
            before.name: after.name
            for after, before in self.twins.items()
            if after.is_asked_for and before.is_asked_for
        }
        # Inputs of one name share a value, so a name that both plans ask for cannot stand for another.
        shared = set.intersection(
            *({each.name for each in plan.definitions.values() if each.is_asked_for} for plan in (old, new))
        )
        names = {before: after for before, after in names.items() if not {before, after} & shared}
        renamed = {each: names[each.name] for each in old.definitions.values() if each.name in names}
        self._sources = Sources(old, new, renamed=renamed)
        self._proving, self._searching = effort.Effort(effort.REVISION), effort.Effort(effort.REVISION)
        self.unlike_data: list[Definition] = []
        """The new tables, calendars and plain defaults that say something else."""
        self.lost: dict[Definition, date] = {}
        """The new tables that lack a value which the old had, each with a day on which they do."""
        self._days = self._match_data()
        self._agreed: dict[Definition, bool] = {}
        self._read()

    def _match_data(self) -> Days:
        past, telling = self._past, list[date]()
        days = (
            Days(past.start, past.end) if past else Days(max(self.old.revision.effective, self.new.revision.effective))
        )
        terms = [term for plan in (self.old, self.new) for term in _terms(plan)]
        looks_back = any(isinstance(term, Earlier) or (isinstance(term, Reduce) and term.bills) for term in terms)
        fallbacks = [term.options[:-1] for term in _terms(self.old) if isinstance(term, Fallback)]
        optional = set(self.old.reached(option for options in fallbacks for option in options))
        for after, before in self.twins.items():
            a, b = stated_by(before), stated_by(after)
            if a and b and _alike(before.type, after.type, shapes=isinstance(after.entry, Table)):
                first = past.start if past and not looks_back and not after.type.step else FIRST_DAY
                found = differences(a, b, first, past.last if past else LAST_DAY)
                # A value where there was none changes no bill that could be made, unless `otherwise` stood in for it.
                if past and before not in optional:
                    found = [each for each in found if each[2] or cells(a, each[0])]
                if not found:
                    self._sources.stand_ins[after] = a
                    continue
                self.unlike_data.append(after)
                if gaps := [day for day, _, _, now in found if now is None]:
                    self.lost[after] = max(gaps[0], days.start)
                self._sources.calendars_differ |= isinstance(after.entry, CalendarEntry)
                within = differences(a, b, days.start, days.end - ONE_DAY)
                telling += (each[0] for each in within or ([] if past else found))
        return replace(days, telling=tuple(dict.fromkeys(telling)))

    def _read(self) -> None:
        """Values carried from bill to bill are taken to agree, unless that fails to make them agree on this bill."""
        carried = {after: before for after, before in self.twins.items() if after.opening and before.opening}
        while True:
            names = {each.key: ("new", each.key) for each in self.new.definitions.values() if each.opening}
            shared = {after.key: before.key for after, before in carried.items()}
            self._readings = (
                SymbolicPlan(self.old, self._sources),
                SymbolicPlan(self.new, self._sources, carried={**names, **shared}),
            )
            for after, before in self.twins.items():
                self._agreed[after] = self._merge(before, after)
            apart = [after for after, before in carried.items() if not self._carries_alike(before, after)]
            if not apart:
                return
            carried = {after: before for after, before in carried.items() if after not in apart}

    def _merge(self, before: Definition, after: Definition) -> bool:
        """Once two are known to agree, whatever reads them need not prove it again."""
        agreed = self._agree(reference(before), reference(after))
        if agreed:
            self._readings[1].meaning().respell(after.key, self._readings[0].meaning().named(before.key).poly)
        return agreed

    def _carries_alike(self, before: Definition, after: Definition) -> bool:
        assert before.opening and after.opening and before.body and after.body
        return self._agree(before.opening, after.opening) and self._agree(
            before.body, after.body, in_parts=bool(self._past)
        )

    def _unlike(self, a: Term, b: Term, *, part: bool = False) -> Condition:
        before, after = (reading.meaning(part=part) for reading in self._readings)
        if a.type.kind == "yes/no":
            return self._sources.algebra.either(before.test(a), ~after.test(b), after.test(b))
        return has_sign(after.of(b).poly - before.of(a).poly, NEGATIVE | POSITIVE)

    def _agree(self, a: Term, b: Term, *, in_parts: bool = False) -> bool:
        if not _alike(a.type, b.type) or (in_parts and a.type.additive != b.type.additive):
            return False
        goals = (self._unlike(a, b, part=part) for part in {False, in_parts and a.type.additive})
        return all(impossible(goal, [], self._proving.part(effort.QUESTION)) for goal in goals)

    def agrees(self, definition: Definition) -> bool:
        """Whether a new definition is proved to have the value of its twin."""
        return self._agreed.get(definition, False)

    def agree_in_parts(self, a: Term, b: Term) -> bool:
        """Whether they also agree on a bill within which a revision or a dated value changes."""
        return self._agree(a, b, in_parts=True)

    def of_twins(self, definition: Definition) -> Ruling:
        a, b = reference(self.twins[definition]), reference(definition)
        return Ruling("equivalent") if self.agrees(definition) else self._refute(a, b)

    def of_terms(self, a: Term, b: Term) -> Ruling:
        return Ruling("equivalent") if self._agree(a, b) else self._refute(a, b)

    def _refute(self, a: Term, b: Term) -> Ruling:
        if not _alike(a.type, b.type):
            return Ruling("changed")
        if self._searching.left <= 0:
            return Ruling("undecided")
        values = [reading.meaning().of(term) for reading, term in zip(self._readings, (a, b), strict=True)]
        given = [condition for value in values for condition in (value.valid, ~value.absent)]
        search = Search(
            self._sources, [(self.old, a), (self.new, b)], self._days, self._searching.part(effort.QUESTION)
        )
        lost = None
        for trial in search.trials(self._unlike(a, b), given):
            before, after = self._outcome(self.old, a, trial), self._outcome(self.new, b, trial)
            for _, x, y in before.alongside(after):
                if x != y:
                    return Ruling("changed", trial, shown_pair(x, y, (a.type, b.type), trial.zone))
            if not lost and bool(before.values) != bool(after.values) and _lacks_data(before.errors or after.errors):
                x = next(iter((before.values or after.values).values()))
                kind = a.type if before.values else b.type
                text = shown_pair(x, x, (kind, kind), trial.zone)[0]
                lost = Ruling("changed", trial, (text, "no value") if before.values else ("no value", text))
        return lost or Ruling("undecided")

    def _outcome(self, plan: Plan, term: Term, trial: Trial) -> TrialResult:
        inputs = trial.inputs()
        names = {each.name: self._sources.name(each) for each in plan.definitions.values() if each.is_asked_for}
        return run_trial(plan, term, trial.period, {own: inputs[name] for own, name in names.items() if name in inputs})


def _lacks_data(errors: Iterable[Diagnostic]) -> bool:
    return all(found.code in ("missing-input", "missing-value", "unknown-label") for found in errors)


def _alike(a: Type, b: Type, *, shapes: bool = True) -> bool:
    measures = a.dimension == b.dimension or a.any_unit or b.any_unit
    return a.kind == b.kind and measures and (not shapes or shape_of(a) == shape_of(b))


def _terms(plan: Plan) -> list[Term]:
    roots = [body for each in plan.definitions.values() for body in (each.body, each.opening)]
    return [
        term for root in (*roots, *(each.when for each in plan.charges.values())) if root for term in subterms(root)
    ]
