"""Small files that ask for a great deal are refused before they get it."""

import io
import subprocess
import sys
import tracemalloc
import zipfile

import polars as pl
import pytest
import xlsxwriter

from leafwise import limits
from readers.made_up import plain, read, refused, zipped


def workbook(**changes):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.add_worksheet().write_column(0, 0, ["start", *["text"] * 20_000])
    with zipfile.ZipFile(buffer) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for stem, (old, new) in changes.items():
        (name,) = (name for name in parts if name.endswith(f"{stem}.xml"))
        assert old in parts[name]
        parts[name] = parts[name].replace(old, new, 1)
    return zipped(parts)


def parquet():
    buffer = io.BytesIO()
    pl.select(pl.repeat(True, 21_000_000).alias("x")).write_parquet(buffer)
    return buffer.getvalue()


LAUGHS = '<!DOCTYPE a [<!ENTITY b "bbbbbbbb"><!ENTITY c "&b;&b;&b;&b;">]><a>&c;</a>'
GREEDY = {
    "padding": (lambda: zipped({"a.csv": b"0" * 30_000_000}), "limit"),
    "bzip2": (lambda: zipped({"a.csv": plain()}, zipfile.ZIP_BZIP2), "unreadable-file"),
    "zip in a zip": (lambda: zipped({"a.zip": zipped({"a.csv": plain()})}), "unknown-layout"),
    "far corner": (lambda: workbook(sheet1=(b'r="A2"', b'r="XFD1048576"')), "limit"),
    "unreferenced cells": (lambda: workbook(sheet1=(b"</row>", b"<c><v>1</v></c>" * 9000 + b"</row>")), "limit"),
    "one long text many times": (lambda: workbook(sharedStrings=(b"text", b"x" * 30_000)), "limit"),
    "declared texts": (lambda: workbook(sharedStrings=(b'uniqueCount="2', b'uniqueCount="99999999999')), "limit"),
    "long run": (parquet, "limit"),
    "entities": (lambda: LAUGHS, "unreadable-file"),
    "outside entity": (lambda: '<!DOCTYPE a [<!ENTITY b SYSTEM "other.xml">]><a>&b;</a>', "unreadable-file"),
    "nesting": (lambda: "<a>" * 100_000, "unreadable-file"),
    "exponent": (lambda: plain() + "2017-07-16T00:00Z,1e999999999", "limit"),
    "digits": (lambda: plain() + "2017-07-16T00:00Z," + "9" * 30_000, "limit"),
    "one long number among many": (
        lambda: plain() + "2017-07-16T00:00Z,1\n" * 30_000 + "2017-07-17T00:00Z,." + "9" * 19_000,
        "limit",
    ),
    "columns": (lambda: "a," * 1_000_000, "limit"),
    "short rows under many columns": (lambda: "a," * 15_000 + "\n" + "1,1\n" * 10_000, "limit"),
    "open quote": (lambda: plain() + '"' + "x\n" * 100_000, "unknown-layout"),
}


@pytest.mark.parametrize("name", GREEDY)
def test_refused_in_little_memory(name):
    make, code = GREEDY[name]
    data = make()
    tracemalloc.start()
    try:
        refused(code, [], read, data)
        assert tracemalloc.get_traced_memory()[1] < 50_000_000
    finally:
        tracemalloc.stop()


def test_sizes(monkeypatch):
    monkeypatch.setattr(limits, "EXPANDED_BYTES", 1000)
    refused("limit", ["unpacks to more than 1,000 bytes"], read, zipped({"a.csv": plain()}))
    monkeypatch.setattr(limits, "DATA_FILE_BYTES", 1000)
    refused("limit", ["larger than 1,000 bytes"], read, plain())


def test_a_csv_file_needs_no_heavy_library(tmp_path):
    (tmp_path / "a.csv").write_text(plain())
    program = (
        "import sys, leafwise; leafwise.load().inspect('a.csv');"
        "print(*{'polars', 'fastexcel', 'defusedxml', 'pandas'} & sys.modules.keys())"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == ""
