"""What an analyst would do to each kind of workbook, in a made-up book. The amounts were worked by hand."""

import io
import zipfile

import openpyxl
import pytest

import leafwise
from leafwise.workpapers import functions
from made_up import codes, write_book
from spreadsheets import differences, named, recalculated, row_of, values_of

BOOK = "statements:\n  Fuel: {unit: cents/kWh, values: {2025-06: 2, 2025-07: 4}}"
TIERED = """
    title: =HYPERLINK("http://example.com")
    inputs:
      kWh: {unit: kWh, min: 0}
      Rate: {unit: cents/kWh, default: 10}
      Service: {choices: [home, shop], default: home}
      kW1: {unit: kW, default: 0}
    tables:
      Fee: {unit: $, per: Service, values: {home: 12, shop: 30}}
    formulas:
      Customer: {title: "=1+1", formula: "Fee[Service] + kW1 * 1 $/kW"}
      Energy: block(kWh, 0 kWh, 600 kWh) * Rate + block(kWh, 600 kWh) * 15 cents/kWh
      Levy: kWh * 0.00221 $/kWh
      Rebate: if kWh > 1000 kWh then $5 else $0
      Tax: 10% * billed(Customer, Energy)
    charges: [Customer, Energy, Levy, {name: Rebate, credit: yes, when: Rebate > 0}, Tax]
"""
STRADDLING = """
    leaf: 2
    inputs:
      kWh_d: {unit: kWh, per: day}
    formulas:
      Customer: $12
      Energy: sum(kWh_d) * (8 cents/kWh + Fuel)
      Discount: min(Energy, $70)
    charges: [Customer, Energy, {name: Discount, credit: yes}]
"""
MODES = ("half-up", "half-even", "half-down", "up", "down", "ceiling", "floor")
ROUNDING = "leaf: 3\ninputs: {kWh: {unit: kWh}}\nformulas:\n" + "".join(
    [
        *(f'  C{at}: round(kWh * 0.00221 $/kWh, $0.01, "{mode}")\n' for at, mode in enumerate(MODES)),
        f"charges: [{', '.join(f'C{at}' for at in range(len(MODES)))}]",
    ]
)
PLAIN = """
    leaf: 4
    title: Residential
    inputs: {kWh: {unit: kWh, min: 0}}
    formulas:
      Customer: 10 $/month
      Energy: kWh * 8 cents/kWh
      Tax: 5% * billed(Customer, Energy)
    charges: [Customer, Energy, Tax]
"""
THREE_TIERS = """
    leaf: 5
    inputs: {kWh: {unit: kWh}, kW: {unit: kW}}
    formulas:
      Demand: max(kW - 5 kW, 0) * 2 $/kW
      Energy: tiers(kWh, first 100 kWh at 10 cents/kWh, next 400 kWh at 5 cents/kWh, rest at 1 cents/kWh)
    charges: [Demand, Energy]
"""
REFILED = "    revision: 1\n    supersedes: 0\n    effective: 2025-07-01\n"
DAYS = {"kWh_d": {"start": "2025-06-16T00:00", "every": "1 day", "values": [30] * 15 + [10] * 15}}
BILLS = """customer,start,end,kWh,billed,billed[Energy]
ann,2025-01-01,2025-02-01,500,52.50,40.00
ann,2025-02-01,2025-03-01,600,65.10,52.00
bob,2025-01-01,2025-02-01,500,50.00,40.00
bob,2025-02-01,2025-03-01,100,18.90,8.00
"""


def by_name(**values):
    def edit(workbook):
        for name, value in values.items():
            named(workbook, name).value = value

    return edit


def beside(sheet, title, value, column=1):
    def edit(workbook):
        row_of(workbook, sheet, title)[column].value = value

    return edit


def written_as(text, value):
    def edit(workbook):
        [row] = [row for row in workbook["Rates"].iter_rows() if f"Written as {text}" in (cell.value for cell in row)]
        row[1].value = value

    return edit


