"""What `new --page` tells of each draft, with its text."""

from dataclasses import dataclass
from pathlib import Path
from textwrap import fill

from leafwise.results.json_forms import Result
from leafwise.results.text_layout import table

_WIDTH = 116


@dataclass(frozen=True)
class CarriedFigure(Result):
    name: str
    """The entry that holds it."""
    line: int | None
    old: str
    new: str


@dataclass(frozen=True)
class PageDraft(Result):
    file: Path
    page: str
    leaf: str
    revision: int
    drafted_from: int | None
    """The revision that it is a copy of."""
    carried: tuple[CarriedFigure, ...]
    unused: tuple[str, ...]
    """Each change to an amount that the file does not use, as a redline."""
    redline: tuple[str, ...]
    """Each other change of wording, as `[-old-] {+new+}` among the words around it."""
    doubts: tuple[str, ...]
    examples_set_aside: tuple[str, ...]
    """The predecessor's examples that do not hold in the draft, and are comments in it."""
    needs_review: bool
    """Whether the draft has a `review` key, which lists its doubts and its redline."""


def draft_text(draft: PageDraft) -> str:
    origin = "" if draft.drafted_from is None else f" and Revision {draft.drafted_from}"
    lines = [f"Wrote {draft.file}, from {draft.page}{origin}"]
    if draft.carried:
        rows = [[f"line {figure.line}", figure.name, figure.old, "->", figure.new] for figure in draft.carried]
        lines += ["  Figures carried in:", table(rows, "<<><<", "    ")]
    sections = {
        "Changed on the page, and not used by the file": draft.unused,
        "Examples turned into comments, to be worked again by hand": draft.examples_set_aside,
        "Changes of wording": draft.redline,
        "In doubt": draft.doubts,
    }
    for heading, items in sections.items():
        if items:
            lines.append(f"  {heading}:")
            lines += (fill(item, _WIDTH, initial_indent="    ", subsequent_indent="      ") for item in items)
    if draft.needs_review:
        lines.append("  Check fails until you have read it against the page, and deleted its `review` key.")
    return "\n".join(lines)
