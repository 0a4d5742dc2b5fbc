"""`leafwise batch`: its files, its exit status, and its processes."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress
from datetime import date
from decimal import Decimal

import polars as pl
import psutil
import pytest

from batch.made_up import FLAGS, IDS, LEAF, PERIOD, expected, long_rows, read_csv, write_csv
from leafwise import UsageError
from leafwise.batch.workers import processes

COMMAND = f"batch town/1 {FLAGS} --tariffs town --customers customers.csv --inputs inputs.yaml"


@pytest.fixture
def town(book, tmp_path):
    write_csv(tmp_path / "usage.csv", ("customer", "start", "kWh"), *long_rows())
    write_csv(tmp_path / "customers.csv", ["customer"], *([each] for each in IDS))
    (tmp_path / "inputs.yaml").write_text("kWh_h: {file: usage.csv}")
    return book(LEAF)


def written(path):
    return [(row["customer"], row["charge"], Decimal(row["amount"])) for row in read_csv(path)]


def test_csv_and_json(town, cli, tmp_path):
    done = cli(*COMMAND.split(), "--out", "out.csv", "--format", "json")
    answer = json.loads(done.stdout)
    assert (done.returncode, done.stderr, answer["billed"], answer["errors"]) == (0, "", 5, None)
    assert answer["total"] == str(sum(amount for _, _, amount in expected()))
    assert written(tmp_path / "out.csv") == expected()
    header, _, _, third, *_ = (tmp_path / "out.csv").read_text().splitlines()
    assert header == "customer,start,end,charge,leaf,revision,amount"
    assert third == "007,2017-11-04,2017-11-07,Customer,1,0,5.00"


def test_parquet_holds_decimals_and_dates(town, quick_cli, tmp_path):
    assert quick_cli(f"leafwise {COMMAND} --out new/out.parquet --chunk-size 2")[0] == 0
    table = pl.read_parquet(tmp_path / "new" / "out.parquet")
    assert table.select("customer", "charge", "amount").rows() == expected()
    assert table.row(2) == ("007", date(2017, 11, 4), date(2017, 11, 7), "Customer", "1", 0, Decimal("5.00"))
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["out.parquet"]


def test_the_error_table_and_the_run_after_it(town, quick_cli, tmp_path):
    write_csv(tmp_path / "customers.csv", ("customer", "Fee"), ("007", ""), ("7", "-2"), ("=1+1", ""))
    status, printed = quick_cli(f"leafwise {COMMAND} --out out.csv")
    assert status == 1
    assert "2 of 3 customers could not be billed" in printed
    assert written(tmp_path / "out.csv") == expected(["007"])
    rows = [(row["customer"], row["code"], row["file"], row["line"]) for row in read_csv(tmp_path / "out.errors.csv")]
    assert rows == [("7", "out-of-range", "customers.csv", "3"), ("'=1+1", "missing-customer", "inputs.yaml", "1")]

    write_csv(tmp_path / "customers.csv", ["customer"], ["7"])
    assert quick_cli(f"leafwise {COMMAND} --out out.csv")[0] == 0
    assert (written(tmp_path / "out.csv"), read_csv(tmp_path / "out.errors.csv")) == (expected(["7"]), [])


def test_a_credit_is_a_number_but_a_customer_is_never_a_formula(book, tmp_path):
    library = book("formulas: {C: $0.05}\ncharges: [{name: C, credit: yes}]")
    result = library.batch("town/1", customers=["@x"], month="2017-11", out=tmp_path / "out.csv")
    assert written(tmp_path / "out.csv") == [("'@x", "C", Decimal("-0.05"))]
    with pytest.raises(UsageError, match="written to"):
        result.lines()


@pytest.mark.parametrize(
    "options",
    [
        "--out customers.csv",
        "--out town/../usage.csv",
        "--out link.csv",
        "--out town/1/rev-0.yaml",
        "--out out.csv --errors usage.csv",
        "--out out.csv --errors out.csv",
        "--out town/out.csv --set 'kWh_h={file: [usage.csv, town]}'",
        "--out out.csv --workers 0",
    ],
)
def test_nothing_is_written_over_an_input(town, quick_cli, tmp_path, options):
    (tmp_path / "link.csv").symlink_to("usage.csv")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert quick_cli(f"leafwise {COMMAND} {options}")[0] in ((1, 2) if "--set" in options else (2,))
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_progress_shows_on_a_terminal(town, tmp_path):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "leafwise", *COMMAND.split(), "--out", "out.csv"]
    process = subprocess.Popen(command, cwd=tmp_path, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    # One read gives only a few frames of the bar. Linux marks the end of a terminal's output with an error.
    shown = b""
    with suppress(OSError):
        while select.select([ours], [], [], 120)[0] and (more := os.read(ours, 1 << 16)):
            shown += more
    os.close(ours)
    assert process.wait(timeout=120) == 0
    assert b"Billing" in shown


def eventually(test):
    for _ in range(1200):
        if found := test():
            return found
        time.sleep(0.05)
    pytest.fail("it never came about")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_leaves_the_old_output_and_no_workers(town, tmp_path, how):
    write_csv(tmp_path / "customers.csv", ["customer"], *([number] for number in range(20_000)))
    (tmp_path / "inputs.yaml").write_text("kWh_h: {each: 1}")
    (tmp_path / "out.csv").write_text("the last run's")
    command = [sys.executable, "-m", "leafwise", *f"{COMMAND} --out out.csv --workers 2 --chunk-size 1".split()]
    with psutil.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        eventually(lambda: any(path.stat().st_size > 500 for path in tmp_path.glob(".unfinished-*/part")))
        [worker] = process.children()
        process.send_signal(how)
        assert "Traceback" not in process.stderr.read()
        assert process.wait() != 0
    eventually(lambda: has_ended(worker))
    assert (tmp_path / "out.csv").read_text() == "the last run's"
    assert how == signal.SIGKILL or not list(tmp_path.glob(".unfinished-*"))


def test_a_stop_waits_until_polars_has_returned():
    script = """if True:
        import signal, time, polars
        from leafwise.cli.batch_options import progress_bar
        def interrupted(frame):
            signal.raise_signal(signal.SIGINT)
            print("not cut short", flush=True)
        with progress_bar():
            polars.DataFrame().pipe(interrupted)
            for _ in range(3000):
                time.sleep(0.01)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (130, "not cut short\n", "")


