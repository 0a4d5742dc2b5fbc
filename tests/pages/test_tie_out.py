"""`check` on a revision that has its page."""

import pytest

from made_up import codes
from pages.made_up import RATES, page_text

SUSPENDED = "Suspended to 01/01/2020 by order in Case 19-E-0001.\nCancelled by supplement No. 2 effective 12/20/2019"


@pytest.fixture
def check(book, tmp_path):
    def run(text, body=RATES, **options):
        (tmp_path / "0.txt").write_text(page_text(body=body, **options), encoding="utf-8")
        effective = "" if text.startswith("effective") else "effective: 2020-01-01\n"
        return book(f"{effective}page: ../../0.txt\n{text}").check(tmp_path / "town")

    return run


@pytest.mark.parametrize(
    ("price", "body", "is_on_it"),
    [
        ("9.5 cents/kWh", "Per kWh $0.09500", True),
        ("95 $/MWh", "Per kWh $ .095", True),
        ("$0.095/kWh", "9.5¢ per kWh", True),
        ("0.095 $/kWh", "95 mills per kWh", True),
        ("0.095 $/kWh", "$95.00 per MWh", True),
        ("0.095 $/kWh", "Cents per kWh\nEnergy 9.500", True),
        ("-0.01 $/kWh", "Credit, per kWh ($0.01)", True),
        ("1050 $/month", "Charge $1,050.00", True),
        ("60 $/kW-year", "$60.00 per kW per year", True),
        ("4.68%", "Losses are 4.68 percent", True),
        ("50%", "One-half of the demand", True),
        ("0.095 $/MWh", "Per kWh $0.09500", False),
        ("0.095 cents/kWh", "Per kWh $0.09500", False),
        ("95 $/kWh", "$95.00 per MWh, for each kWh", False),
        ("40 $/month", "The first 40 kW, under Rule 40", False),
        ("50 $/month", "Charge $1,050.00", False),
        ("4.86%", "Losses are 4.68%", False),
    ],
)
def test_a_price_is_looked_for_in_any_unit(check, price, body, is_on_it):
    report = check(f"formulas: {{Rate: {price}}}", body)
    assert codes(report, "error", "warning") == ([] if is_on_it else ["not-on-page"])


def test_tables_tiers_and_defaults_are_held_to_the_page_and_statements_are_not(check):
    report = check(
        "inputs: {Fee: {unit: $/month, default: 21}, kWh: {unit: kWh}}\n"
        "tables: {Rate: {unit: $/kWh, per: zone, values: {a: 0.095, b: 0.059}}}\n"
        "statements: {Rider: {unit: $/kWh, values: {2020-01-01: 0.003}}}\n"
        "formulas:\n  Floor: max(Fee, 0 $/month)\n"
        "  Energy: tiers(kWh, first 5 kWh at 9.5 cents/kWh, rest at 9.6 cents/kWh)\n"
    )
    assert [finding.message for finding in report.diagnostics if finding.code == "not-on-page"] == [
        "21 is not on the page: the nearest figure there is $12.00",
        "0.059 is not on the page: the nearest figure there is $0.09500",
        "9.6 cents/kWh is not on the page: the nearest figure there is $0.09500",
    ]


@pytest.mark.parametrize(
    ("formula", "reading", "strays"),
    [
        ("1455.10 $/month", "The page has one digit too many.", 0),
        ("1455.10 $/month", "The page's $1,1455.10 is a misprint.", 0),
        ("1455.10 $/month + 13 $/month", "The page's $1,1455.10 is a misprint.", 1),
        ("1455.10 $/month + 13 $/month", "The page has one digit too many.", 2),
        ("1455.10 $/month", "The $7.00 fee has lapsed.", 1),
        ("1545.10 $/month", "The page's $1,1455.10 is read as $1,455.10.", 1),
    ],
)
def test_a_reading_excuses_one_figure(check, formula, reading, strays):
    report = check(f"formulas:\n  Fee:\n    formula: {formula}\n    reading: {reading}", "Fee $1,1455.10")
    assert codes(report, "error", "warning") == ["not-on-page"] * strays


