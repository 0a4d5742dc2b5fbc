"""A real Dask scheduler and worker processes, on the loopback address alone."""

import sys

import polars as pl
import psutil
import pytest

from batch.made_up import LEAF, PERIOD, expected, long_rows, write_csv
from leafwise import LeafwiseError
from leafwise.batch.workers import dask_cluster
from made_up import codes

IDS = [f"c{number}" for number in range(60)]


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    import dask

    settings = {"temporary-directory": str(tmp_path / "dask"), "distributed.scheduler.http.routes": []}
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}, "silence_logs": 60}
    with (
        dask.config.set(settings),
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet) as made,
    ):
        yield made


def test_a_worker_killed_in_the_run_changes_nothing(book, cluster, tmp_path, monkeypatch):
    # The workers started in another folder, and have no books of their own.
    monkeypatch.chdir(tmp_path)
    library = book(LEAF.replace("Fee: {unit: $, min: 0, default: 5}", "Fee: {unit: $}"))
    rows = pl.DataFrame(long_rows(IDS), ["customer", "start", "kWh"], orient="row")
    for number, part in enumerate(rows.with_row_index().filter(pl.col("index") != 500).drop("index").iter_slices(292)):
        part.write_parquet(tmp_path / "usage" / f"{number}.parquet", mkdir=True)
    write_csv(tmp_path / "fee.csv", ("month", "Fee"), ("2017-10", 4), ("2017-11", 5))
    inputs, killed = {"kWh_h": {"file": "usage"}, "Fee": {"file": "fee.csv"}}, []

    def kill_one(stage, done, total):
        if stage == "Billing" and done >= 10 and not killed:
            busiest = max(
                cluster.scheduler.workers.values(), key=lambda each: len(each.processing) + len(each.has_what)
            )
            assert busiest.processing or busiest.has_what
            killed.append(next(each for each in cluster.workers.values() if each.worker_address == busiest.address).pid)
            psutil.Process(killed[0]).kill()

    options = {"customers": IDS, "chunk_size": 2, **PERIOD}
    there = library.batch(
        "town/1", inputs, out="there.csv", scheduler=cluster.scheduler_address, progress=kill_one, **options
    )
    here = library.batch("town/1", inputs, out="here.csv", workers=1, **options)
    assert killed
    assert there.total == here.total == sum(amount for customer, _, amount in expected(IDS) if customer != "c6")
    for ending in "csv", "errors.csv":
        assert (tmp_path / f"there.{ending}").read_bytes() == (tmp_path / f"here.{ending}").read_bytes()

    def remove_the_data(stage, done, total):
        if (stage, done) == ("Billing", 0):
            (tmp_path / "usage" / "0.parquet").unlink()

    with pytest.raises(LeafwiseError, match="a worker cannot find"):
        library.batch(
            "town/1",
            inputs,
            out="none.csv",
            scheduler=cluster.scheduler_address,
            progress=remove_the_data,
            **options,
        )
    assert not (tmp_path / "none.csv").exists()


def test_a_worker_with_another_version_is_refused_and_a_run_with_no_worker_left_stops(book, cluster, monkeypatch):
    library = book("formulas: {Fee: $5}\ncharges: [Fee]")
    options = {"customers": IDS, "chunk_size": 1, "scheduler": cluster.scheduler_address, **PERIOD}
    with monkeypatch.context() as patch, pytest.raises(LeafwiseError, match=r"has Leafwise \d.*run by Leafwise 0\.1"):
        patch.setattr("leafwise.__version__", "0.1")
        library.batch("town/1", **options)

    def stop_the_workers(stage, done, total):
        if (stage, done) == ("Billing", 1):
            cluster.scale(0)
            cluster.sync(cluster._correct_state)

    monkeypatch.setattr(dask_cluster, "_WAIT_SECONDS", 1)
    with pytest.raises(LeafwiseError, match="no worker left") as caught:
        library.batch("town/1", progress=stop_the_workers, **options)
    assert codes(caught) == ["cluster-failed"]


def test_without_the_extra_it_says_what_to_install(book, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(LeafwiseError, match=r"\.\[cluster\]") as caught:
        book(LEAF).batch("town/1", customers=["a"], scheduler="tcp://127.0.0.1:1", **PERIOD)
    assert codes(caught) == ["missing-extra"]
