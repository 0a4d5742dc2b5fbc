"""Setting aside the examples that were worked for another revision's figures.

Their amounts are never worked out afresh: an example proves something only if its amounts come from elsewhere.
"""

from leafwise.books.model import Revision
from leafwise.books.registry import BookRegistry
from leafwise.books.yaml_nodes import as_list
from leafwise.books.yaml_reader import read_yaml
from leafwise.check.examples import example_findings
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import LeafwiseError


def without_failing_examples(registry: BookRegistry, draft: Revision, worked_for: int) -> tuple[str, list[str]]:
    """The draft's text with the examples that fail as comments, and their names. `registry` holds the draft."""
    planner, examples = Planner(registry), draft.examples
    failing = [at for at, example in enumerate(examples) if any(example_findings(planner, draft, [example]))]
    text, positions = _set_aside(draft, failing, worked_for) if failing else ("\n".join(draft.root.source.lines), [])
    return text, [examples[position].text("name") or f"example {position + 1}" for position in positions]


def _set_aside(draft: Revision, positions: list[int], worked_for: int) -> tuple[str, list[int]]:
    """The text, and the examples that are comments in it. Where these cannot be parted from the rest, all are."""
    root, lines = draft.root, draft.root.source.lines
    first = root.keys["examples"].line or 0
    end = min((key.line for key in root.keys.values() if key.line and key.line > first), default=len(lines))
    remark = f"Worked for Revision {worked_for}. Work the amounts out again by hand, then uncomment."
    every_example = _commented(lines, [(first, end)], remark), list(range(len(draft.examples)))

    items = as_list(root.entries["examples"])
    dashes = [line for line in range(first, end) if lines[line].lstrip().startswith("-")]
    starts = [line for line in dashes if _indent(lines[line]) == _indent(lines[dashes[0]])]
    if len(starts) != len(items) or len(positions) == len(items):
        return every_example
    ends = [*starts[1:], end]
    text = _commented(lines, [(starts[position], ends[position]) for position in positions], remark)
    try:
        read_yaml(text, "")
    except LeafwiseError:  # An example that stays has an alias of one that goes.
        return every_example
    return text, positions


def _commented(old_lines: list[str], ranges: list[tuple[int, int]], remark: str) -> str:
    lines = list(old_lines)
    for start, end in reversed(ranges):
        indent = _indent(lines[start])
        mark = " " * indent + "# "
        block = [
            mark + line[indent:] if line.strip() and not line.lstrip().startswith("#") and line != "..." else line
            for line in lines[start:end]
        ]
        lines[start:end] = [mark + remark, *block]
    return "\n".join(lines)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
