import json

from leafwise.syntax import parse_table, parser


def test_the_kept_table_is_for_this_grammar():
    kept = json.loads(parse_table.TABLE.read_bytes())["source"]
    assert kept["grammar"] == parse_table.table_source()["grammar"], "run python tools/reference.py"


def test_a_table_from_another_release_of_lark_is_built_again(tmp_path, monkeypatch):
    formula = "sum(kWh_h where peak) * 5 cents/kWh + $2"
    expected = parser.parse_formula(formula)
    (tmp_path / "table.json").write_text(json.dumps({"source": parse_table.table_source() | {"lark": "0"}}))
    monkeypatch.setattr(parse_table, "TABLE", tmp_path / "table.json")
    for cached in parse_table._table, parser._parser, parser._tree:
        cached.cache_clear()
    assert parser.parse_formula(formula) == expected
