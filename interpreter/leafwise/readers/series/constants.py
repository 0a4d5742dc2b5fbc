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
class ConstantPeriod:
    period: Period | None
    """None only for `each`, where nothing is being billed."""
    amount: Fraction
    is_total: bool

    @staticmethod
    def of(binding: Mapping, period: Period | None, spec: SeriesSpec) -> "ConstantPeriod":
        binding.allow("each", "total")
        if len(binding.entries) != 1:
            raise LeafwiseError(
                error("bad-value", f"{spec.name} needs each or total", binding.span, "give one of them")
            )
        (key,) = binding.entries
        amount = binding.read(key, lambda text: parse_amount(text, spec.unit, spec.name)) or Fraction(0)
        if key == "total" and not (spec.unit.dimension.accumulates or spec.unit.dimension == PURE):
            message = f"{spec.name} is in {spec.unit}, which does not add up to a total"
            raise LeafwiseError(error("bad-value", message, binding.span, "give the value of every interval with each"))
        if key == "total" and period is None:
            message = f"there is no period over which to spread the total of {spec.name}"
            hint = "give a period, or a total for each month, as in {2024-11: {total: 125}}"
            raise LeafwiseError(error("bad-value", message, binding.span, hint))
        return ConstantPeriod(period, amount, key == "total")


@dataclass(frozen=True, eq=False)
class ConstantSeries:
    spec: SeriesSpec
    constants: tuple[ConstantPeriod, ...]
    labels: None = None

    @property
    def origin(self) -> str:
        def describe(constant: ConstantPeriod) -> str:
            amount = self.spec.unit.show(constant.amount)
            return (
                f"{amount} spread evenly over {constant.period}" if constant.is_total else f"{amount} in each interval"
            )

        return listed(map(describe, self.constants), most=3)

    def sample(self, times: Grid) -> Sample:
        days = grid(times.period, times.zone, DAY).edges
        numbers, known = Exact.from_integers(np.zeros(len(times), dtype=np.int64)), np.zeros(len(times), dtype=bool)
        for constant in self.constants:
            period = constant.period or times.period
            if not period.shared_days(times.period):
                continue
            first, last = np.clip(
                [(day - times.period.start).days for day in (period.start, period.end)], 0, len(days) - 1
            )
            inside = (times.edges[:-1] >= days[first]) & (times.edges[1:] <= days[last])
            share = Exact.of(constant.amount)
            if constant.is_total and times.step == MONTH:
                lengths = np.array([month.days for month in times.period.months()])
                share = Exact.from_integers(lengths, constant.amount / period.days)
            elif constant.is_total:
                share = Exact.of(constant.amount / len(grid(period, times.zone, times.step)))
            numbers, known = share.chosen(inside, numbers), known | inside
        if known.all():
            return Sample(numbers)
        covered = listed((constant.period for constant in self.constants), most=4)
        message = (
            f"{self.spec.name} has no value for {times.label(int(known.argmin()))}: it is given only for {covered}"
        )
        hint = "give it by month, as in {2024-11: {each: 1.5}, 2024-12: {each: 2}}, or as a file"
        return Sample(numbers, (Fault("missing", ~known, lambda _: error("missing-data", message, hint=hint)),))
