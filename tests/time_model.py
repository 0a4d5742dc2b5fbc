"""Made-up books with refilings and irregular reads, and what they come to, day by day in plain fractions.

A `World` holds figures only. `Writer` spells them as YAML in many ways, of which the model knows nothing.
"""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise
from random import Random

FILED = date(2023, 1, 1)
FIRST_READ = date(2024, 1, 5)


def days_of(start, end):
    return [start + timedelta(count) for count in range((end - start).days)]


def average(values):
    values = list(values)
    return sum(values, Fraction()) / len(values)


@dataclass(frozen=True)
class Figures:
    """What one revision says: prices in cents/kWh, the tax in percent, and the rest in dollars."""

    effective: date
    supply: int
    delivery: int
    cap: int
    minimum: int
    tax: int


class World:
    def __init__(self, seed, *, changes_figures=True):
        self.random = random = Random(seed)
        self.reads = [FIRST_READ + timedelta(random.randrange(27))]
        for _ in range(4):
            self.reads.append(self.reads[-1] + timedelta(random.randint(26, 35)))
        self.bills = list(pairwise(self.reads))
        self.days = days_of(self.reads[0], self.reads[-1])
        # Usage comes in spells, so that a share by days is far from a share by intervals.
        spells = [random.choice([0, 0, 20, 150]) for _ in range(len(self.days) // 9 + 1)]
        self.usage = {day: spells[at // 9] + random.randrange(5) for at, day in enumerate(self.days)}
        self.fuel = {(2023 + month // 12, month % 12 + 1): random.randint(1, 9) for month in range(20)}
        self.revisions = [self._figures(FILED)]
        crowded = random.choice(self.bills)
        for day in sorted({*random.sample(days_of(*crowded), 2), random.choice(self.days)}):
            self.revisions.append(self._figures(day) if changes_figures else replace(self.revisions[0], effective=day))

    def _figures(self, day):
        pick = self.random.randint
        return Figures(day, pick(3, 9), pick(2, 6), pick(50, 300), pick(50, 300), pick(3, 12))

    def figures(self, day):
        return [figures for figures in self.revisions if figures.effective <= day][-1]

    def energy(self, bill):
        def price(day):
            return Fraction(self.figures(day).supply + self.figures(day).delivery + self.fuel[day.year, day.month], 100)

        return sum(self.usage[day] * price(day) for day in days_of(*bill))

    def by_days(self, bill, amount_of):
        return average(amount_of(self.figures(day)) for day in days_of(*bill))

    def inputs(self):
        series = {"start": f"{self.days[0]}T00:00", "every": "1 day", "values": list(self.usage.values())}
        return {"q": series, "meter_reads": [str(read) for read in self.reads]}

    def book(self):
        values = ", ".join(f"{year}-{month:02}: {cents}" for (year, month), cents in self.fuel.items())
        return f"statements:\n  Fuel: {{unit: cents/kWh, values: {{{values}}}}}\n"


SUMS = [
    "sum(q * ({price}))",
    "sum(q) * ({price})",
    "sum(q * ({price}) where q >= 0)",
    "$0 + ({price}) * round(sum(q), 1 kWh)",
    "sum(q + 1 kWh) / sum(q + 1 kWh) * ({price}) * sum(q)",
    "if sum(q) >= 0 then sum(q) * ({price}) else $1",
    "$7 + sum(q) * ({price}) - $7",
]
GROUPINGS = [["Energy"], ["Supply", "Delivery"], ["Energy", "Delivery"], ["Power"]]


class Writer:
    """Each revision groups, names and spells the same energy charge in a way of its own."""

    def __init__(self, world, groupings=GROUPINGS):
        self.world, self.groupings = world, groupings

    def revisions(self, extra):
        """`extra` gives more formulas, charges and YAML, from a revision's figures and its energy charges' names."""
        random, before = self.world.random, []
        for number, figures in enumerate(self.world.revisions):
            names = random.choice(self.groupings)
            cents = [figures.supply, figures.delivery] if names[1:] else [figures.supply + figures.delivery]
            prices = [f"{cents[0]} cents/kWh + Fuel", *(f"{price} cents/kWh" for price in cents[1:])]
            formulas = {
                name: f'{{formula: "{random.choice(SUMS).format(price=price)}"}}'
                for name, price in zip(names, prices, strict=True)
            }
            if len(before) == len(names) == 1 and before != names and random.random() < 0.5:
                formulas[names[0]] = formulas[names[0]].replace("{", f"{{was: {before[0]}, ")
            more_formulas, charges, more = extra(figures, names)
            formulas |= {name: f'"{text}"' for name, text in more_formulas.items()}
            yield "\n".join(
                [
                    f"revision: {number}\neffective: {figures.effective}",
                    f"supersedes: {number - 1}" if number else "",
                    "inputs: {q: {unit: kWh, per: day}}",
                    "formulas:",
                    *(f"  {name}: {text}" for name, text in formulas.items()),
                    f"charges: [{', '.join([*names, *charges])}]",
                    more,
                ]
            )
            before = names
