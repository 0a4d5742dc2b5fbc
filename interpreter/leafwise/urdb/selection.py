"""Chooses the records to import from a file: those named by label, and those that `supersedes` links to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from leafwise.books.yaml_nodes import Node
from leafwise.diagnostics import Diagnostic, counted, listed, note, quoted, suggestion, usage
from leafwise.urdb.download import download_records, is_download, nested
from leafwise.urdb.json_file import RepeatedKey, nodes_of, read_json
from leafwise.urdb.record import LABEL_KEYS, SUPERSEDES_KEYS, Record, RecordValue, record_nodes, text_under

_LABEL_CHARACTERS = 100
_MOST_SUGGESTED = 5_000


@dataclass(frozen=True)
class ChosenRecord:
    record: Record
    label: str
    supersedes: str
    is_named: bool
    """Whether the caller asked for this record itself, and not just for its chain."""


def choose_records(
    path: Path, labels: Sequence[str], history: bool | None
) -> tuple[list[ChosenRecord], list[Diagnostic]]:
    """The records, each after the one that it supersedes, and notes on those left out.

    Unless `history` says, a label brings its chain from a download, and its one record from a file of JSON.
    """
    document = None if is_download(path) else read_json(path)
    held = record_nodes(document) if document else []
    if held:
        links = [(text_under(node, LABEL_KEYS), text_under(node, SUPERSEDES_KEYS)) for node in held]
    else:
        links = [(_text(row, LABEL_KEYS), _text(row, SUPERSEDES_KEYS)) for row in download_records(path)]
    index = _RecordIndex(str(path), links)
    named = [index.position(label) for label in labels] or index.sole_chain()
    linked = list(dict.fromkeys(position for start in named for position in index.chain(start)))
    with_history = not held if history is None else history
    positions = [position for position in linked if with_history or position in named]
    if len(positions) < len(linked):
        message = f"the file has {counted(len(linked) - len(positions), 'more record')} of this rate"
        notes = [note("noted", f"{message}; --history imports them as its timeline")] if history is None else []
    else:
        notes = index.fork_notes(positions[-1]) if with_history else []
    nodes = dict(enumerate(held)) or _fetch(path, positions, links)
    chosen = [ChosenRecord(Record(RecordValue(nodes[at], "")), *links[at], at in named) for at in positions]
    return chosen, notes


def _text(row: dict[str, Any], keys: tuple[str, ...]) -> str:
    value = next((row[key] for key in keys if key in row), "")
    if isinstance(value, RepeatedKey):
        value = value.first
    text = value.get("$oid") if isinstance(value, dict) else value
    return text.strip()[:_LABEL_CHARACTERS] if isinstance(text, str) else ""


def _fetch(path: Path, positions: list[int], links: list[tuple[str, str]]) -> dict[int, Node]:
    """Reads a download a second time, since a chain may run in any direction through it."""
    rows, wanted = enumerate(islice(download_records(path), max(positions) + 1)), set(positions)
    return {at: nodes_of(nested(row), f"{path} ({links[at][0] or at + 1})") for at, row in rows if at in wanted}


class _RecordIndex:
    """Each record's label and the label that it supersedes, by its position in the file."""

    def __init__(self, file: str, links: list[tuple[str, str]]) -> None:
        self._file, self._links = file, links
        self._positions = {label: position for position, (label, _) in enumerate(links) if label}
        self._successors: dict[str, list[int]] = {}
        for position, (label, superseded) in enumerate(links):
            if superseded in self._positions and superseded != label:
                self._successors.setdefault(superseded, []).append(position)

    def position(self, label: str) -> int:
        matches = [position for position, (other, _) in enumerate(self._links) if other == label]
        if len(matches) == 1:
            return matches[0]
        if matches:
            hint = "put one in a file of its own"
        elif len(self._positions) > _MOST_SUGGESTED:
            hint = "a label is the 24 letters and digits that end the address of the rate's page at OpenEI"
        else:
            hint = suggestion(label, self._positions, "labels")
        raise usage(f"{self._file} holds {counted(len(matches), 'rate')} with the label {quoted(label)}", hint)

    def sole_chain(self) -> list[int]:
        """Every record, if they are all one chain."""
        if self._links and len(chain := self.chain(0)) == len(self._links):
            return chain
        labels = self._positions
        hint = f"choose one with --label: {listed(labels, 'or')}" if labels else "put one in a file of its own"
        raise usage(f"{self._file} holds {len(self._links):,} rates", hint)

    def chain(self, start: int) -> list[int]:
        """A record with its predecessors and successors, oldest first. It stops where several supersede one."""
        earlier, position = {start: None}, start
        while (position := self._positions.get(self._links[position][1], start)) not in earlier:
            earlier[position] = None
        chain, position = dict.fromkeys(reversed(earlier)), start
        while len(successors := self._successors.get(self._links[position][0], [])) == 1 and successors[0] not in chain:
            [position] = successors
            chain[position] = None
        return list(chain)

    def fork_notes(self, last: int) -> list[Diagnostic]:
        label, _ = self._links[last]
        successors = [self._links[position][0] for position in self._successors.get(label, [])]
        message = f"the timeline stops at record {label}, which {listed(successors)} all supersede"
        return [note("noted", f"{message}; name one of them to go on")] if len(successors) > 1 else []
