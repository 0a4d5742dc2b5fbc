"""The language, row by row. Each file in conformance/ is a section of docs/language.md.

A file has `leaf` (the rest of a revision), `inputs`, and a `period`; each row has a `formula`, and either the value
that it `gives` or the code of the error by which it `fails`. A row may override the inputs and the period.
The results were worked out apart from the interpreter.
"""

from fractions import Fraction
from pathlib import Path

import pytest
import yaml

import leafwise
from made_up import codes

SECTIONS = {
    path.stem: yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader)
    for path in sorted((Path(__file__).parent / "conformance").glob("*.yaml"))
}
ROWS = [
    pytest.param(section, row, id=f"{name}: {row['formula']}")
    for name, section in SECTIONS.items()
    for row in section["rows"]
]


def spelt(exact, unit):
    if isinstance(exact, Fraction):
        return exact, unit
    return {True: "yes", False: "no", None: "nothing"}.get(exact, exact)


def expected(text, like):
    if not isinstance(like, Fraction):
        return text
    number, _, unit = text.partition(" ")
    return Fraction(number), unit


@pytest.mark.parametrize(("section", "row"), ROWS)
def test_row(book, section, row):
    leaf = section.get("leaf", {})
    library = book(
        yaml.dump(leaf | {"formulas": leaf.get("formulas", {}) | {"Result": row["formula"]}}, sort_keys=False)
    )
    inputs = {
        name: value for name, value in (section.get("inputs", {}) | row.get("inputs", {})).items() if value != "absent"
    }
    period = row.get("period", section.get("period", {"date": "2024-01-01"}))
    if "fails" in row:
        with pytest.raises(leafwise.LeafwiseError) as caught:
            library.evaluate("town/1", "Result", inputs, **period)
        assert set(codes(caught, "error")) == {row["fails"]}
        assert all(finding.span and finding.hint for finding in caught.value.diagnostics)
        return
    result = library.evaluate("town/1", "Result", inputs, explain=True, **period)
    value = result.values["Result"]
    exacts = [element.exact for element in value.elements] if value.per else [value.exact]
    texts = row["gives"] if value.per else [row["gives"]]
    assert [spelt(exact, value.unit) for exact in exacts] == [
        expected(*pair) for pair in zip(texts, exacts, strict=True)
    ]
    assert set(codes(result, "warning")) == set(row.get("warns", []))
    assert value.working
