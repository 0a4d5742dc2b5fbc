"""The inputs of a revision's example, written in it or in a file that it names."""

import posixpath

from leafwise.books.model import Revision
from leafwise.books.registry import BookFolder
from leafwise.books.yaml_nodes import Mapping, Scalar
from leafwise.books.yaml_reader import read_yaml
from leafwise.engine.inputs import GivenInput, given_in
from leafwise.readers import DiskFiles, Files, HeldFiles


def example_inputs(folder: BookFolder, revision: Revision, example: Mapping) -> dict[str, GivenInput]:
    node = example.entries.get("inputs")
    if not isinstance(node, Scalar) or not node.text:
        return given_in(example.section("inputs"), _files(folder, revision.leaf))
    file = next(_files(folder, revision.leaf).find(node.text))
    path = posixpath.normpath(posixpath.join(revision.leaf, node.text))
    return given_in(read_yaml(file.data, folder.shown(path)), _files(folder, posixpath.dirname(path)))


def _files(folder: BookFolder, within: str) -> Files:
    if folder.path:
        return DiskFiles(folder.path / within)
    return HeldFiles({posixpath.relpath(f"/{name}", f"/{within}"): data for name, data in folder.held.items()})
