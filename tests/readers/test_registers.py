"""Made-up running totals."""

from fractions import Fraction

import pytest

from leafwise.values.periods import DAY
from readers.made_up import JULY, read, refused, rows

USE = [Fraction(2 + hour * 7 % 5, 4) for hour in range(72)]
NET = [-amount if 9 <= hour % 24 < 16 else amount for hour, amount in enumerate(USE)]


def register(use, opening=5000, dials=10**9, heading="time"):
    times = [rows(JULY)[0].start, *(r.end for r in rows(JULY))]
    totals = (float((opening + sum(use[:count])) % dials) for count in range(len(times)))
    return "\n".join(
        [f"{heading},kWh", *(f"{time:%F %H:%M},{total}" for time, total in zip(times, totals, strict=True))]
    )


def with_lapses(text, *lines):
    return "\n".join(f"{line[:16]},0" if n in lines else line for n, line in enumerate(text.split("\n")))


@pytest.mark.parametrize(
    "text",
    [
        register(USE),
        register(USE, 99_970, 10**5),
        register([Fraction(1, 4)] * 72),
        register(USE, 0).replace("kWh", "Cumulative kWh"),
        with_lapses(register(USE), 5, 20, 21, 40),
    ],
)
def test_a_sure_running_total_is_refused(text):
    refused("unknown-layout", ["running total", "running_total: yes"], read, text)
    assert "running total" not in read(text, running_total="no").said("warning")


@pytest.mark.parametrize("text", [register(USE, 0), register(NET), register([1] * 72, 1000)])
def test_a_doubtful_running_total_draws_a_warning(text):
    assert "running total" in read(text).said("warning")


def test_a_lapse_to_zero_is_neither_a_roll_over_nor_use():
    text = with_lapses(register(USE, 95_000), 6)
    assert read(text, step=DAY, running_total="yes").values == [sum(USE[n : n + 24]) for n in (0, 24, 48)]
    assert read(text, running_total="yes").errors[0].code == "too-coarse"


@pytest.mark.parametrize(
    "use", [[500] * 40 + [600] + [500] * 31, [1000 + hour % 3 for hour in range(72)], [*range(24)] * 3]
)
def test_steady_or_ramping_use_is_no_register(use):
    text = "\n".join(["start,kWh", *(f"{r.start},{amount}" for r, amount in zip(rows(JULY), use, strict=True))])
    assert read(text).said("warning") == ""


@pytest.mark.parametrize("heading", ["time", "start", "end"])
def test_differences_run_from_one_time_to_the_next(heading):
    used = read(register(USE, heading=heading), running_total="yes")
    assert (used.values, used.said("warning")) == (USE, "")


def test_a_roll_over_adds_a_turn_of_the_dials():
    used = read(register(USE, 99_970, 10**5), running_total="yes")
    assert used.values == USE
    assert "roll over at 100,000" in used.said("note")


@pytest.mark.parametrize(("opening", "dials"), [(5000, 10**9), (99_992, 10**5), (0, 10**5)])
def test_a_net_register_falls_in_hours_of_export(opening, dials):
    assert read(register(NET, opening, dials), running_total="net").values == NET


@pytest.mark.parametrize("kind", ["yes", "net"])
def test_a_change_of_meter_blocks_its_interval(kind):
    use = [*USE[:30], -sum(USE[:30]) - 4321, *USE[31:]]
    assert read(register(use, 4321), running_total=kind).fault("invalid", "bad-cell", "row 33") == [30]


def test_a_fall_names_the_key_for_a_net_register():
    assert len(read(register(NET), running_total="yes").fault("invalid", "bad-cell", "running_total: net")) == 21


def test_power_has_no_running_total():
    refused("bad-value", ["kW"], read, register(USE).replace("kWh", "kW"), running_total="yes")
