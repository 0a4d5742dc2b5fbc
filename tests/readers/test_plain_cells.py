"""The short cut that a batch takes through a column must agree with the parser of one customer's cells."""

from fractions import Fraction

import polars as pl
import pytest

from leafwise.readers.numbers import array_numbers, parse_numerals, plain_cells

TEXTS = ["0", "-0", "+5", "5.", ".5", "007", "1.250", "-12.5", "0.1234567890123456789", "123456789012345678", "1e3"]
TEXTS += ["0.30000000000000004", "1_000", "0x10", "1,5", "(2)", "3 kWh", "", "n/a"]


@pytest.mark.parametrize(("decimal", "separator"), [("", ","), ("", ";"), ("point", ";"), ("comma", ";")])
def test_a_cell_that_is_taken_has_the_number_that_the_parser_gives(decimal, separator):
    cells, scale = plain_cells(pl.Series(TEXTS), decimal, separator)
    taken = [text for text, cell in zip(TEXTS, cells, strict=True) if cell is not None]
    numbers, _ = array_numbers(cells.drop_nulls().to_numpy())
    parsed = parse_numerals(taken, "the column", decimal, separator)
    assert not parsed.flags.any()
    assert numbers.scaled(scale).fractions().tolist() == parsed.numbers.fractions().tolist()
    assert (Fraction(-25, 2) in numbers.fractions().tolist()) == (decimal != "comma")