@pytest.mark.parametrize(
    ("keys", "page", "severities"),
    [
        ("received: 2019-12-01", {}, []),
        ("received: 2019-01-12", {}, ["error"]),
        ("effective: 2020-02-01", {}, ["error"]),
        ("effective: 2020-02-01\nreading: The stamp's 01/01/2020 is a slip.", {}, ["note"]),
        ("effective: 2020-02-01\nreading: Something else.", {}, ["error"]),
        ("", {"leaf": "1.1"}, ["error"]),
        ("", {"revision": 1}, ["error"]),
        ("cancelled: 2022-01-01", {}, []),
        ("cancelled: 2022-01-01", {"stamps": "Cancelled effective 01/01/2021"}, ["error"]),
        ("", {"stamps": "Cancelled effective 01/01/2021"}, ["warning"]),
        ("", {"stamps": SUSPENDED, "status": "CANCELLED"}, ["error"]),
        ("status: suspended", {"stamps": SUSPENDED, "status": "CANCELLED"}, []),
        ("", {"status": "PENDING"}, ["warning"]),
        ("status: proposed", {}, ["warning"]),
    ],
)
def test_the_header_is_held_to_the_page(check, keys, page, severities):
    report = check(keys, **page)
    assert [finding.severity for finding in report.diagnostics if finding.code == "page-mismatch"] == severities


@pytest.mark.parametrize(("fee", "warnings"), [(24, []), (42, ["not-on-page"])])
def test_a_copied_reading_does_not_excuse_a_figure_that_has_changed(book, tmp_path, fee, warnings):
    (tmp_path / "1.txt").write_text(page_text(1))
    formulas = "formulas:\n  Fee:\n    formula: {} $/month\n    reading: The charge counts twice.\n"
    header = "revision: 1\nsupersedes: 0\neffective: 2021-01-01\npage: ../../1.txt\n"
    report = book(formulas.format(24), header + formulas.format(fee)).check(tmp_path / "town")
    assert codes(report, "error", "warning") == warnings


def test_a_page_that_cannot_be_read_is_not_passed_as_tied_out(book, tmp_path):
    (tmp_path / "0.txt").write_text("A letter.")
    assert codes(book("page: ../../0.txt").check(tmp_path / "town"), "warning") == ["not-a-page"]


@pytest.mark.parametrize(
    ("currency", "price", "body", "is_on_it"),
    [
        ("GBP", "£0.245/kWh", "Unit rate 24.5p per kWh", True),
        ("GBP", "24.5 p/kWh", "Per kWh £0.245", True),
        ("GBP", "24.5 p/kWh", "Rates in p/kWh\nDay 24.50", True),
        ("GBP", "£12/month", "Standing charge £12", True),
        ("GBP", "£24.5/kWh", "Unit rate 24.5p per kWh", False),
        ("GBP", "5 p/kWh", "From 5 p.m., per kWh £0.30", False),
        ("EUR", "€0.31/kWh", "31 ct/kWh", True),
        ("EUR", "€12/month", "12 € per month", True),
        ("EUR", "€310/kWh", "€0,310 per kWh", False),
        ("CHF", "0.21 CHF/kWh", "21 Rp/kWh", True),
        ("CHF", "9 CHF/month", "Basic CHF 9", True),
        ("CAD", "$0.12/kWh", "12 c/kWh", True),
        ("JPY", "¥30/kWh", "30 yen per kWh", True),
    ],
)
def test_a_page_is_read_in_the_currency_of_its_book(book, tmp_path, currency, price, body, is_on_it):
    (tmp_path / "0.txt").write_text(page_text(body=body), encoding="utf-8")
    library = book(
        f"effective: 2020-01-01\npage: ../../0.txt\nformulas: {{Rate: {price}}}", book=f"currency: {currency}"
    )
    assert codes(library.check(tmp_path / "town"), "error", "warning") == ([] if is_on_it else ["not-on-page"])


def test_pence_are_carried_into_a_draft_in_pounds(book, tmp_path):
    for revision, price in enumerate(["24.5p", "26.1p"]):
        (tmp_path / f"{revision}.txt").write_text(page_text(revision, f"Unit rate {price} per kWh, and £3"), "utf-8")
    library = book("effective: 2020-01-01\npage: ../../0.txt\nformulas: {Rate: £0.245/kWh}", book="currency: GBP")
    [draft] = library.new("town", into=tmp_path, page=tmp_path / "1.txt").drafts
    assert [figure.new for figure in draft.carried] == ["£0.261/kWh"]
    assert library.inspect(tmp_path / "1.txt").page.amounts == ("26.1p", "£3")


def test_the_amounts_of_a_formula_that_cannot_be_read_are_not_called_unused(check):
    assert codes(check("formulas: {Basic: $12.00 per month}", "Charge $12.00"), "error", "note") == ["formula-syntax"]
    assert "unused-amount" in codes(check("formulas: {Share: 2}", "Charge $12.00"), "note")
