"""Refresh the tables in docs/ that are made from the code."""

import dataclasses
import json
import re
from pathlib import Path

from leafwise import result_types
from leafwise.compiler.aggregates import AGGREGATES
from leafwise.compiler.bill_facts import BILL_FACTS
from leafwise.compiler.functions import FUNCTIONS
from leafwise.compiler.translator import FORMS
from leafwise.diagnostics.codes import GROUPS, meanings
from leafwise.syntax import parse_table

DOCS = Path(__file__).resolve().parents[1] / "docs"


def table(heading, rows, second=""):
    return "\n".join(
        [
            f"| {heading} | {second} |".replace("|  |", "| |"),
            "|---|---|",
            *(f"| `{name}` | {text} |" for name, text in rows),
        ]
    )


def aggregate_call(aggregate):
    return f"{aggregate.name}({'condition' if aggregate.takes == ('yes/no',) else 'x'}{', n' * aggregate.counted})"


def field_names(name):
    shown = (field.name for field in dataclasses.fields(getattr(result_types, name)) if field.repr)
    return ", ".join(f"`{field}`" for field in shown if not field.startswith("_"))


TABLES = {
    "result_types": table("Type", ((name, field_names(name)) for name in result_types.__all__), "Fields"),
    "codes": "\n\n".join(
        f"## {title}\n\n{table('Code', meanings(group).items(), 'Meaning')}" for title, group in GROUPS.items()
    ),
    "facts": table("Name", ((name, doc) for name, (_, doc) in BILL_FACTS.items())),
    "functions": table(
        "Function", ((each.signature, each.doc) for each in (*FUNCTIONS.values(), *FORMS.values()) if each.signature)
    ),
    "aggregates": table("Aggregate", ((aggregate_call(each), each.doc) for each in AGGREGATES.values())),
}


def refreshed(text):
    pattern = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    return pattern.sub(lambda match: f"{match[1]}{TABLES[match[2]]}\n{match[3]}", text)


if __name__ == "__main__":
    if json.loads(parse_table.TABLE.read_bytes())["source"] != parse_table.table_source():
        parse_table.TABLE.write_text(parse_table.built_table(), encoding="utf-8")
    for page in DOCS.glob("*.md"):
        text = page.read_text(encoding="utf-8")
        if refreshed(text) != text:
            page.write_text(refreshed(text), encoding="utf-8")
