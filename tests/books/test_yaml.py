import pytest

import leafwise
from leafwise.books.yaml_reader import read_yaml

LEAF = "leaf: 1\nrevision: 0\neffective: 2000-01-01\ntitle: Café – “rate”\nformulas:\n  x: 6 × 7\n"


@pytest.mark.parametrize("text", ["23:00", "010", "1e-3", "no", "on", "160.10", "0x1F", "1_000"])
def test_nothing_is_retyped(text):
    assert read_yaml(f"key: {text}", "file").text("key") == text


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_files_saved_on_windows(book, tmp_path, encoding, newline):
    library = book(LEAF)
    (tmp_path / "town/1/rev-0.yaml").write_bytes(LEAF.replace("\n", newline).encode(encoding))
    assert library.evaluate("town/1", "x", date="2024-01-01").values["x"].exact == 42


@pytest.mark.parametrize(
    "formula",
    [
        "1 + oops",
        "'1 + oops'",
        '"1 +\\t\\u0020oops"',
        '"if \\"é\\" = \\"é\\" then oops else 1"',
        "'if ''a'' = ''a'' then oops else 1'",
        "1 +\n\n    2 × oops",
        ">- # a comment\n    1 +\n    2 * oops",
        "|\n    1 +\n      oops",
        '"1 + \\\n    oops"',
        "&anchor 1 + oops",
        "{unit: $, formula: 1 + oops}",
    ],
)
def test_a_mistake_is_found_at_its_own_line_and_column(book, formula):
    with pytest.raises(leafwise.LeafwiseError) as caught:
        book(f"formulas:\n  x: {formula}\n").evaluate("town/1", "x", date="2024-01-01")
    [finding] = caught.value.diagnostics
    assert finding.span.text[finding.span.column - 1 :][: finding.span.length] == "oops"


def test_non_breaking_spaces_are_spaces(book):
    library = book("formulas:\n\xa0\xa0x:\xa06\xa0kW")
    assert library.evaluate("town/1", "x", date="2024-01-01").values["x"].exact == 6
