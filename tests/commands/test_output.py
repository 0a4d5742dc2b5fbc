import json
import os
from pathlib import Path

import pytest

import leafwise
from leafwise.results.output_files import written_whole
from made_up import write_book

SAMPLES = Path(__file__).parents[2] / "tariffs" / "rge-psc19" / "samples"
JANUARY = "rge-psc19/204.6", "--month", "2010-01", "--inputs", SAMPLES / "204.6.yaml"


def test_a_bill_imports_nothing_heavy_that_it_does_not_use(cli):
    imports = cli("bill", *JANUARY, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    modules = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "lark" in modules
    assert not modules & {"sympy", "fastapi", "distributed"}


def test_csv_keeps_text_from_a_spreadsheet_and_warnings_off_the_table(cli, tmp_path):
    write_book(tmp_path / "town", "leaf: =1+1\ncancelled: unknown\nformulas: {Credit: -$5}\ncharges: [Credit]")
    done = cli("bill", "town/=1+1", "--tariffs", ".", "--month", "2024-01", "--format", "csv")
    assert done.stdout == "start,end,charge,leaf,revision,amount\n2024-01-01,2024-02-01,Credit,'=1+1,0,-5.00\n"
    assert "end-unknown" in done.stderr


def test_a_title_cannot_drive_the_terminal(quick_cli, tmp_path):
    write_book(tmp_path / "town", 'formulas: {Fee: {formula: $5, title: "\\e[2JFee"}}\ncharges: [Fee]')
    assert "\ufffd[2JFee" in quick_cli("leafwise bill town/1 --tariffs . --month 2024-01")[1]


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("bill", 2),
        ("bill a/b --nonsense", 2),
        ("bill rge-psc19 --month 2010-01", 2),
        ("bill a/b --month 2010-01", 1),
        ("list --tariffs nowhere", 1),
    ],
)
def test_a_failure_is_one_json_object(quick_cli, line, status):
    found, printed = quick_cli(f"leafwise {line} --format json")
    assert (found, json.loads(printed)["diagnostics"][0]["severity"]) == (status, "error")


def test_a_fault_of_our_own_is_no_traceback(quick_cli, monkeypatch):
    monkeypatch.delenv("LEAFWISE_TRACEBACK")
    monkeypatch.setattr(leafwise.Library, "bill", lambda *_, **__: 1 / 0)
    status, printed = quick_cli("leafwise bill a/b --format json")
    assert (status, json.loads(printed)["diagnostics"][0]["code"]) == (1, "internal")


def test_the_working_reaches_each_input_and_its_file():
    billing = leafwise.load().bill("rge-psc19/160.26.2", SAMPLES / "160.26.2.yaml", month="2017-11", explain=True)
    rows = {row.name: row for row in reversed(billing.bills[0].lines[0].working)}
    assert rows["Daily_Value"].substituted == "Daily_Price * 1.07"
    assert len(rows["Daily_Value"].items) == 22 + 30
    assert "made-up-prices-2017.csv" in rows["LBMP_h"].source
    assert rows["Loss_UFE_factor"].source.endswith("160.26.2.yaml:10")


def test_the_template_once_filled_in_is_an_inputs_file(quick_cli):
    template = quick_cli("leafwise show rge-psc19/204.6 --date 2008-01-01 --template")[1]
    assert "# Price_auc:" in template
    Path("in.yaml").write_text(template.replace("# service_voltage:", "service_voltage: 480"))
    assert "0.0648" in quick_cli("leafwise eval rge-psc19/204.6 L_d --date 2008-01-01 --inputs in.yaml")[1]


def test_your_own_book_hides_a_bundled_one(quick_cli, tmp_path):
    write_book(tmp_path / "rge-psc19", "formulas: {x: 1}")
    books = json.loads(quick_cli("leafwise list --tariffs . --format json")[1])["books"]
    [book] = (book for book in books if book["book"] == "rge-psc19")
    assert [leaf["leaf"] for leaf in book["leaves"]] == ["1"]


def test_show_gives_the_printed_formula_beside_the_reading(quick_cli):
    printed = quick_cli("leafwise show rge-psc19/204.6@1")[1]
    assert "printed: ((((UCAP_req" in printed
    assert "reading: One opening parenthesis too many is dropped." in printed


def test_version_and_completion(cli):
    assert cli("--version").stdout == f"leafwise {leafwise.__version__}\n"
    asked = {"_LEAFWISE_COMPLETE": "complete_bash", "COMP_WORDS": "leafwise bill --mon", "COMP_CWORD": "2"}
    assert cli(env=os.environ | asked).stdout.split() == ["--month", "--monthly"]


def test_what_is_written_inherits_from_its_folder_as_any_new_file_does(tmp_path):
    tmp_path.chmod(0o2775)
    (tmp_path / "plain").mkdir()
    (tmp_path / "plain.csv").touch()
    with written_whole(tmp_path / "out.csv", overwrite=False) as part:
        part.touch()
        assert part.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode
    assert (tmp_path / "out.csv").stat().st_mode == (tmp_path / "plain.csv").stat().st_mode
    assert not part.parent.exists()


def test_redirected_output_keeps_letters_that_the_code_page_lacks(cli, tmp_path):
    write_book(tmp_path / "town", "formulas: {Fee: {formula: $5, title: Opłata ≥ 電気}}\ncharges: [Fee]")
    windows = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "encoding": "utf-8"}
    assert "Opłata ≥ 電気" in cli("bill", "town/1", "--tariffs", ".", "--month", "2024-01", **windows).stdout
    assert "電気" in cli("bill", "town/電気", "--tariffs", ".", "--month", "2024-01", **windows).stderr
