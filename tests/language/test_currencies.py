"""A book's own currency and units, through every command that reads or prints them."""

import json

import pytest

import leafwise
from made_up import codes, write_book

POUNDS = """
inputs:
  kWh: {unit: kWh, min: 0}
  Deposit: {unit: £, default: 0}
tables:
  Rate: {unit: p/kWh, per: band, values: {day: 24.5, night: £0.10/kWh}}
formulas:
  Standing: 60.1 p/day * bill_days
  Energy: kWh * Rate["day"]
  Refund: min(Deposit, £2000)
  VAT: 5% * billed(Standing, Energy)
charges: [Standing, Energy, VAT, {name: Refund, credit: yes, round: 5p}]
asserts: [Energy >= £0]
examples:
  - {month: 2025-04, inputs: {kWh: 300}, expect: {Energy: 7350 pence}, total: £96.11}
"""
DEARER = POUNDS.replace("60.1 p", "70.1 p").replace("£96.11", "99.26 GBP") + "revision: 1\nsupersedes: 0\n"
APRIL = "--tariffs town --month 2025-04"


@pytest.fixture
def pounds(book, tmp_path):
    (tmp_path / "customers.csv").write_text('customer,kWh,Deposit\nA,300,"£1,250.00"\nB,100,£0\n', encoding="utf-8")
    return book(POUNDS, f"{DEARER}effective: 2026-01-01", book="currency: GBP")


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        (f"bill town/1 {APRIL} --set kWh=300 --explain", "£96.11"),
        (f"eval town/1 VAT {APRIL} --set kWh=300 --explain", "£4.5765"),
        (f"diff town/1@0 town/1@1 {APRIL} --set kWh=300", "+£3.15"),
        (f"batch town/1 {APRIL} --customers customers.csv --out bills.csv", "-£1,109.23"),
        (f"impact town/1@0 town/1@1 {APRIL} --customers customers.csv", "+£6.30"),
    ],
)
def test_a_command_shows_the_sign_and_names_the_code(pounds, quick_cli, command, shown):
    status, printed = quick_cli(f"leafwise {command}")
    assert (status, shown in printed, "$" in printed, "dollar" in printed) == (0, True, False, False)
    printed = quick_cli(f"leafwise {command.replace('bills.csv', 'again.csv')} --format json")[1]
    assert json.JSONDecoder().raw_decode(printed)[0]["currency"] == "GBP"


def test_examples_claims_and_the_report(pounds, tmp_path):
    assert codes(pounds.check(tmp_path / "town", strict=True)) == ["proved", "proved"]
    page = tmp_path / "impact.html"
    pounds.impact("town/1@0", "town/1@1", customers=tmp_path / "customers.csv", month="2025-04", report=page)
    assert ("+£6.30" in page.read_text(encoding="utf-8"), "$" in page.read_text(encoding="utf-8")) == (True, False)


@pytest.mark.parametrize(
    ("code", "price", "total", "shown"),
    [
        ("JPY", "¥29.80/kWh", "9923", "¥9,923"),
        ("KWD", "2.5 fils/kWh", "0.833", "KWD 0.833"),
        ("EUR", "31.2 ct/kWh", "103.90", "€103.90"),
        ("CAD", "$0.10/kWh", "33.30", "$33.30"),
        ("CHF", "0.2 CHF/kWh", "66.60", "CHF 66.60"),
    ],
)
def test_a_line_is_rounded_to_the_smallest_coin(book, quick_cli, code, price, total, shown):
    library = book(f"formulas:\n  Energy: 333 kWh * {price}\ncharges: [Energy]", book=f"currency: {code}")
    answer = library.bill("town/1", month="2025-04").to_json()
    assert (answer["total"], answer["currency"]) == (total, code)
    assert str(library.batch("town/1", customers=["A"], month="2025-04").total) == total
    assert shown in quick_cli(f"leafwise bill town/1 {APRIL}")[1]


