"""The six rules of docs/time.md, each on seeded random books, against the plain model in time_model.py."""

from datetime import timedelta
from fractions import Fraction

import pytest

import leafwise
from made_up import codes
from time_model import FILED, World, Writer, average, days_of

seeds = pytest.mark.parametrize("seed", range(12))


def amount(bill, *charges):
    return sum(Fraction(line.amount) for line in bill.lines if not charges or line.charge in charges)


def is_near(bill, wanted, *charges):
    """Whether some of a bill's lines come to an amount, apart from the rounding of lines."""
    return abs(amount(bill, *charges) - wanted) <= Fraction(len(bill.lines), 200)


def billed(library, world, bills=None, **inputs):
    bills = bills or world.bills
    return library.bill("town/1", world.inputs() | inputs, start=bills[0][0], end=bills[-1][1])


CAPS = ["min({cap}, {total})", "-max(-{cap}, -({total}))", "block({total}, $0, {cap})"]


@seeds
def test_a_name_has_one_value_and_a_sum_takes_each_interval_at_its_own_values(book, seed):
    world = World(seed)
    cap, named = world.random.choice(CAPS), world.random.random() < 0.5

    def extra(figures, names):
        total = " + ".join(names)
        cost = f"sum(q) * ({figures.supply + figures.delivery} cents/kWh + Fuel)"
        formulas = {
            "Subtotal": total,
            "Credit": cap.format(cap=f"${figures.cap}", total="Subtotal" if named else total),
            "Unnamed": cap.format(cap=f"${figures.cap}", total=cost),
            "Fee": f"if {total} > ${figures.cap} then $90 else $30",
        }
        return formulas, ["Credit", "Unnamed", "Fee"], ""

    billing = billed(book(*Writer(world).revisions(extra), book=world.book()), world)
    for bill, period in zip(billing.bills, world.bills, strict=True):
        energy = world.energy(period)
        assert is_near(bill, energy, "Energy", "Supply", "Delivery", "Power")
        capped = world.by_days(period, lambda figures, energy=energy: min(figures.cap, energy))
        assert is_near(bill, capped, "Credit") and is_near(bill, capped, "Unnamed")
        assert is_near(bill, world.by_days(period, lambda at, energy=energy: 90 if energy > at.cap else 30), "Fee")


@seeds
@pytest.mark.parametrize("rule", ["prorate", "start", "end"])
def test_a_refiling_that_only_splits_merges_or_renames_changes_no_total(book, seed, rule):
    world = World(seed, changes_figures=False)
    spelling = world.random.choice(["billed({})", "({})"])

    def extra(figures, names):
        total = spelling.format((", " if "billed" in spelling else " + ").join(names))
        formulas = {"Minimum": f"max(${figures.minimum} - {total}, 0)", "Tax": f"{figures.tax}% * {total}"}
        return formulas, [f"{{name: {name}, rule: {rule}}}" for name in formulas], ""

    billing, [figures, *_] = billed(book(*Writer(world).revisions(extra), book=world.book()), world), world.revisions
    for bill, period in zip(billing.bills, world.bills, strict=True):
        energy = world.energy(period)
        assert is_near(bill, max(energy, figures.minimum) + energy * figures.tax / 100)


@seeds
def test_a_bill_is_the_same_alone_within_a_range_and_in_a_batch(book, seed):
    world = World(seed)
    spelling = world.random.choice(["billed({})", "{}"])

    def extra(figures, names):
        total = spelling.format((", " if "billed" in spelling else " + ").join(names))
        formulas = {"Rebate": f"50% * previous({total})", "Ratchet": "max(max(q) over last 2 bills) * 1 $/kWh"}
        return formulas, list(formulas), ""

    library = book(*Writer(world).revisions(extra), book=world.book())
    together = billed(library, world, world.bills[1:])
    for bill, before, period in zip(together.bills, world.bills, world.bills[1:], strict=False):
        assert billed(library, world, [period]).total == bill.total
        peak = max(world.usage[day] for day in days_of(before[0], period[1]))
        assert is_near(bill, world.energy(period) + world.energy(before) / 2 + peak)
    batch = library.batch("town/1", world.inputs(), customers=["A"], start=world.reads[1], end=world.reads[-1])
    assert batch.total == together.total


RIDER = """
leaf: 9
revision: {number}
effective: {effective}
{end}
inputs: {{Owed: {{unit: $}}, Opening: {{unit: $}}}}
formulas:
  Applied: min(previous({bank}), 20% * Owed)
  {bank}: {{formula: "previous({bank}) + $30 - Applied", opening: Opening{was}}}
charges: [{{name: Applied, credit: yes}}]
information: [{bank}]
"""


