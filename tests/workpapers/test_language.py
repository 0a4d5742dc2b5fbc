"""Every row of the conformance table that gives a value gives it as cell formulas too."""

import io
from fractions import Fraction
from functools import partial
from pathlib import Path

import openpyxl
import pytest
import yaml

from leafwise.billing.arguments import day_of, gather, requested_periods
from leafwise.billing.bills import start_run
from leafwise.books.registry import BookRegistry
from leafwise.compiler.functions import FUNCTIONS
from leafwise.compiler.planner import Planner
from leafwise.engine.run import weighted
from leafwise.values.periods import Period
from leafwise.workpapers.assembly import Backing, sources_sheet
from leafwise.workpapers.cells import Cell
from leafwise.workpapers.formula_fields import constants, nodes_of
from leafwise.workpapers.functions import FORMULAS
from leafwise.workpapers.lines import BillTracer
from leafwise.workpapers.sheets import Row, Sheet, SheetColumn, cells_in
from leafwise.workpapers.workings import Workings
from leafwise.workpapers.xlsx import xlsx_bytes
from made_up import write_book
from spreadsheets import differences, recalculated, values_of

SECTIONS = sorted((Path(__file__).parents[1] / "language/conformance").glob("*.yaml"))


def run_of(folder, section, row):
    leaf = section.get("leaf", {})
    text = yaml.dump(leaf | {"formulas": leaf.get("formulas", {}) | {"Result": row["formula"]}}, sort_keys=False)
    registry = BookRegistry.open([write_book(folder / "town", text)])
    inputs = section.get("inputs", {}) | row.get("inputs", {})
    period = row.get("period", section.get("period", {"date": "2024-01-01"}))
    periods = [Period.of_day(day_of(period["date"]))] if "date" in period else requested_periods(period)
    given = gather({name: value for name, value in inputs.items() if value != "absent"})
    return start_run(Planner(registry), registry.find("town/1"), periods, given)


def result_of(run):
    cycle = run.cycles[-1]
    plan = cycle.stretches[0][1]
    return weighted(run.settled(partial(run.shares, cycle, plan, cycle.period, plan.definitions["Result"].reference)))


def agrees(formula, expected):
    if expected.is_error:
        return type(formula.value) is type(expected.value)
    if isinstance(expected.value, Fraction):
        return isinstance(formula.value, Fraction) and abs(formula.value - expected.value) < Fraction(1, 10**9)
    return formula.value == expected.value


def test_every_function_has_a_cell_formula():
    assert FUNCTIONS.keys() <= FORMULAS.keys()


def workbook_of(rows, workings):
    exhibit = Sheet("Rows", "Rows", [], [SheetColumn("Formula", 60), SheetColumn("Value", 20)], rows)
    return xlsx_bytes(Backing(workings, cells_in(rows), "").workbook([exhibit], sources_sheet([], ""), {}))


@pytest.fixture(scope="module")
def traced(tmp_path_factory):
    """A workbook for each section, and the formulas whose values are not the engine's."""
    folder, workbooks, wrong = tmp_path_factory.mktemp("language"), {}, []
    for path in SECTIONS:
        section, workings, rows = yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader), Workings(), []
        for row in (row for row in section["rows"] if "gives" in row):
            run = run_of(folder, section, row)
            # Long series would only make the workbooks slow to read.
            is_short = run.inputs.period.days <= 7 or "hour" not in str(section.get("leaf"))
            formulas = result_of(BillTracer(run, workings if is_short else Workings()))
            expected = constants(result_of(run), run.plans[0].definitions["Result"].type.kind)
            pairs = zip(nodes_of(formulas.on(expected.axes)).flat, nodes_of(expected).flat, strict=True)
            wrong += [row["formula"]] if not all(agrees(*pair) for pair in pairs) else []
            rows += (Row([row["formula"], Cell(formula)]) for formula in nodes_of(formulas).flat if is_short)
        workbooks[path.stem] = workbook_of(rows, workings)
    return workbooks, wrong


def test_the_formulas_give_the_engines_values(traced):
    assert traced[1] == []


def test_a_spreadsheet_works_them_out_alike(traced, tmp_path):
    files = {name: io.BytesIO(data) for name, data in traced[0].items()}
    worked = recalculated({name: openpyxl.load_workbook(file) for name, file in files.items()}, tmp_path)
    assert sum(workbook["Rows"].max_row for workbook in worked.values()) > 200
    assert [cell for name, file in files.items() for cell in differences(values_of(file), worked[name])] == []