BILL_EDITS = {
    "a figure that is subtracted: 3 x 2 + 10 + 20 + 5": ("three tiers", written_as("5 kW", 7), 41),
    "a first tier's size moves the next one's end: 10 + 20 + 20 + 4": ("three tiers", written_as("100 kWh", 200), 54),
    "the next tier's size: 10 + 10 + 30 + 3": ("three tiers", written_as("400 kWh", 600), 53),
    "as written: 12 + 50 + 1.11 + 6.20": ("tiered", by_name(), 69.31),
    "the second block and a rebate: 12 + 150 + 2.65 - 5 + 16.20": ("tiered", by_name(kWh=1200), 175.85),
    "an input that was not given, in its own unit: 12 + 35 + 1.11 + 4.70": ("tiered", by_name(Rate=7), 52.81),
    "another row of a table: 30 + 50 + 1.11 + 8": ("tiered", by_name(Service="shop"), 89.11),
    "a table's figure: 20 + 50 + 1.11 + 7": ("tiered", beside("Rates", "Fee [home]", 20), 78.11),
    "a price in a formula: 12 + 50 + 5 + 6.20": ("tiered", beside("Rates", "Figure in Levy", 0.01), 73.20),
    "a blank is not zero": ("tiered", by_name(kWh=None), "#VALUE!"),
    "nor is text": ("tiered", by_name(kWh="many"), "#VALUE!"),
    "out of range": ("tiered", by_name(kWh=-1), "#VALUE!"),
    "no such choice": ("tiered", by_name(Service="farm"), "#VALUE!"),
    "a straddle: 6 + 9 + 45 + 18 - 63": ("straddling", by_name(), 15),
    "July's reading reaches the cap: 15 + 45 + 30 - 70": ("straddling", beside("Intervals", "2025-07-02", 110), 20),
    "a blank reading": ("straddling", beside("Intervals", "2025-07-02", None), "#VALUE!"),
}
OTHER_EDITS = {
    "a half": ("rounding", by_name(kWh=500)),
    "a negative half": ("rounding", by_name(kWh=-500)),
    "an odd half": ("rounding", by_name(kWh=1500)),
    "revenue": ("revenue", beside("Revenue", "Energy", 2_000_000)),
    "compare": ("compare", beside("Bills", 250, 1000, 0)),
    "audit": ("audit", beside("Inputs", "kWh for bob", 400)),
}


def town(folder):
    refiled = [STRADDLING.replace("$12", "$18") + REFILED, PLAIN.replace("8 cents", "9 cents") + REFILED]
    return leafwise.load(
        write_book(folder / "town", TIERED, STRADDLING, ROUNDING, PLAIN, THREE_TIERS, *refiled, book=BOOK)
    )


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    library, both = town(folder), ["town/4@0", "town/4@1"]
    (folder / "bills.csv").write_text(BILLS)
    (folder / "class.csv").write_text("charge,quantity\nCustomer,1200\nEnergy,1000000\n")
    library.bill("town/1", {"kWh": 500}, month="2025-06", out=folder / "tiered.xlsx")
    library.bill("town/2", DAYS, start="2025-06-16", end="2025-07-16", out=folder / "straddling.xlsx")
    library.bill("town/3", {"kWh": 1}, month="2025-06", out=folder / "rounding.xlsx")
    library.bill("town/5", {"kWh": 1000, "kW": 10}, month="2025-06", out=folder / "three tiers.xlsx")
    library.revenue(*both, determinants=folder / "class.csv", out=folder / "revenue.xlsx")
    design = {"solve": "Customer", "target": "110000", "step": "0.01"}
    library.revenue(both[0], determinants=folder / "class.csv", out=folder / "solved.xlsx", **design)
    library.compare(both, vary={"kWh": [250, 500]}, month="2025-08", out=folder / "compare.xlsx")
    library.compare(["town/1", "town/4"], {"kWh": 100}, month="2025-08", out=folder / "cheapest.xlsx")
    library.audit("town/4", bills=folder / "bills.csv", out=folder / "audit.xlsx")
    return {path.stem: path for path in folder.glob("*.xlsx")}


@pytest.fixture(scope="module")
def worked(written, tmp_path_factory):
    workbooks = {path: openpyxl.load_workbook(path) for path in written.values()}
    for case, (name, edit, *_) in (BILL_EDITS | OTHER_EDITS).items():
        edit(workbooks.setdefault(case, openpyxl.load_workbook(written[name])))
    return recalculated(workbooks, tmp_path_factory.mktemp("worked"))


def figures(row):
    return [round(cell.value, 4) for cell in row if isinstance(cell.value, int | float)]


@pytest.mark.parametrize("case", BILL_EDITS)
def test_a_bills_total_follows(worked, case):
    assert named(worked[case], "Bill_total").value == pytest.approx(BILL_EDITS[case][2], abs=1e-9)


def test_stored_values_are_those_that_a_spreadsheet_works_out(written, worked):
    assert [differences(values_of(path), worked[path]) for path in written.values()] == [[]] * 9


@pytest.mark.parametrize(
    ("case", "cents"),
    [
        ("a half", [111, 110, 110, 111, 110, 111, 110]),
        ("a negative half", [-111, -110, -110, -111, -110, -110, -111]),
        ("an odd half", [332, 332, 331, 332, 331, 332, 331]),
    ],
)
def test_each_mode_of_rounding_sees_a_true_half(worked, case, cents):
    assert [round(row_of(worked[case], "Bill", f"C{at}")[-1].value * 100) for at in range(len(MODES))] == cents


