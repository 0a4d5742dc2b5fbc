"""A book that has one of the language's words as a name of its own keeps its meaning."""

from fractions import Fraction

import pytest

from leafwise.syntax.parser import parse_formula
from leafwise.syntax.printer import to_text

WORDS = "bill_read_date tiers rolling_mean first next rest of which HCF kBtu HDD CDD degree degree_day p c GBP lamp"


@pytest.mark.parametrize("word", WORDS.split())
@pytest.mark.parametrize("section", ["inputs: {WORD: {default: 4}}\nformulas:", "formulas:\n  WORD: 4"])
def test_a_name_is_still_the_books_value(book, word, section):
    formulas = "  A: $8/WORD\n  B: 2 $/kWh/WORD\n  C: max(1, WORD) * WORD - 1\n  D: 12 kW/WORD"
    values = (
        book(f"{section}\n{formulas}".replace("WORD", word)).evaluate("town/1", [*"ABCD"], date="2024-01-01").values
    )
    assert [(value.exact, value.unit) for value in values.values()] == [
        (2, "$"),
        (Fraction(1, 2), "$/kWh"),
        (15, ""),
        (3, "kW"),
    ]


def test_so_is_a_table_that_the_whole_book_shares(book):
    library = book("formulas: {A: $8/HDD}", book="statements: {HDD: {values: {2020-01-01: 4}}}")
    assert library.evaluate("town/1", "A", date="2024-01-01").values["A"].exact == 2


def test_a_value_that_is_declared_in_its_namesake_unit_leaves_the_unit_free(book):
    library = book("inputs: {HCF: {unit: HCF}}\nformulas: {Water: HCF * 3.50 $/HCF}\ncharges: [Water]")
    assert library.bill("town/1", {"HCF": "1200 ft3"}, month="2024-01").total == 42


@pytest.mark.parametrize(
    "text",
    [
        "tiers(tiers, first first at next, next next + rest at rest, over first + next + rest at first(x))",
        "tiers(x, first (a at b) of which (first (-1) at c at d, rest at 0), rest at if a then b else c)",
    ],
)
def test_the_words_of_tiers_can_be_names_inside_tiers(text):
    assert to_text(parse_formula(text)) == text