@pytest.mark.parametrize(
    ("code", "text", "given"),
    [
        ("GBP", "formulas: {X: £1 + $1}", {}),
        ("GBP", "formulas: {X: 5 cents}", {}),
        ("USD", "formulas: {X: £1}", {}),
        ("CAD", "formulas: {X: 1 USD}", {}),
        ("GBP", "inputs: {X: {unit: EUR}}", {"X": 1}),
        ("GBP", "inputs: {X: {unit: £}}", {"X": "$1"}),
        ("CAD", "inputs: {X: {unit: $}}", {"X": "USD 1"}),
        ("GBP", "tables: {T: {unit: £, per: k, values: {a: €1}}}\nformulas: {X: sum(T)}", {}),
    ],
)
def test_another_currency_is_refused(book, code, text, given):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        book(f"{text}\ncharges: [X]", book=f"currency: {code}").bill("town/1", given, month="2025-04")
    assert set(codes(caught, "error")) == {"currency-mismatch"}


def test_two_books_in_two_currencies_are_never_added_or_compared(tmp_path):
    fee = "formulas: {Fee: $5}\ncharges: [Fee]"
    write_book(tmp_path / "north", fee, book="currency: CAD")
    write_book(tmp_path / "south", fee, "leaf: both\nuses: {n: north/1}\ncharges: [n]")
    library = leafwise.load(tmp_path)
    for attempt in (
        lambda: library.bill("south/both", month="2025-04"),
        lambda: library.diff("north/1", "south/1"),
        lambda: library.impact("north/1", "south/1", customers=["A"], month="2025-04"),
    ):
        with pytest.raises(leafwise.LeafwiseError) as caught:
            attempt()
        assert codes(caught, "error") == ["currency-mismatch"]


def price_bill(book, tmp_path, heading, cell):
    rows = "".join(f"2025-04-01T{hour:02}:00,{cell}\n" for hour in range(24))
    (tmp_path / "prices.csv").write_text(f"start,{heading}\n{rows}", encoding="utf-8")
    leaf = "inputs: {P: {unit: p/kWh, per: hour}}\nformulas: {X: mean(P) * 100 kWh}\ncharges: [X]"
    inputs = {"P": {"file": str(tmp_path / "prices.csv")}}
    return book(leaf, book="currency: GBP").bill("town/1", inputs, start="2025-04-01", end="2025-04-02")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Price (£/MWh)", "80"), ("Rate p/kWh", "8"), ("price_gbp_per_mwh", "80"), ("Price (£/kWh)", "£0.08")],
)
def test_a_data_file_in_the_currency(book, tmp_path, heading, cell):
    assert price_bill(book, tmp_path, heading, cell).total == 8


@pytest.mark.parametrize(("heading", "cell"), [("Price ($/MWh)", "80"), ("EUR/MWh", "80"), ("Price (£/kWh)", "$0.08")])
def test_a_data_file_in_another(book, tmp_path, heading, cell):
    with pytest.raises(leafwise.LeafwiseError):
        price_bill(book, tmp_path, heading, cell)


@pytest.mark.parametrize(
    ("setting", "code"),
    [
        ("currency: pounds", "bad-value"),
        ("units: [kW]", "duplicate-key"),
        ("units: [lamp, lamps]", "duplicate-key"),
        ("units: [street light]", "bad-name"),
        ("units: [per]", "bad-name"),
    ],
)
def test_a_book_that_misnames_them(book, setting, code):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        book("formulas: {X: $1}\ncharges: [X]", book=setting).bill("town/1", month="2025-04")
    assert codes(caught, "error") == [code]


@pytest.mark.parametrize("code", ["GBP", "JPY", "KWD"])
def test_a_leaf_that_is_started_in_the_book_passes_its_check(book, quick_cli, code):
    book("formulas: {X: 1}", book=f"currency: {code}")
    assert quick_cli("leafwise new town/2 --effective 2025-01-01")[0] == 0
    assert quick_cli("leafwise check town --strict")[0] == 0
