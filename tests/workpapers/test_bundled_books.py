"""The workbooks of the worked examples, recalculated by LibreOffice with other inputs and rates, match the engine."""

import io
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from leafwise.billing import bills
from leafwise.billing.arguments import gather, requested_periods
from leafwise.books.model import Table
from leafwise.books.registry import BookRegistry
from leafwise.books.yaml_nodes import as_list
from leafwise.check.examples import example_inputs, example_periods
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import LeafwiseError
from leafwise.engine.run import Run
from leafwise.values.units import PURE
from leafwise.workpapers.bill import bill_workbook
from leafwise.workpapers.xlsx import xlsx_bytes
from spreadsheets import differences, named, recalculated, values_of

ROOT = Path(__file__).parents[2]
BOOKS = ("rge-psc19", "nimo-psc220", "cookbook")
CHANGES = {"more": (Fraction("2.37"), Fraction("1.13")), "less": (Fraction("0.21"), Fraction(1))}
"""What the inputs are multiplied by, and the tables and statements."""
SAMPLES = {
    "rge-psc19": [
        ("160.26.2", {"month": "2017-11"}),
        ("204.6", {"start": "2009-12-15", "end": "2010-01-14"}),
        ("246.4", {"month": "2010-01"}),
    ],
    "nimo-psc220": [("SC1", {"month": "2025-10"}), ("SC3", {"start": "2019-11-01", "end": "2019-12-02"})],
}


class ScaledSource:
    def __init__(self, source, factor):
        self.changes, self._source, self._factor = source.changes, source, factor

    def fetch(self, context):
        value = self._source.fetch(context)
        return replace(value, field=value.field.scaled(self._factor))


class ScaledInputs:
    def __init__(self, inputs, factors):
        self._inputs, self._factors = inputs, factors

    def __getattr__(self, name):
        return getattr(self._inputs, name)

    def source(self, definition):
        source = self._inputs.source(definition)
        factor = self._factors.get((definition.is_asked_for, definition.name))
        return ScaledSource(source, factor) if source and factor else source


def runs(book):
    """Each sample; and of each leaf's examples, the last and all that have several bills or straddle a change."""
    registry = BookRegistry.open([ROOT / "docs/cookbook"])
    planner, folder = Planner(registry), registry.folder(book)
    for leaf, period in SAMPLES.get(book, ()):
        given = gather(ROOT / "tariffs" / book / "samples" / f"{leaf.partition('@')[0]}.yaml")
        yield bills.start_run(planner, registry.find(f"{book}/{leaf}"), requested_periods(period), given)
    for leaf in folder.leaf_files:
        for revision in folder.leaf(leaf).revisions[-1:]:
            examples = as_list(revision.root.entries.get("examples")) if revision.charges else []
            for example in examples:
                periods, given = example_periods(revision, example), example_inputs(folder, revision, example)
                is_billed = "total" in example.entries or periods[0].days > 1
                if is_billed and (len(periods) > 1 or periods[0].start.day > 1 or example is examples[-1]):
                    yield bills.start_run(planner, registry.find(revision.ref), periods, given)


def factors_for(run, of_inputs, of_tables):
    definitions = [definition for plan in run.plans for definition in plan.definitions.values()]
    return {
        (definition.is_asked_for, definition.name): of_inputs if definition.is_asked_for else of_tables
        for definition in definitions
        if definition.type.dimension != PURE and (definition.is_asked_for or isinstance(definition.entry, Table))
    }


def scale(workbook, run, factors):
    """Changes the cells as an analyst would find them: by the names beside them, or above them."""
    stated = {definition.name for plan in run.plans for definition in plan.definitions.values() if not definition.body}
    for sheet in workbook:
        for row in sheet.iter_rows(min_row=5) if sheet.title.startswith(("Inputs", "Rates", "Intervals")) else ():
            for cell in row[1:] if sheet.title.startswith("Intervals") else row[1:2]:
                title = sheet.cell(4, cell.column).value if sheet.title.startswith("Intervals") else row[0].value
                name = str(title).split(" ")[0]
                factor = factors.get((sheet.title != "Rates", name))
                is_given = cell.data_type == "n" and cell.value is not None and cell.fill.fgColor.rgb == "FFFFFBE6"
                if factor and is_given and (sheet.title != "Rates" or name in stated):
                    cell.value = float(Fraction(str(cell.value)) * factor)


def totals(workbook, count):
    names = ["Bill_total"] if count == 1 else [f"Bill_total_{number + 1}" for number in range(count)]
    values = [named(workbook, name).value for name in names]
    return "an error" if any(isinstance(value, str) for value in values) else [f"{value + 0.0:.2f}" for value in values]


def engine_totals(run):
    try:
        return [f"{bill.total:.2f}" for bill in bills.bill(run).bills]
    except LeafwiseError:
        return "an error"


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    cases, workbooks = {}, {}
    for book in BOOKS:
        for run in runs(book):
            if engine_totals(run) == "an error" and book == "cookbook":
                continue
            data = xlsx_bytes(bill_workbook(run, bills.bill(run)))
            key = book, f"{run.reference} for {run.cycles[0].period}", len(cases)
            cases[key], workbooks[key, "same"] = (run, data), openpyxl.load_workbook(io.BytesIO(data))
            for change, factors in CHANGES.items():
                workbooks[key, change] = openpyxl.load_workbook(io.BytesIO(data))
                scale(workbooks[key, change], run, factors_for(run, *factors))
    return cases, recalculated(workbooks, tmp_path_factory.mktemp("workbooks"))


@pytest.mark.parametrize("book", BOOKS)
def test_stored_values_are_those_that_a_spreadsheet_works_out(worked, book):
    cases, results = worked
    keys = [key for key in cases if key[0] == book]
    assert len(keys) >= 3
    for key in keys:
        run, data = cases[key]
        assert totals(results[key, "same"], len(run.cycles)) == engine_totals(run), key
        assert differences(values_of(io.BytesIO(data)), results[key, "same"]) == [], key


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("book", BOOKS)
def test_changed_inputs_and_rates_give_the_engines_totals(worked, book, change):
    cases, results = worked
    moved = 0
    for key, (run, _) in cases.items():
        if key[0] == book:
            inputs = ScaledInputs(run.inputs, factors_for(run, *CHANGES[change]))
            expected = engine_totals(Run(run.planner, run.reference, [cycle.period for cycle in run.cycles], inputs))
            assert totals(results[key, change], len(run.cycles)) == expected, key
            moved += expected not in ("an error", engine_totals(run))
    assert moved >= 3
