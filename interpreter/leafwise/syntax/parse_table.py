"""The grammar's parse table. It is kept beside the grammar, since building it would be a quarter of a bill's time."""

import json
import re
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from typing import Any

import lark
from lark.grammar import Rule
from lark.lexer import TerminalDef

from leafwise.resources import bundled

GRAMMAR = bundled("grammar") / "formula.lark"
TABLE = bundled("grammar") / "formula.table.json"
"""`python tools/reference.py` writes it. One for another grammar, or another release of Lark, is passed over."""


def table_source() -> dict[str, str]:
    return {"grammar": sha256(GRAMMAR.read_text(encoding="utf-8").encode()).hexdigest(), "lark": lark.__version__}


def built_table() -> str:
    parser = lark.Lark(GRAMMAR.read_text(encoding="utf-8"), parser="lalr", start=["formula", "assertion"])
    data, memo = parser.memo_serialize([TerminalDef, Rule])
    return json.dumps({"source": table_source(), "data": data, "memo": memo}, separators=(",", ":")) + "\n"


@cache
def _table() -> Any:
    kept = _decoded(TABLE.read_text(encoding="utf-8"))
    return kept if kept["source"] == table_source() else _decoded(built_table())


def _decoded(text: str) -> Any:
    """JSON has no keys but text, and Lark numbers its states and rules."""
    return json.loads(text, object_pairs_hook=lambda pairs: {int(k) if k.isdigit() else k: v for k, v in pairs})


def parser_for(patterns: Mapping[str, str], transformer: lark.Transformer[Any, Any]) -> lark.Lark:
    """A parser in whose terminals each placeholder, such as UNIT_NAME, is the regular expression in `patterns`."""
    memo = dict(_table()["memo"])
    for number, entry in memo.items():
        if "pattern" in entry:
            regex = re.sub("|".join(patterns), lambda match: patterns[match[0]], entry["pattern"]["value"])
            memo[number] = entry | {"pattern": entry["pattern"] | {"value": regex}}
    # This is how the stand-alone parsers that Lark generates are loaded.
    parser: lark.Lark = lark.Lark._load_from_dict(_table()["data"], memo, transformer=transformer)  # type: ignore[no-untyped-call]
    return parser
