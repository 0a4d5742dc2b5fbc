"""The short cut for plain CSV files gives the table that the ordinary reader does, or none."""

import pytest

from leafwise.readers import DataFile, read_table
from leafwise.readers.tables.plain_csv import plain_table
from leafwise.readers.tables.table import TableStack

HEADINGS = "Time Stamp,Name,LBMP ($/MWHr)"
ROWS = [f"01/02/2017 {hour:02}:00,{name},{hour % 5}.25" for hour in range(24) for name in ("EAST", "WEST")]


def file_of(lines, ending="\n", last="\n"):
    return DataFile("made-up.csv", (ending.join(lines) + last).encode())


def with_row(row, at=20):
    return [HEADINGS, *ROWS[:at], row, *ROWS[at:]]


def stacked(tables):
    stack = TableStack()
    for table in tables:
        stack.add(table)
    table = stack.table()
    columns = [(column.heading, column.texts, column.codes.tolist()) for column in table.columns]
    rows = table.lines.tolist(), table.file_numbers.tolist(), table.overfull.tolist()
    return columns, rows, table.title, table.separator


@pytest.mark.parametrize(
    "file",
    [
        file_of([HEADINGS, *ROWS]),
        file_of([HEADINGS, *ROWS], "\r\n", "\r\n"),
        file_of([HEADINGS, *ROWS], "\r", ""),
        file_of([HEADINGS, *ROWS * 6]),
        file_of([line.replace(",", ", ") for line in (HEADINGS, *ROWS)]),
        file_of(with_row("01/02/2017 09:30 ,EAST ,  0.25")),
        file_of(with_row("01/02/2017 09:30,,")),
        file_of(with_row("31 rows follow,EAST,n/a")),
    ],
)
def test_a_plain_file_gives_the_ordinary_table(file):
    assert stacked([plain_table(file), plain_table(file)]) == stacked([read_table(file), read_table(file)])


@pytest.mark.parametrize(
    "lines",
    [
        with_row(""),
        with_row(",,"),
        with_row(HEADINGS),
        with_row("01/02/2017 09:30,EAST,1,25"),
        with_row("01/02/2017 09:30,EAST"),
        with_row("01/02/2017 09:30,EAST,1,25\n01/02/2017 09:45,EAST"),
        with_row('01/02/2017 09:30,"EAST",1.25'),
        with_row("EST,,$/MWh", at=0),
        ["Prices for,January,", HEADINGS, *ROWS],
        [f"{line}," for line in (HEADINGS, *ROWS)],
        [line.replace(",", ";").replace(".", ",") for line in (HEADINGS, *ROWS)],
        ROWS,
        [HEADINGS],
        [],
    ],
)
def test_any_other_is_left_to_the_ordinary_reader(lines):
    assert plain_table(file_of(lines)) is None
