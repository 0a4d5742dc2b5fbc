"""Where a command may write."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from leafwise.billing.arguments import PathLike
from leafwise.books.yaml_nodes import Mapping, Node, Scalar, as_list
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
    outputs: list[Path], table: object, given: list[GivenInput], cells: Iterable[tuple[Node, Files | None]] = ()
) -> None:
    """Refuses to write over an input, among the files of one, or twice to one place.

    `table` is the command's table, which may be a file. `cells` are those of its cells that name files.
    """
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise usage(f"two of {listed(outputs)} are the same file", "give each output a name of its own")
    input_paths = [Path(table)] if isinstance(table, str | os.PathLike) else []
    input_paths += {Path(given_input.key.source.file) for given_input in given}
    nodes = [*((given_input.value, given_input.files) for given_input in given), *cells]
    patterns = [
        (text, location) for node, location in nodes if isinstance(location, DiskFiles) for text in _patterns(node)
    ]
    for pattern, location in patterns:
        with suppress(LeafwiseError):
            input_paths += location.paths(pattern)
    for output in outputs:
        resolved = output.resolve()
        for path in filter(os.path.exists, input_paths):
            if resolved.is_relative_to(path.resolve()) or (output.exists() and output.samefile(path)):
                how = "is in the folder of input" if path.is_dir() else "would be written over the input"
                raise usage(f"{output} {how} {path}", "choose another name")


def _patterns(node: Node) -> Iterator[str]:
    for key, inner in node.entries.items() if isinstance(node, Mapping) else ():
        if key in FILE_KEYS:
            yield from (item.text.strip() for item in as_list(inner) if isinstance(item, Scalar))
        else:
            yield from _patterns(inner)
