"""The text of a new revision, made from that of the one which it supersedes."""

import re
from datetime import date

from leafwise.authoring.editor_schemas import with_modeline
from leafwise.books.model import Revision
from leafwise.books.yaml_nodes import Mapping, Scalar
from leafwise.books.yaml_reader import read_yaml
from leafwise.diagnostics import LeafwiseError, error

_OF_ONE_FILING = ("supersedes", "status", "cancelled", "received", "initial_effective", "order", "page", "corrections")


def superseding_text(before: Revision, number: int, effective: date) -> str:
    """The predecessor's text, comments and all, less what was true of its own filing alone."""
    header = {"revision": str(number), "supersedes": str(before.number), "effective": str(effective)}
    return refiled_text(before.root, before.root.source.lines, header)


def refiled_text(root: Mapping, old_lines: list[str], header: dict[str, str]) -> str:
    """The lines of the file `root`, with `header` for its filing's keys. A key that it lacks follows the one before."""
    lines = list(old_lines)
    if any(key.column != root.column or lines[key.line or 0][: key.column].strip() for key in root.keys.values()):
        hint = "put each top-level key on a line of its own, or copy the file by hand"
        raise LeafwiseError(error("yaml-syntax", "the file is not laid out as lines of key: value", root.span, hint))
    pad, anchor = " " * root.column, "revision"
    written: dict[str, list[str]] = {}
    for key, value in header.items():
        anchor = key if key in root.keys else anchor
        key_line = f"{key}:{value}" if value.startswith("\n") else f"{key}: {value}"
        written.setdefault(anchor, []).extend(pad + line for line in key_line.split("\n"))
    for key in sorted(root.keys, key=lambda key: -(root.keys[key].line or 0)):
        first, node = root.keys[key].line or 0, root.entries[key]
        if key in _OF_ONE_FILING or key in written:
            last = first + 1
            while _continues(lines, last, root.column):
                last += 1
            replacement = written.get(key, [])
            after_value = re.sub(r""":\s*("[^"]*"|'[^']*')""", "", lines[first], count=1)
            if replacement and isinstance(node, Scalar) and (remark := re.search(r"\s+#.*", after_value)):
                replacement[0] += remark[0]
            lines[first:last] = replacement
    return with_modeline(_without_renames("\n".join(lines)))


def _continues(lines: list[str], at: int, column: int) -> bool:
    """Whether a line belongs to the value of the key above it. A blank one does if more of the value follows."""
    if at >= len(lines):
        return False
    if lines[at][column:].startswith((" ", "-")):
        return True
    following = next((line for line in lines[at:] if line.strip()), "")
    return not lines[at].strip() and following[column:].startswith(" ")


def _without_renames(text: str) -> str:
    """`was` speaks of the revision before the predecessor, so it does not carry over."""
    root, lines = read_yaml(text, "", []), text.split("\n")
    assert isinstance(root, Mapping)
    entries = (node for section in ("inputs", "formulas") for node in root.section(section).entries.values())
    keys = [node.keys["was"] for node in entries if isinstance(node, Mapping) and "was" in node.keys]
    for key in sorted(keys, key=lambda key: (key.line, key.column), reverse=True):
        at = key.line or 0
        before, after = lines[at][: key.column], re.sub(r"""^was\s*:\s*["']?\w+["']?\s*""", "", lines[at][key.column :])
        joined = before + after[1:].lstrip() if after.startswith(",") else before.rstrip().removesuffix(",") + after
        lines[at : at + 1] = [joined] if joined.strip() else []
    return "\n".join(lines)