def test_workers_share_the_chunks_and_one_that_dies_is_made_up_for(town, tmp_path, monkeypatch):
    """This process holds back until a worker has billed two chunks, and the worker is killed as it gets a third."""
    sent, theirs, ours = [], processes.WorkerProcess.ask, processes.Biller.bill

    def in_worker(worker, message):
        if isinstance(message, processes.Chunk):
            sent.append(message)
        if len(sent) == 3:
            worker._process.kill()
        return theirs(worker, message)

    monkeypatch.setattr(processes.WorkerProcess, "ask", in_worker)
    monkeypatch.setattr(processes.Biller, "bill", lambda *arguments: eventually(lambda: sent[2:]) and ours(*arguments))
    out, children = tmp_path / "out.csv", psutil.Process().children()
    town.batch("town/1", tmp_path / "inputs.yaml", customers=IDS, out=out, workers=2, chunk_size=1, **PERIOD)
    assert written(out) == expected()
    assert psutil.Process().children() == children


def test_a_script_with_no_main_guard_runs_once_and_a_single_bill_imports_no_polars(town, tmp_path):
    (tmp_path / "script.py").write_text(
        "import sys, leafwise\n"
        "leafwise.load('town').bill('town/1', {'kWh_h': {'each': 0}}, month='2017-11')\n"
        "print({'polars', 'distributed', 'pandas', 'leafwise.worker_process'} & set(sys.modules))\n"
        "result = leafwise.load('town').batch('town/1', {'kWh_h': {'each': 0}},\n"
        "    customers=range(300), month='2017-11', workers=2, chunk_size=1)\n"
        "print(result.total, {'distributed', 'pandas'} & set(sys.modules))\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("set()\n1500.00 set()\n", "")
