"""Where a run over a class of customers may write."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from leafwise.batch.customers.inputs import cell_node
from leafwise.batch.customers.table import CustomerTable
from leafwise.billing.arguments import PathLike
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, each
from leafwise.diagnostics import LeafwiseError, listed, usage
from leafwise.engine.inputs import GivenInput
from leafwise.readers import DiskFiles, Files
from leafwise.readers.binding_keys import FILE_KEYS


def output_path(path: PathLike | None, suffixes: tuple[str, ...]) -> Path | None:
    """No tariff file has one of the suffixes, so none can be written over."""
    if path is None:
        return None
    if Path(path).suffix.lower() not in suffixes or Path(path).is_dir():
        raise usage(f"{path} is not a name for this file", f"end it in {listed(suffixes, 'or')}")
    return Path(path)


def guard_inputs(
    outputs: list[Path], customers: Any, given: list[GivenInput], customer_table: CustomerTable, files: Files
) -> None:
    """Refuses to write over an input, among the files of one, or twice to one place."""
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise usage(f"two of {listed(outputs)} are the same file", "give each output a name of its own")
    read = [Path(customers)] if isinstance(customers, str | os.PathLike) else []
    read += {Path(one.key.source.file) for one in given}
    nodes = [(one.value, one.files) for one in given]
    for heading, texts in customer_table.cells.items():
        for text in (text for text in set(texts) if text.startswith("{") and "file" in text):
            with suppress(LeafwiseError):
                nodes.append((cell_node(text, customer_table.file, heading.name), files))
    patterns = [(text, where) for node, where in nodes if isinstance(where, DiskFiles) for text in _patterns(node)]
    for pattern, where in patterns:
        with suppress(LeafwiseError):
            read += where.paths(pattern)
    for output in outputs:
        place = output.resolve()
        for path in filter(os.path.exists, read):
            if place.is_relative_to(path.resolve()) or (output.exists() and output.samefile(path)):
                how = "is in the folder of input" if path.is_dir() else "would be written over the input"
                raise usage(f"{output} {how} {path}", "choose another name")


def _patterns(node: Node) -> Iterator[str]:
    for key, inner in node.entries.items() if isinstance(node, Mapping) else ():
        if key in FILE_KEYS:
            yield from (item.text.strip() for item in each(inner) if isinstance(item, Scalar))
        else:
            yield from _patterns(inner)