def test_a_determinant_moves_the_tax_and_the_totals(worked):
    # 1.05 x (12,000 + 160,000), and 1.05 x (12,000 + 180,000)
    assert figures(row_of(worked["revenue"], "Revenue", "Total")) == [180_600, 201_600, 21_000, 0.1163]


def test_a_varied_input_moves_its_own_row_alone(worked):
    assert figures(row_of(worked["compare"], "Bills", 1000)) == [1000, 94.5, 105, 10.5, 0.1111]
    assert figures(row_of(worked["compare"], "Bills", 500)) == [500, 52.5, 57.75, 5.25, 0.1]


def test_one_customers_usage_moves_that_customers_bill_alone(written, worked):
    # Ann's second bill is 4.20 over. Bob's first is 2.50 under 52.50, and 5.90 over the 44.10 of 400 kWh.
    names = "Overcharged", "Undercharged", "Net_difference"
    assert [named(values_of(written["audit"]), name).value for name in names] == pytest.approx([4.2, 2.5, 1.7])
    assert [named(worked["audit"], name).value for name in names] == pytest.approx([10.1, 0, 10.1])


def test_users_text_stays_text_and_no_name_is_an_address(written):
    workbook = openpyxl.load_workbook(written["tiered"])
    assert row_of(workbook, "Bill", "=1+1")[0].data_type == workbook["Bill"]["A1"].data_type == "s"
    assert set(workbook.defined_names) == {"Bill_total", "kWh", "Rate", "Service"}


def test_a_function_with_no_cell_formula_gives_values_that_say_so(tmp_path, monkeypatch):
    monkeypatch.delitem(functions.FORMULAS, "block")
    town(tmp_path).bill("town/1", {"kWh": 500}, month="2025-06", out=(stream := io.BytesIO()))
    workbook = openpyxl.load_workbook(stream)
    assert workbook.sheetnames == ["Bill", "Sources"]
    assert [cell.value for cell in row_of(workbook, "Bill", "Levy")[-2:]] == ["a value", 1.11]


def test_a_workbook_is_never_written_over_an_input(tmp_path):
    sheet = (workbook := openpyxl.Workbook()).active
    for row in (["charge", "quantity"], ["Customer", 12], ["Energy", 100]):
        sheet.append(row)
    workbook.save(table := tmp_path / "class.xlsx")
    library, before = town(tmp_path), table.read_bytes()
    with pytest.raises(leafwise.LeafwiseError, match="written over the input"):
        library.revenue("town/4@0", determinants=table, out=table)
    with pytest.raises(leafwise.LeafwiseError, match="written over the input"):
        library.bill("town/2", {"kWh_d": {"file": str(table)}}, month="2025-06", out=table)
    assert table.read_bytes() == before


def test_bills_that_are_cut_at_meter_reads_each_have_a_total(tmp_path):
    inputs = {"meter_reads": ["2025-01-10", "2025-02-09", "2025-03-11"], "kWh": {"2025-01-10": 500, "2025-02-09": 100}}
    town(tmp_path).bill("town/4", inputs, start="2025-01-10", end="2025-03-11", out=(stream := io.BytesIO()))
    names = "Bill_total_1", "Bill_total_2", "Total_of_bills"
    assert [named(values_of(stream), name).value for name in names] == pytest.approx([52.5, 18.9, 71.4])


def test_a_failure_leaves_no_file(tmp_path):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        town(tmp_path).bill("town/1", month="2025-06", out=tmp_path / "bill.xlsx")
    assert codes(caught) == ["missing-input"]
    assert [path.name for path in tmp_path.iterdir()] == ["town"]


def test_the_commands_write_workbooks(tmp_path, quick_cli):
    town(tmp_path)
    (tmp_path / "bills.csv").write_text(BILLS)
    (tmp_path / "class.csv").write_text("charge,quantity\nCustomer,12\nEnergy,100\n")
    commands = {
        "bill town/4 --month 2025-06 --set kWh=5": 0,
        "compare town/4@0 town/4@1 --month 2025-08 --vary kWh=5,6": 0,
        "revenue town/4@0 --determinants class.csv": 0,
        "audit town/4 --bills bills.csv": 1,
    }
    for number, (command, status) in enumerate(commands.items()):
        assert quick_cli(f"leafwise {command} --tariffs town --out {number}.xlsx")[0] == status
        assert zipfile.is_zipfile(tmp_path / f"{number}.xlsx")
    status, printed = quick_cli("leafwise bill town/4 --month 2025-06 --tariffs town --out town/4/rev-0.yaml")
    assert (status, "end it in .xlsx" in printed) == (2, True)
