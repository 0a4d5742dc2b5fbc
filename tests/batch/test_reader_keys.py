"""A batch reads running totals, net series and changing steps as one customer's bill does."""

import pytest

from batch.made_up import IDS, LEAF, PERIOD, expected, lines, readings, starts, write_csv


@pytest.fixture
def billed(book, tmp_path):
    def run(header, rows, **keys):
        usage = write_csv(tmp_path / "usage.csv", header, *rows)
        customers = write_csv(tmp_path / "customers.csv", ["customer"], *([name] for name in IDS))
        return lines(
            book(LEAF).batch("town/1", customers=customers, inputs={"kWh_h": {"file": str(usage), **keys}}, **PERIOD)
        )

    return run


def test_running_totals_of_which_one_rolls_over(billed):
    times = [*starts(), starts("2017-11-07", "2017-11-08")[0]]
    rows = [
        (name, time, (opening + sum(readings(name)[:count])) % 100_000)
        for name, opening in zip(IDS, [5000, 0, 99_000, 7, 70_000], strict=True)
        for count, time in enumerate(times)
    ]
    assert billed(["customer", "time", "kWh"], rows, running_total="yes") == expected()


def test_delivered_less_received(billed):
    rows = [(name, start, use + 3, 3) for name in IDS for start, use in zip(starts(), readings(name), strict=True)]
    assert billed(["customer", "start", "Delivered kWh", "Received kWh"], rows, less="received") == expected()


def test_one_customer_s_step_changes(billed):
    def halves(name):
        for start, use in zip(starts(), readings(name), strict=True):
            if name == "zed" and start.day == 4:
                yield name, start, use
            else:
                yield from ((name, start.replace(minute=minute), use / 2) for minute in (0, 30))

    rows = [row for name in IDS for row in halves(name)]
    assert billed(["customer", "start", "kWh"], rows, fill="previous") == expected()
