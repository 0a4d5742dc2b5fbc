"""The trials in a search for a counterexample: first those that the solver suggests, then a fixed sample."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from itertools import chain, islice
from random import Random

from leafwise import limits
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import BillFact, Earlier, Periodic, Reduce, Term, subterms
from leafwise.symbolic.budget import Budget
from leafwise.symbolic.counterexamples.input_values import Assignment, InputSampler, TrialContext
from leafwise.symbolic.counterexamples.trials import Trial, TrialInput
from leafwise.symbolic.dependencies import bodies_of, named_in
from leafwise.symbolic.polynomials import Atom, Condition, Unknown
from leafwise.symbolic.prover.solver import candidate_solutions
from leafwise.symbolic.table_data import LAST_DAY, starts
from leafwise.symbolic.translation.symbols import SymbolTable, stated_by
from leafwise.values.periods import ONE_DAY, Period, add_months

_SUGGESTED, _SAMPLED = 8, 60
_COST_OF_A_TERM = 20
_LONGEST_BILL = 400


@dataclass(frozen=True)
class TrialDays:
    """The days on which a trial may fall."""

    start: date
    end: date = LAST_DAY
    preferred: tuple[date, ...] = ()
    """The days likeliest to show a difference, which are tried first."""


class TrialSearch:
    def __init__(self, symbols: SymbolTable, asked: list[tuple[Plan, Term]], days: TrialDays, budget: Budget) -> None:
        self._symbols, self._asked, self._budget, self._days = symbols, asked, budget, days
        self._random = Random(0)
        self._plans = [plan for plan, _ in asked]
        bodies = (body for plan, root in asked for body in (root, *bodies_of(plan.reached([root]))))
        terms = [term for body in bodies for term in subterms(body)]
        stated = [value for plan, root in asked for value in map(stated_by, plan.reached([root])) if value]
        self._sampler = InputSampler(symbols, self._plans, terms, stated, self._random)
        lookbacks = sorted(map(_lookback, terms))
        # A formula with `every` reads inputs as of its period's start, and `previous` in it counts such periods.
        months = max((term.months for term in terms if isinstance(term, Periodic)), default=1)
        self._bills_back = min(limits.EARLIER_BILLS, (sum(lookbacks[-2:]) + 1) * months - 1)
        self._changes = sorted({day for value in stated for day in starts(value) if days.start <= day < days.end})
        self._facts = {term.name for term in terms if isinstance(term, BillFact)}
        self._cost = _COST_OF_A_TERM * (20 + len(terms)) * (1 + lookbacks[-1])
        self.model: Assignment = {}
        """The solver's suggestions for the latest trial."""

    def trials(self, goal: Condition, given: Iterable[Condition], first: Iterable[Assignment] = ()) -> Iterator[Trial]:
        """Trials that may meet the goal, until they or the budget run out. Those of `first` are tried first."""
        day = next(iter(self._days.preferred), self._days.start)
        period = self._period(day, (add_months(day, 1) - day).days if self._facts else 1)
        typical = (TrialContext(period, self._bills_back, model, randomness=0) for model in first)
        for context in chain(typical, self._contexts(goal, given)):
            if self._budget.left < self._cost:
                return
            self._budget.deduct(self._cost)
            self.model = context.model
            if context.period.start < self._days.end:
                yield self._trial(context)

    def _contexts(self, goal: Condition, given: Iterable[Condition]) -> Iterator[TrialContext]:
        days, first_model = self._days, Assignment()
        solutions = candidate_solutions(goal, given, self._budget.at_most(self._budget.left // 8))
        for position, model in enumerate(map(_by_name, islice(solutions, _SUGGESTED))):
            first_model = first_model or model
            preferred = days.preferred[:3] if position == 0 else ()
            for day in dict.fromkeys((*preferred, days.start)):
                if ordinal := model.get(("bill_first_day", "")):
                    day = date.fromordinal(min(max(math.ceil(ordinal), day.toordinal()), days.end.toordinal() - 1))
                usual_length = (add_months(day, 1) - day).days if "bill_months" in self._facts else 1
                length = math.ceil(model.get(("bill_days", ""), usual_length))
                yield TrialContext(self._period(day, length), self._bills_back, model, randomness=0)
        for position in range(_SAMPLED):
            any_day = days.start + timedelta(self._random.randrange(max(1, min(366, (days.end - days.start).days))))
            candidates = self._random.choice([group for group in (days.preferred, self._changes, [any_day]) if group])
            period = self._period(self._random.choice(candidates), self._random.choice(self._lengths()))
            model = first_model if position % 2 else {}
            yield TrialContext(period, self._bills_back, model, randomness=1 + position % 3, turn=position // 6)

    def _lengths(self) -> list[int]:
        rules = filter(None, (plan.revision.book.billing_month for plan in self._plans))
        bounds = (days for rule in rules for days in (rule.min_days, rule.max_days) if days)
        return [1, 28, 31, 40, *(days + more for days in bounds for more in (-1, 0, 1))] if self._facts else [1, 1, 2]

    def _period(self, day: date, length: int) -> Period:
        """A trial's period, which ends before any dated value changes. A trial that looks back gets a whole month."""
        if self._bills_back:
            month = day.replace(day=1)
            if month < self._days.start:
                month = add_months(month, 1)
            return Period(month, add_months(month, 1))
        later_changes = (change for change in self._changes if change > day)
        end = min(day + timedelta(min(length, _LONGEST_BILL)), self._days.end, *later_changes)
        return Period(day, max(end, day + ONE_DAY))

    def _trial(self, context: TrialContext) -> Trial:
        """A trial with only the inputs that can be needed. An input that is given needs none for its default."""
        values: dict[str, TrialInput | None] = {}
        dated = False
        for plan, root in self._asked:
            pending, seen = list(named_in(plan, root))[::-1], set()
            dated = dated or _reads_time(root)
            while pending:
                if (definition := pending.pop()) in seen:
                    continue
                seen.add(definition)
                name = self._symbols.name(definition)
                if definition.is_asked_for and name not in values:
                    values[name] = self._sampler.choose(definition, context)
                if not (definition.is_asked_for and values[name]):
                    bodies = bodies_of([definition])
                    stated = stated_by(definition)
                    dated = dated or any(map(_reads_time, bodies)) or bool(stated and starts(stated))
                    pending += reversed([named for body in bodies for named in named_in(plan, body)])
        chosen = {name: trial_input for name, trial_input in values.items() if trial_input}
        return Trial(context.period, self._plans[-1].revision.book.zone, chosen, self._bills_back, dated)


def _reads_time(root: Term) -> bool:
    return any(term.type.step or isinstance(term, BillFact) or _lookback(term) for term in subterms(root))


def _lookback(term: Term) -> int:
    """How many bills the term itself looks back, whatever its operands do."""
    if isinstance(term, Reduce) and term.bills:
        return term.bills[0]
    return term.bills_back if isinstance(term, Earlier) else 0


def _by_name(solution: dict[Atom, Fraction]) -> Assignment:
    forms = ((atom.form, value) for atom, value in solution.items())
    return {(form.role, form.short_name): value for form, value in forms if isinstance(form, Unknown)}
