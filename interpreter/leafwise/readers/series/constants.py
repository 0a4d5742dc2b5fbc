"""Series that are one number: the same in each interval, or a total that is spread evenly."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from leafwise.books.yaml_nodes import Mapping
from leafwise.diagnostics import LeafwiseError, error, listed
from leafwise.values.exact import Exact
from leafwise.values.periods import DAY, MONTH, Grid, Period, grid
from leafwise.values.series import Fault, Sample, SeriesSpec
from leafwise.values.units import PURE, parse_amount


@dataclass(frozen=True)
class Stretch:
    period: Period | None
    """None only for `each`, where nothing is being billed."""
    amount: Fraction
    is_total: bool

    @staticmethod
    def of(spec: Mapping, period: Period | None, wanted: SeriesSpec) -> "Stretch":
        spec.allow("each", "total")
        if len(spec.entries) != 1:
            raise LeafwiseError(error("bad-value", f"{wanted.name} needs each or total", spec.span, "give one of them"))
        (key,) = spec.entries
        amount = spec.read(key, lambda text: parse_amount(text, wanted.unit, wanted.name)) or Fraction(0)
        if key == "total" and not (wanted.unit.dimension.accumulates or wanted.unit.dimension == PURE):
            message = f"{wanted.name} is in {wanted.unit}, which does not add up to a total"
            raise LeafwiseError(error("bad-value", message, spec.span, "give the value of every interval with each"))
        if key == "total" and period is None:
            message = f"there is no period over which to spread the total of {wanted.name}"
            hint = "give a period, or a total for each month, as in {2024-11: {total: 125}}"
            raise LeafwiseError(error("bad-value", message, spec.span, hint))
        return Stretch(period, amount, key == "total")


@dataclass(frozen=True, eq=False)
class Even:
    wanted: SeriesSpec
    stretches: tuple[Stretch, ...]
    labels: None = None

    @property
    def origin(self) -> str:
        def told(stretch: Stretch) -> str:
            amount = self.wanted.unit.show(stretch.amount)
            return f"{amount} spread evenly over {stretch.period}" if stretch.is_total else f"{amount} in each interval"

        return listed(map(told, self.stretches), most=3)

    def sample(self, times: Grid) -> Sample:
        days = grid(times.period, times.zone, DAY).edges
        numbers, known = Exact.from_integers(np.zeros(len(times), dtype=np.int64)), np.zeros(len(times), dtype=bool)
        for stretch in self.stretches:
            period = stretch.period or times.period
            if not period.shared_days(times.period):
                continue
            first, last = np.clip(
                [(day - times.period.start).days for day in (period.start, period.end)], 0, len(days) - 1
            )
            inside = (times.edges[:-1] >= days[first]) & (times.edges[1:] <= days[last])
            share = Exact.of(stretch.amount)
            if stretch.is_total and times.step == MONTH:
                lengths = np.array([month.days for month in times.period.months()])
                share = Exact.from_integers(lengths, stretch.amount / period.days)
            elif stretch.is_total:
                share = Exact.of(stretch.amount / len(grid(period, times.zone, times.step)))
            numbers, known = share.chosen(inside, numbers), known | inside
        if known.all():
            return Sample(numbers)
        covered = listed((stretch.period for stretch in self.stretches), most=4)
        message = (
            f"{self.wanted.name} has no value for {times.label(int(known.argmin()))}: it is given only for {covered}"
        )
        hint = "give it by month, as in {2024-11: {each: 1.5}, 2024-12: {each: 2}}, or as a file"
        return Sample(numbers, (Fault("missing", ~known, lambda _: error("missing-data", message, hint=hint)),))