@seeds
def test_balances_are_conserved(book, seed):
    world = World(seed)
    random, opening = world.random, world.random.choice([10, 100, 1000])
    is_billed = seed % 2
    starts, pauses, resumes = sorted(random.sample(world.days[:-1], 3))
    riders = [
        RIDER.format(number=0, effective=starts, end=f"cancelled: {pauses}", bank="Bank", was=""),
        RIDER.format(number=1, effective=resumes, end="supersedes: 0", bank="Fund", was=", was: Bank"),
    ]

    def extra(figures, names):
        alias = random.choice(["nem", "solar"])
        owed = f"billed({', '.join(names)})" if is_billed else " + ".join(names)
        return {}, [alias], f'uses: {{{alias}: {{leaf: 9, optional: yes, with: {{Owed: "{owed}"}}}}}}'

    billing = billed(book(*Writer(world).revisions(extra), *riders, book=world.book()), world, Opening=opening)
    bank, added = Fraction(opening), Fraction()
    for bill, period in zip(billing.bills, world.bills, strict=True):
        in_force = average(starts <= day < pauses or day >= resumes for day in days_of(*period))
        applied = in_force * min(bank, world.energy(period) / 5)
        assert is_near(bill, -applied, "Applied")
        bank, added = bank + in_force * 30 - applied, added + in_force * 30
    [closing] = billing.bills[-1].information
    used = -sum(amount(bill, "Applied") for bill in billing.bills)
    assert abs(closing.value - (opening + added - used)) < Fraction(1, 20)


READINGS = """
inputs:
  kWh: {{unit: kWh{usage}}}
  Peak: {{unit: kW}}
  Contract: {{unit: kW}}
  Allowance: {{unit: kWh, standing: yes}}
formulas:
  Energy: max(kWh - Allowance, 0) * 1 $/kWh
  Demand: max(max(Peak over last 2 bills), Contract) * 1 $/kW
charges: [Energy, Demand]
"""


@seeds
def test_a_reading_belongs_to_one_bill_and_a_standing_value_runs_on(book, seed, tmp_path):
    world = World(seed)
    random, starts = world.random, [str(read) for read in world.reads[:-1]]
    library = book(READINGS.format(usage=random.choice(["", ", standing: no"])))
    inputs = {name: {start: random.randint(100, 900) for start in starts} for name in ("kWh", "Peak")}
    inputs |= {"Contract": {str(FILED): 500}, "Allowance": {starts[0]: 300, starts[2]: 200}}
    period = {"start": world.reads[1], "end": world.reads[-1]}
    reads = {"meter_reads": world.inputs()["meter_reads"]}

    def in_batch():
        cells = {f"{name}[{day}]": value for name, values in inputs.items() for day, value in values.items()}
        (tmp_path / "customers.csv").write_text(f"customer,{','.join(cells)}\nA,{','.join(map(str, cells.values()))}\n")
        return library.batch("town/1", reads, customers=tmp_path / "customers.csv", **period)

    billing = library.bill("town/1", inputs | reads, **period)
    for bill, before, start in zip(billing.bills, starts, starts[1:], strict=False):
        energy = max(inputs["kWh"][start] - (300 if start < starts[2] else 200), 0)
        assert bill.total == energy + max(inputs["Peak"][before], inputs["Peak"][start], 500)
    assert (codes(billing, "warning"), in_batch().total) == ([], billing.total)

    name, skipped = random.choice(["kWh", "Peak"]), random.choice(starts[1:])
    del inputs[name][skipped]
    message = f"{name} has no value for the bill of {skipped}"
    with pytest.raises(leafwise.LeafwiseError, match=message):
        library.bill("town/1", inputs | reads, **period)
    [failure] = in_batch().failures
    assert message in failure.diagnostics[0].message


@seeds
def test_a_utilitys_figures_are_not_averaged_over_a_customers_cycle_without_a_warning(book, seed):
    world = World(seed)
    formula = world.random.choice(["previous(Fuel)", "mean(Fuel over previous 1 bills)", "previous(2 * Fuel) / 2"])
    leaf = 'formulas:\n  Factor: {{formula: "{}"{}}}\n  Charge: 10000 kWh * Factor\ncharges: [Charge]'
    library = book(leaf.format(formula, ""), "leaf: 2\n" + leaf.format(formula, ", every: month"), book=world.book())
    reads = {"meter_reads": world.inputs()["meter_reads"]}

    def month_before(day):
        before = day.replace(day=1) - timedelta(1)
        return world.fuel[before.year, before.month]

    for before, (start, end) in zip(world.bills, world.bills[1:], strict=False):
        is_averaged = len({day.month for day in days_of(*before)}) > 1
        by_bills, by_months = (library.bill(f"town/{leaf}", reads, start=start, end=end) for leaf in "12")
        assert codes(by_bills, "warning") == ["averaged-statement"] * is_averaged
        assert codes(by_months, "warning") == []
        assert is_near(by_months.bills[0], 100 * average(map(month_before, days_of(start, end))))
