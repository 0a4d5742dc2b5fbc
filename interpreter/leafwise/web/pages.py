"""What the workbench needs beyond the API. These answers are no part of /v1, and change with the workbench."""

import base64
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from leafwise.authoring.superseding import superseding_text
from leafwise.billing.arguments import day_of
from leafwise.books.model import Formula, Revision
from leafwise.books.yaml_nodes import Mapping, Node, each, scalar
from leafwise.check.examples import example_inputs, example_periods
from leafwise.diagnostics import LeafwiseError, error
from leafwise.readers import Files
from leafwise.readers.binding_keys import FILE_KEYS
from leafwise.results.catalogue import Json, as_written, plan_of, revision_json
from leafwise.syntax.mathml import to_mathml
from leafwise.values.periods import ONE_DAY, Period
from leafwise.web.requests import ShowRequest, StartRequest
from leafwise.web.snapshots import Books


def leaf_page(books: Books, request: ShowRequest) -> Json:
    reference = books.registry.find(request.leaf)
    plan = plan_of(books.planner, reference, request.day)
    revision = plan.revision
    formulas = (entry for entry in revision.entries.values() if isinstance(entry, Formula))
    about = revision_json(reference.leaf, plan)
    return about | {
        "text": "\n".join(revision.root.source.lines),
        "file": revision.root.source.file,
        "typeset": {entry.name: _tree(to_mathml(entry.written.expr)) for entry in formulas},
        "claims": [
            {"line": claim.node.span.line, "text": text, "typeset": _tree(to_mathml(claim.assertion))}
            for claim, text in zip(revision.claims, about["asserts"], strict=True)
        ],
        "has_sample": _sample(revision) is not None,
    }


def sample(books: Books, request: ShowRequest) -> Json:
    """The inputs of a revision's first example that has a period, with the files that they name as uploads."""
    reference = books.registry.find(request.leaf)
    leaf, revision = reference.leaf, reference.pinned or reference.leaf.revisions[-1]
    if (example := _sample(revision)) is None:
        hint = "give one of its examples a period"
        raise LeafwiseError(error("missing-key", f"{revision} has no sample", revision.span("examples"), hint))
    periods = example_periods(revision, example)
    whole, uploads = Period(periods[0].start, periods[-1].end), dict[str, bytes]()
    given = example_inputs(books.registry.folder(revision.book.name), revision, example)
    in_force = {leaf.in_force.on(part.start) for part in whole.cut(set(leaf.in_force.starts))}
    return {
        "name": example.text("name"),
        "revision": revision.number,
        "needs_pin": None in in_force or revision not in in_force,
        "from": str(whole.start),
        "through": str(whole.end - ONE_DAY),
        "monthly": len(periods) > 1,
        "inputs": {name: _uploaded(each.value, each.files, uploads) for name, each in given.items()},
        "files": {name: {"base64": base64.b64encode(data).decode()} for name, data in uploads.items()},
    }


def start_draft(books: Books, request: StartRequest) -> Json:
    latest = books.registry.find(request.leaf).leaf.revisions[-1]
    return {"text": superseding_text(latest, latest.number + 1, day_of(request.effective))}


def _sample(revision: Revision) -> Mapping | None:
    return next((example for example in revision.examples if example.entries.keys() & {"month", "from"}), None)


def _uploaded(node: Node, files: Files, uploads: dict[str, bytes]) -> Any:
    """The value, with each file that it names put among the uploads, and named as it is there."""

    def names(patterns: Node) -> Iterator[str]:
        for file in (file for pattern in each(patterns) for file in files.find(scalar(pattern).text.strip())):
            name = file.name.rpartition("/")[2]
            uploads[name] = file.data
            yield name

    if not isinstance(node, Mapping):
        return as_written(node)
    value = {}
    for key, inner in node.entries.items():
        if key in FILE_KEYS:
            found = list(names(inner))
            value[key] = found[0] if len(found) == 1 else found
        else:
            value[key] = _uploaded(inner, files, uploads)
    return value


def _tree(element: Element) -> list[Any]:
    """Tag, attributes, then the text or the children. The page builds nodes from this, and so parses no markup."""
    return [element.tag, element.attrib, *([element.text] if element.text else map(_tree, element))]
