"""The bundled book nimo-psc220, against its filed pages and a real bill."""

import csv
import re
import shutil
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest

import leafwise
from leafwise.readers.pages.page import open_page
from made_up import codes

BOOK = Path(__file__).parents[2] / "tariffs" / "nimo-psc220"
VOLTAGES = ["0-2.2 kV", "2.2-15 kV", "22-50 kV", "over 60 kV"]
LIBRARY = leafwise.load()


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def priced_lines(shared, leaf, number):
    """Each line of a revision's page that has dollars in it, with the amounts."""
    [page] = re.findall(r"page: \.\./pages/(.*)", (BOOK / leaf / f"rev-{number}.yaml").read_text(encoding="utf-8"))
    text = open_page(shared / "data/filings" / page).wording.replace("$1,1455.10", "$1,455.10")
    lines = ((line, re.findall(r"\$ *([0-9,]*\.[0-9]+)", line)) for line in text.split("\n"))
    return [(line, [Decimal(amount.replace(",", "")) for amount in printed]) for line, printed in lines if printed]


def test_it_passes_without_its_pages():
    assert LIBRARY.check(BOOK, strict=True).passed


def test_every_filed_revision_ties_out(shared, tmp_path):
    book = shutil.copytree(BOOK, tmp_path / BOOK.name)
    shutil.copytree(shared / "data/filings", book / "pages")
    report = LIBRARY.check(book, strict=True)
    assert report.passed
    assert not {"page-absent", "unused-amount"} & set(codes(report))
    filed = [file for file in book.glob("*/rev-*.yaml") if file.parent.name.isdigit()]
    assert len(filed) == 27 + 30 + 3
    assert all("\npage: " in file.read_text(encoding="utf-8") for file in filed)


@pytest.mark.parametrize("number", range(27))
def test_leaf_349_bills_what_its_page_prints(shared, number):
    lines = priced_lines(shared, "349", number)
    [basic] = (printed[0] for line, printed in lines if "Basic Service Charge" in line)
    energy = sum(cents(777 * printed[0]) for line, printed in lines if "per kwh" in line.lower())
    ref = f"nimo-psc220/349@{number}"
    assert LIBRARY.bill(ref, {"kWh": 777}, month="2019-11").total == basic + energy
    credits = [printed[0] for line, printed in lines if re.search("Income Eligible|Electric Heat", line)]
    for kind, credit in zip(["yes", "electric-heat"], credits, strict=False):
        assert LIBRARY.bill(ref, {"kWh": 0, "income_eligible": kind}, month="2019-11").total == basic - credit


@pytest.mark.parametrize("number", range(30))
def test_leaf_379_has_each_figure_in_its_own_row_and_column(shared, number):
    """Tie-out shows only that a figure is somewhere on the page."""
    rows = [(line, printed) for line, printed in priced_lines(shared, "379", number) if len(printed) == 4]
    customer = [printed for line, printed in rows if re.match(r"\s*(Distribution|Effective)", line)]
    demand = [printed for line, printed in rows if line.lstrip().startswith("$")]
    energy = [printed for line, printed in rows if "Per kWh" in line]
    provisions = {"standard": customer[0], "L": customer[2 if len(customer) == 4 else 1]}
    provisions |= {"N": customer[-1]} if number >= 9 else {}
    for column, voltage in enumerate(VOLTAGES):
        variable = sum(row[column] for row in demand[::2]) + 110 * sum(row[column] for row in demand[1::2])
        variable += 1000 * sum(row[column] for row in energy) + 20 * Decimal("0.85")
        for provision, fees in provisions.items():
            inputs = {"voltage": voltage, "provision": provision, "Billing_demand": 150, "Reactive_demand": 20}
            billing = LIBRARY.bill(f"nimo-psc220/379@{number}", inputs | {"kWh": 1000}, month="2019-11")
            assert billing.total == fees[column] + variable


@pytest.mark.parametrize(
    ("leaf", "never"), [("349", [1, 3, 6, 7, 9, 13, 17, 19, 24]), ("379", [1, 3, 6, 7, 8, 9, 11, 16, 19, 20, 22, 27])]
)
def test_the_timeline_has_no_gap(leaf, never):
    [tenures] = (held.revisions for held in LIBRARY.list("nimo-psc220").books[0].leaves if held.leaf == leaf)
    assert [tenure.revision for tenure in tenures if tenure.status] == never
    applied = [tenure for tenure in tenures if not tenure.status]
    assert [tenure.end for tenure in applied] == [*(tenure.effective for tenure in applied[1:]), None]


