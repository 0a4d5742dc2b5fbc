"""The trials in a search for a counterexample: first those that the solver suggests, then a fixed sample."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from itertools import islice
from random import Random

from leafwise import limits
from leafwise.compiler.plan import Plan
from leafwise.compiler.terms import BillFact, Earlier, Reduce, Term, subterms
from leafwise.symbolic.dependencies import named_in, terms_of
from leafwise.symbolic.effort import Effort
from leafwise.symbolic.forms import Atom, Condition, Unknown
from leafwise.symbolic.searching.settings import Chooser, Model, TrialContext
from leafwise.symbolic.searching.trials import Setting, Trial
from leafwise.symbolic.solving.solver import examples
from leafwise.symbolic.sources import Sources, stated_by
from leafwise.symbolic.stated import LAST_DAY, starts
from leafwise.values.periods import ONE_DAY, Period, add_months

_SUGGESTED, _SAMPLED = 8, 60
_COST_OF_A_TERM = 20
_LONGEST_BILL = 400


@dataclass(frozen=True)
class Days:
    """Those on which a trial may fall."""

    start: date
    end: date = LAST_DAY
    telling: tuple[date, ...] = ()
    """The likeliest to show something."""


class Search:
    def __init__(self, sources: Sources, asked: list[tuple[Plan, Term]], days: Days, effort: Effort) -> None:
        self._sources, self._asked, self._effort, self._days = sources, asked, effort, days
        self._random = Random(0)
        self._plans = [plan for plan, _ in asked]
        terms = [term for plan, root in asked for body in terms_of(plan, root) for term in subterms(body)]
        stated = [found for plan, root in asked for each in plan.reached([root]) if (found := stated_by(each))]
        self._chooser = Chooser(sources, self._plans, terms, stated, self._random)
        backs = sorted(map(_bills_back, terms))
        self._bills_back = min(limits.EARLIER_BILLS, sum(backs[-2:]))
        self._changes = sorted({day for each in stated for day in starts(each) if days.start <= day < days.end})
        self._facts = {term.name for term in terms if isinstance(term, BillFact)}
        self._cost = _COST_OF_A_TERM * (20 + len(terms)) * (1 + backs[-1])
        self.model: Model = {}
        """For the trial last given."""

    def trials(self, goal: Condition, given: Iterable[Condition]) -> Iterator[Trial]:
        """Until they run out, or the effort does."""
        for occasion in self._occasions(goal, given):
            if self._effort.left < self._cost:
                return
            self._effort.charge(self._cost)
            self.model = occasion.model
            if occasion.period.start < self._days.end:
                yield self._trial(occasion)

    def _occasions(self, goal: Condition, given: Iterable[Condition]) -> Iterator[TrialContext]:
        days, first = self._days, Model()
        solutions = examples(goal, given, self._effort.part(self._effort.left // 8))
        for position, model in enumerate(map(_by_name, islice(solutions, _SUGGESTED))):
            first = first or model
            for day in dict.fromkeys((*(() if position else days.telling[:3]), days.start)):
                if ordinal := model.get(("bill_first_day", "")):
                    day = date.fromordinal(min(max(math.ceil(ordinal), day.toordinal()), days.end.toordinal() - 1))
                usual = (add_months(day, 1) - day).days if "bill_months" in self._facts else 1
                yield TrialContext(
                    self._period(day, math.ceil(model.get(("bill_days", ""), usual))), self._bills_back, model, 0
                )
        for position in range(_SAMPLED):
            any_day = days.start + timedelta(self._random.randrange(max(1, min(366, (days.end - days.start).days))))
            day = self._random.choice(
                self._random.choice([each for each in (days.telling, self._changes, [any_day]) if each])
            )
            period = self._period(day, self._random.choice(self._lengths()))
            yield TrialContext(period, self._bills_back, first if position % 2 else {}, 1 + position % 3, position // 6)

    def _lengths(self) -> list[int]:
        rules = filter(None, (plan.revision.book.billing_month for plan in self._plans))
        edges = [
            each + more for rule in rules for each in (rule.min_days, rule.max_days) if each for more in (-1, 0, 1)
        ]
        return [1, 28, 31, 40, *edges] if self._facts else [1, 1, 2]

    def _period(self, day: date, length: int) -> Period:
        """It ends before any dated value changes. One that looks back is a calendar month."""
        if self._bills_back:
            month = add_months(day.replace(day=1), day.replace(day=1) < self._days.start)
            return Period(month, add_months(month, 1))
        ends = (
            day + timedelta(min(length, _LONGEST_BILL)),
            self._days.end,
            *(each for each in self._changes if each > day),
        )
        return Period(day, max(min(ends), day + ONE_DAY))

    def _trial(self, occasion: TrialContext) -> Trial:
        """With only the inputs that can be needed: one that is given needs nothing for its default."""
        settings: dict[str, Setting | None] = {}
        dated = False
        for plan, root in self._asked:
            pending, seen = list(named_in(plan, root))[::-1], set()
            dated = dated or _reads_time(root)
            while pending:
                if (definition := pending.pop()) in seen:
                    continue
                seen.add(definition)
                name = self._sources.name(definition)
                if definition.is_asked_for and name not in settings:
                    settings[name] = self._chooser.setting(definition, occasion)
                if not (definition.is_asked_for and settings[name]):
                    bodies = [body for body in (definition.body, definition.opening) if body]
                    stated = stated_by(definition)
                    dated = dated or any(map(_reads_time, bodies)) or bool(stated and starts(stated))
                    pending += reversed([each for body in bodies for each in named_in(plan, body)])
        chosen = {name: setting for name, setting in settings.items() if setting}
        return Trial(occasion.period, self._plans[-1].revision.book.zone, chosen, self._bills_back, dated)


def _reads_time(root: Term) -> bool:
    return any(term.type.step or isinstance(term, BillFact) or _bills_back(term) for term in subterms(root))


def _bills_back(term: Term) -> int:
    if isinstance(term, Reduce) and term.bills:
        return term.bills[0]
    return term.bills_back if isinstance(term, Earlier) else 0


def _by_name(solution: dict[Atom, Fraction]) -> Model:
    return {
        (form.role, form.name[0] if isinstance(form.name, tuple) else form.name): value
        for atom, value in solution.items()
        if isinstance(form := atom.form, Unknown)
    }
