"""Whether a term of one plan always has the value of a term of another."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal

from leafwise.books.model import CalendarEntry, Revision, Table
from leafwise.compiler.plan import Definition, Plan, PlannedCharge
from leafwise.compiler.terms import Billed, Fallback, Term
from leafwise.compiler.value_types import Type
from leafwise.diagnostics import Code
from leafwise.engine.evaluation_frames import View
from leafwise.symbolic.budget import PROOF_STEPS, QUICK_STEPS, REVISION_STEPS, Budget
from leafwise.symbolic.certificates import has_sign
from leafwise.symbolic.comparing.pairing import paired
from leafwise.symbolic.comparing.past_days import PastDays
from leafwise.symbolic.counterexamples.confirmation import run_trial
from leafwise.symbolic.counterexamples.example_values import example_assignments
from leafwise.symbolic.counterexamples.input_values import Assignment
from leafwise.symbolic.counterexamples.search import TrialDays, TrialSearch
from leafwise.symbolic.counterexamples.trials import Trial, TrialResult, shown_pair
from leafwise.symbolic.dependencies import all_terms, asked_for
from leafwise.symbolic.polynomials import FALSE, Condition
from leafwise.symbolic.prover.solver import impossible
from leafwise.symbolic.shapes import shape_of
from leafwise.symbolic.signs import NONZERO
from leafwise.symbolic.table_data import FIRST_DAY, LAST_DAY, cells, differences
from leafwise.symbolic.translation.evaluator import SymbolicEvaluator, SymbolicPlan
from leafwise.symbolic.translation.straddles import STRETCH_VIEWS, StraddledPlan
from leafwise.symbolic.translation.symbols import SymbolTable, stated_by
from leafwise.values.periods import ONE_DAY

_NO_DATA_CODES: tuple[Code, ...] = ("missing-input", "missing-data", "unknown-label")
_Evaluators = tuple[SymbolicEvaluator, SymbolicEvaluator]


@dataclass(frozen=True)
class Equivalence:
    verdict: Literal["equivalent", "changed", "undecided"]
    trial: Trial | None = None
    """Inputs at which the engine gives two values. A change of unit or shape needs no trial."""
    values: tuple[str, str] = ("", "")


class PlanPair:
    """Two plans in which inputs of one name have one value. Given `past`, only bills for those days count."""

    def __init__(self, old: Plan, new: Plan, between: Iterable[Revision] = (), past: PastDays | None = None) -> None:
        self.old, self.new, self._past = old, new, past
        self.twins = paired(old, new, between)
        """The old definition for each new one that has one."""
        self._symbols = SymbolTable(old, new, renamed=self._renamed_inputs())
        self._proving, self._searching = Budget(REVISION_STEPS), Budget(REVISION_STEPS)
        self.changed_data: list[Definition] = []
        """The new tables, calendars and plain defaults that differ from the old."""
        self.lost: dict[Definition, date] = {}
        """The new tables that lack a value which the old had, each with a day on which they do."""
        self._gained: set[Definition] = set()
        self._days = self._match_data()
        self._agreed: dict[Definition, bool] = {}
        self._straddled: tuple[StraddledPlan, StraddledPlan] | None = None
        self._compare_twins()

    def _renamed_inputs(self) -> dict[Definition, str]:
        """The new name of each old input. A name that both plans ask for has one value, and stands for no other."""
        old, new = ({named.name for named in asked_for(plan.definitions.values())} for plan in (self.old, self.new))
        inputs = ((self.twins[after], after) for after in asked_for(self.twins))
        names = {before.name: after.name for before, after in inputs if before.is_asked_for}
        names = {before: after for before, after in names.items() if not {before, after} & old & new}
        return {before: names[before.name] for before in self.old.definitions.values() if before.name in names}

    def _match_data(self) -> TrialDays:
        """Give equal tables and calendars one symbol, record the others, and return the days to search."""
        past, preferred = self._past, list[date]()
        latest = max(self.old.revision.effective, self.new.revision.effective)
        days = TrialDays(past.in_force.start, past.in_force.end) if past else TrialDays(latest)
        read = past.read_by(self.old) | past.read_by(self.new) if past else {}
        fallbacks = [term.options[:-1] for term in all_terms(self.old) if isinstance(term, Fallback)]
        optional = set(self.old.reached(option for options in fallbacks for option in options))
        for after, before in self.twins.items():
            a, b = stated_by(before), stated_by(after)
            if not (a and b and _same_type(before.type, after.type, shapes=isinstance(after.entry, Table))):
                continue
            spans = (read[before], read[after]) if past else [(FIRST_DAY, LAST_DAY)]
            changes = differences(a, b, min(first for first, _ in spans), max(last for _, last in spans))
            # A value where there was none changes no bill that could be made, unless `otherwise` stood in for it.
            if past and before not in optional:
                changes = [change for change in changes if change.old or cells(a, change.since)]
            if not changes:
                self._symbols.equal_data[after] = a
                continue
            self.changed_data.append(after)
            if gaps := [change.since for change in changes if change.new is None]:
                self.lost[after] = max(gaps[0], days.start)
            if not past and any(change.old is None for change in changes):
                self._gained.add(after)
            self._symbols.calendars_differ |= isinstance(after.entry, CalendarEntry)
            within = differences(a, b, days.start, days.end - ONE_DAY)
            preferred += (change.since for change in (within if within or past else changes))
        return replace(days, preferred=tuple(dict.fromkeys(preferred)))

    def _compare_twins(self) -> None:
        """Values carried from bill to bill are assumed to agree, by induction, unless they then differ on this bill."""
        carried = {after: before for after, before in self.twins.items() if after.opening and before.opening}
        while True:
            names = {named.key: ("new", named.key) for named in self.new.definitions.values() if named.opening}
            shared = {after.key: before.key for after, before in carried.items()}
            self._symbolic_old = SymbolicPlan(self.old, self._symbols)
            self._symbolic_new = SymbolicPlan(self.new, self._symbols, carried=names | shared)
            self._straddled = None
            for after, before in self.twins.items():
                self._agreed[after] = self._prove_equal(before, after)
            differing = [after for after, before in carried.items() if not self._carries_alike(before, after)]
            if not differing:
                return
            carried = {after: before for after, before in carried.items() if after not in differing}

    def _prove_equal(self, before: Definition, after: Definition) -> bool:
        """Whether twins agree. If so they get one polynomial, so that whatever reads them need not prove it again."""
        agreed = self._agree(before.reference, after.reference)
        if agreed:
            self._symbolic_new.evaluator().substitute(after.key, self._symbolic_old.evaluator().named(before.key).expr)
        return agreed

    def _carries_alike(self, before: Definition, after: Definition) -> bool:
        assert before.opening and after.opening and before.body and after.body
        if not self.agrees(after) or not self._agree(before.opening, after.opening):
            return False
        return not self._past or self.agree_in_parts(before.body, after.body)

    def _differ(self, a: Term, b: Term, evaluators: _Evaluators | None = None) -> Condition:
        before, after = evaluators or (self._symbolic_old.evaluator(), self._symbolic_new.evaluator())
        if a.type.kind == "yes/no":
            return self._symbols.algebra.if_else(before.test(a), ~after.test(b), after.test(b))
        return has_sign(after.of(b).expr - before.of(a).expr, NONZERO)

    def _is_impossible(self, goal: Condition) -> bool:
        return impossible(goal, [], self._proving.at_most(PROOF_STEPS))

    def _agree(self, a: Term, b: Term) -> bool:
        if not _same_type(a.type, b.type) or not self._is_impossible(self._differ(a, b)):
            return False
        with_gaps = self._gained.union(self.lost)
        if not with_gaps or with_gaps.isdisjoint(self.new.reached([b])):
            return True
        # The figures that are left may be the same, and yet the formula have a value on other days than it had.
        before, after = self._symbolic_old.evaluator().of(a), self._symbolic_new.evaluator().of(b)
        gained = FALSE if self._past else before.absent
        return self._is_impossible(self._symbols.algebra.if_else(after.absent, ~before.absent, gained))

    def _in_view(self, view: View) -> _Evaluators:
        """The two plans on a stretch of a bill. Twins that agree there get one polynomial."""
        if not self._straddled:
            old, new = self._straddled = StraddledPlan(self._symbolic_old), StraddledPlan(self._symbolic_new)
            for after, before in self.twins.items():
                a, b = before.reference, after.reference
                for inner in STRETCH_VIEWS if self.agrees(after) and not (old.is_plain(a) and new.is_plain(b)) else ():
                    value, evaluator = old.evaluator(inner).named(before.key).expr, new.evaluator(inner)
                    gap = has_sign(evaluator.named(after.key).expr - value, NONZERO)
                    if impossible(gap, [], self._proving.at_most(QUICK_STEPS)):
                        evaluator.substitute(after.key, value)
        return self._straddled[0].evaluator(view), self._straddled[1].evaluator(view)

    def agrees(self, definition: Definition) -> bool:
        """Whether a new definition is proved to have the value of its twin."""
        return self._agreed.get(definition, False)

    def agree_in_parts(self, a: Term, b: Term) -> bool:
        """Whether two terms agree even on a bill within which a revision or a dated value changes."""
        if not self._agree(a, b):
            return False
        if self.old.problems or self.new.problems:
            return True
        view = View.PART if a.type.kind == "number" and not a.type.step else View.DAY
        return self._is_impossible(self._differ(a, b, self._in_view(view)))

    def of_twins(self, definition: Definition) -> Equivalence:
        a, b = self.twins[definition].reference, definition.reference
        return Equivalence("equivalent") if self.agrees(definition) else self._refute(a, b)

    def of_terms(self, a: Term, b: Term) -> Equivalence:
        return Equivalence("equivalent") if self._agree(a, b) else self._refute(a, b)

    def _refute(self, a: Term, b: Term) -> Equivalence:
        if not _same_type(a.type, b.type):
            return Equivalence("changed")
        if self._searching.left <= 0:
            return Equivalence("undecided")
        values = self._symbolic_old.evaluator().of(a), self._symbolic_new.evaluator().of(b)
        given = [condition for value in values for condition in (value.valid, ~value.absent)]
        budget = self._searching.at_most(PROOF_STEPS)
        search = TrialSearch(self._symbols, [(self.old, a), (self.new, b)], self._days, budget)
        lost = None
        for trial in search.trials(self._differ(a, b), given, self._examples):
            before, after = self._run(self.old, a, trial), self._run(self.new, b, trial)
            for _, x, y in before.paired_with(after):
                if x != y:
                    return Equivalence("changed", trial, shown_pair(x, y, (a.type, b.type), trial.zone))
            lacks_data = all(error.code in _NO_DATA_CODES for error in before.errors or after.errors)
            if not lost and bool(before.values) != bool(after.values) and lacks_data:
                x = next(iter((before.values or after.values).values()))
                kind = a.type if before.values else b.type
                text = shown_pair(x, x, (kind, kind), trial.zone)[0]
                lost = Equivalence("changed", trial, (text, "no value") if before.values else ("no value", text))
        return lost or Equivalence("undecided")

    @cached_property
    def _examples(self) -> list[Assignment]:
        """The new revision's examples, or else the old one's."""
        new, old = (example_assignments(plan, self._symbols) for plan in (self.new, self.old))
        return list(new) or list(old)

    def _run(self, plan: Plan, term: Term, trial: Trial) -> TrialResult:
        shared = trial.inputs()
        symbols = {named.name: self._symbols.name(named) for named in asked_for(plan.definitions.values())}
        inputs = {name: shared[symbol] for name, symbol in symbols.items() if symbol in shared}
        return run_trial(plan, term, trial.period, inputs)


def line_term(charge: PlannedCharge) -> Billed:
    """A charge's rounded line."""
    return Billed(charge.amount.type, charge.amount.site, (charge.key,), charge.definition.scope.prefix)


def _same_type(a: Type, b: Type, *, shapes: bool = True) -> bool:
    measures = a.dimension == b.dimension or a.any_unit or b.any_unit
    return a.kind == b.kind and measures and (not shapes or shape_of(a) == shape_of(b))