def test_the_real_bill(shared):
    with (shared / "data/bills/lines.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["bill"] == "national-grid-ny-sc3-2019-11"]
    billing = LIBRARY.bill("nimo-psc220/SC3", BOOK / "samples/SC3.yaml", start="2019-11-01", end="2019-12-02")
    lines = {line.charge: line.amount for line in billing.bills[0].lines}
    lines["Demand_Charge"] += lines.pop("Other_kW_Surcharges")
    assert sorted(lines.values()) == sorted(Decimal(row["billed"]) for row in rows if row["basis"] != "sum")
    assert billing.total == Decimal(rows[-1]["billed"])


@pytest.mark.parametrize(
    ("end", "basic"),
    [("2019-11-25", "13.60"), ("2019-11-26", "17.00"), ("2019-12-06", "17.00"), ("2019-12-07", "20.40")],
)
def test_a_month_is_25_to_35_days(end, basic):
    assert LIBRARY.bill("nimo-psc220/349", {"kWh": 0}, start="2019-11-01", end=end).total == Decimal(basic)


def lines_of(ref, inputs, start, end):
    [bill] = LIBRARY.bill(f"nimo-psc220/{ref}", inputs, start=start, end=end).bills
    return sorted((line.charge, str(line.amount)) for line in bill.lines)


def test_rates_are_blended_across_a_refiling():
    """17 days are under the old rates, and 13 under the new. The tax rate is that of the bill's end."""
    inputs = {"voltage": "0-2.2 kV", "kW": 150, "Prior_peak": 0, "reactive_billed": "no", "kWh": 0}
    inputs |= dict.fromkeys(["SBC_rate", "Legacy_transition_rate", "TRA_rate", "RDM_per_kW", "Sales_tax_rate"], 0)
    inputs["Revenue_tax_rate"] = {"2020-01-01": "1%", "2020-08-10": "2%"}
    lines = lines_of("SC3", inputs, "2020-07-15", "2020-08-14")
    assert [line for line in lines if line[1] != "0.00"] == [
        ("Customer_Charge", "432.25"),
        ("Demand_Charge", "1638.50"),
        ("Revenue_Tax_Surcharge", "42.26"),
    ]


def test_a_charge_that_ends_inside_a_bill_is_blended_with_nothing():
    assert lines_of("349", {"kWh": 600}, "2011-12-15", "2012-01-14") == [
        ("Basic_Service_Charge", "16.21"),
        ("Delivery_Charge", "25.38"),
        ("Transition_Charge", "3.92"),
    ]


def history(peaks):
    """The peaks of the bills that end with that of December 2024."""
    months = [f"{year}-{month:02}" for year in (2023, 2024) for month in range(1, 13)]
    return dict(zip(months[-len(peaks) :], peaks, strict=True))


@pytest.mark.parametrize(
    ("voltage", "peaks", "expected"),
    [("0-2.2 kV", [900, 420, *[100] * 11], 210), ("0-2.2 kV", [420, *[100] * 12], 100), ("22-50 kV", [420, 100], 100)],
)
def test_the_ratchet_looks_back_eleven_bills(voltage, peaks, expected):
    inputs = {"voltage": voltage, "kW": history(peaks)}
    result = LIBRARY.evaluate("nimo-psc220/381@23", "Billing_demand", inputs, month="2024-12")
    assert result.values["Billing_demand"].exact == expected


@pytest.mark.parametrize(
    ("peaks", "stated", "expected"),
    [
        ([501, *[100] * 10, 501, 300], {}, 50),
        ([*[499] * 12, 600], {}, 0),
        ([*[100] * 11, 501, 300], {"reactive_billed": "yes"}, 50),
        ([*[100] * 11, 501, 300], {"reactive_billed": "no"}, 0),
    ],
)
def test_reactive_demand_starts_and_stops(peaks, stated, expected):
    inputs = {"kW": history(peaks), "RkVA": 150, **stated}
    result = LIBRARY.evaluate("nimo-psc220/382@3", "Reactive_demand", inputs, month="2024-12")
    assert result.values["Reactive_demand"].exact == expected


def test_reactive_demand_is_not_guessed_where_the_history_leaves_it_open():
    inputs = {"kW": history([*[100] * 11, 501, 300]), "RkVA": 150}
    with pytest.raises(leafwise.LeafwiseError, match="reactive_billed is not given"):
        LIBRARY.evaluate("nimo-psc220/382@3", "Reactive_demand", inputs, month="2024-12")
