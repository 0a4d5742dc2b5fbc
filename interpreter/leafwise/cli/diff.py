"""`leafwise diff`."""

import re
from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import Annotated

import typer

from leafwise.api.library import load
from leafwise.cli import options
from leafwise.cli.output import answer, print_text, reporting, table, wrapped
from leafwise.results.diff import Change, Comparison
from leafwise.values.numbers import dollars

_WIDTH = 116
_REF = "BOOK/LEAF@REVISION. Without @, the leaf's latest revision."


class DiffFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"


def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help=_REF)],
    new: Annotated[str, typer.Argument(metavar="NEW", help=_REF)],
    month: options.MonthOption = None,
    start: options.FromOption = None,
    end: options.ToOption = None,
    through: options.ThroughOption = None,
    monthly: options.MonthlyOption = False,
    inputs: options.InputsOption = None,
    settings: options.SetOption = None,
    tariffs: options.TariffsOption = None,
    form: Annotated[DiffFormat, typer.Option("--format", help="How to print the changes.")] = DiffFormat.TEXT,
) -> None:
    """Say what changed between two revisions, by algebra. With inputs and a period, say it in dollars too.

    Example: leafwise diff rge-psc19/204.6@0 rge-psc19/204.6@1
    """
    with reporting(form):
        given = options.inputs_from(inputs, settings)
        result = load(*tariffs or ()).diff(
            old, new, given, month=month, start=start, end=end, through=through, monthly=monthly
        )
    if form == DiffFormat.MARKDOWN:
        print_text("\n".join(_markdown(result)))
    else:
        answer(form, result.to_json, lambda: "\n".join(_text(result)), result.diagnostics)


def _sections(result: Comparison) -> Iterator[tuple[str, list[Change], list[str]]]:
    """Each heading, with what there is to tell under it and the names that are as they were."""
    for name, changes in result.sections.items():
        told = [each for each in changes if each.verdict != "equivalent" or each.renamed or each.details]
        same = [each.name for each in changes if each.verdict == "equivalent" and not (each.renamed or each.details)]
        if changes:
            yield name.capitalize(), told, same


def _standing(change: Change, code: Callable[[str], str]) -> str:
    if not change.renamed:
        return change.verdict
    verdict = "otherwise equivalent" if change.verdict == "equivalent" else change.verdict
    return f"renamed from {code(change.old or '')}, and {verdict}"


def _remarks(change: Change, result: Comparison, code: Callable[[str], str]) -> Iterator[str]:
    yield from map(code, change.details)
    if change.difference:
        leaves, number = {ref.rpartition("@")[0] for ref in (result.old, result.new)}, result.new.rpartition("@")[2]
        subject = f"Revision {number}" if len(leaves) == 1 else code(result.new)
        yield f"{subject} adds {code(change.difference)}"
    if witness := change.witness:
        yield f"was {code(witness.old)}, now {code(witness.new)}, {code(witness.text)}"


def _amounts(result: Comparison) -> list[list[str]]:
    return [
        [
            line.charge,
            *("" if each is None else dollars(each) for each in (line.old, line.new)),
            dollars(line.difference, signed=True),
        ]
        for line in (*result.lines, result.total)
        if line
    ]


def _text(result: Comparison) -> Iterator[str]:
    yield f"From {result.old} to {result.new}"
    for heading, told, same in _sections(result):
        yield f"\n{heading}"
        for change in told:
            yield f"  {change.name}: {_standing(change, str)}"
            yield from (wrapped(remark, 6, _WIDTH) for remark in _remarks(change, result, str))
        if same:
            yield wrapped(f"equivalent: {', '.join(same)}", 2, _WIDTH)
    if result.total:
        yield "\nIn dollars"
        yield table([["", "Old", "New", "Difference"], *_amounts(result)], "<>>>", "  ")


def _code(text: str) -> str:
    """A code span, in which a user's text can be neither a link, a mention nor HTML."""
    text = " ".join(text.split())
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"


def _markdown(result: Comparison) -> Iterator[str]:
    yield f"### From {_code(result.old)} to {_code(result.new)}"
    for heading, told, same in _sections(result):
        yield f"\n#### {heading}\n"
        for change in told:
            yield f"- {_code(change.name)}: {_standing(change, _code)}"
            yield from (f"  - {remark}" for remark in _remarks(change, result, _code))
        if same:
            yield f"- equivalent: {', '.join(map(_code, same))}"
    if result.total:
        yield "\n#### In dollars\n\n| Charge | Old | New | Difference |\n|---|--:|--:|--:|"
        for charge, *amounts in _amounts(result):
            yield f"| {_code(charge)} | {' | '.join(amounts)} |".replace("$", r"\$")
    if result.diagnostics:
        yield "\n#### Findings\n"
        yield from dict.fromkeys(f"- {found.severity}: {_code(found.message)}" for found in result.diagnostics)
