"""What the workbench's pages need beyond the HTTP API. These answers change with the workbench."""

import base64
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from leafwise.api.served_library import ServedLibrary
from leafwise.authoring.filings import filing_of
from leafwise.authoring.page_drafts import Drafter
from leafwise.authoring.superseding import superseding_text
from leafwise.billing.arguments import day_of
from leafwise.books.model import Formula, Revision
from leafwise.books.yaml_nodes import Mapping, Node, as_list, scalar
from leafwise.check.examples import example_periods
from leafwise.describe.revision import as_written, plan_of, revision_details
from leafwise.diagnostics import LeafwiseError, error, usage
from leafwise.engine.example_inputs import example_inputs
from leafwise.readers import DataFile, Files
from leafwise.readers.binding_keys import FILE_KEYS
from leafwise.readers.pages.page import read_page
from leafwise.syntax.mathml import to_mathml
from leafwise.values.periods import ONE_DAY, Period


def leaf_page(library: ServedLibrary, ref: str, date: str | None) -> dict[str, Any]:
    reference = library.planner.registry.find(ref)
    plan = plan_of(library.planner, reference, None if date is None else day_of(date))
    revision = plan.revision
    formulas = (entry for entry in revision.entries.values() if isinstance(entry, Formula))
    details = revision_details(reference.leaf, plan)
    return details.to_json() | {
        "text": "\n".join(revision.root.source.lines),
        "file": revision.root.source.file,
        "typeset": {entry.name: _element_json(to_mathml(entry.parsed.expr)) for entry in formulas},
        "claims": [
            {"line": claim.node.span.line, "text": text, "typeset": _element_json(to_mathml(claim.assertion))}
            for claim, text in zip(revision.claims, details.asserts, strict=True)
        ],
        "has_sample": _sample_example(revision) is not None,
    }


def sample(library: ServedLibrary, ref: str) -> dict[str, Any]:
    """The inputs of a revision's first example that has a period, with the files that they name as uploads."""
    reference = library.planner.registry.find(ref)
    leaf, revision = reference.leaf, reference.pinned or reference.leaf.latest
    if (example := _sample_example(revision)) is None:
        hint = "give one of its examples a period"
        raise LeafwiseError(error("missing-key", f"{revision} has no sample", revision.span("examples"), hint))
    periods = example_periods(revision, example)
    period, uploads = Period(periods[0].start, periods[-1].end), dict[str, bytes]()
    given = example_inputs(library.planner.registry.folder(revision.book.name), revision, example)
    in_force = {leaf.in_force.on(part.start) for part in period.cut(set(leaf.in_force.starts))}
    return {
        "name": example.text("name"),
        "revision": revision.number,
        "needs_pin": None in in_force or revision not in in_force,
        "from": str(period.start),
        "through": str(period.end - ONE_DAY),
        "monthly": len(periods) > 1,
        "inputs": {name: _uploaded(supplied.value, supplied.files, uploads) for name, supplied in given.items()},
        "files": {name: {"base64": base64.b64encode(data).decode()} for name, data in uploads.items()},
    }


def draft(library: ServedLibrary, ref: str, effective: str) -> dict[str, Any]:
    leaf = library.planner.registry.find(ref).leaf
    return {"text": superseding_text(leaf.latest, leaf.next_number, day_of(effective))}


def draft_from_page(
    library: ServedLibrary, ref: str, pages: dict[str, bytes], effective: str | None, number: int | None
) -> dict[str, Any]:
    """`pages` are the new page, and perhaps that of the revision which it supersedes."""
    registry = library.planner.registry
    leaf = registry.find(ref).leaf
    held = {revision.number for revision in leaf.revisions}
    filings = []
    for name, data in pages.items():
        page = read_page(DataFile(name, data))
        if page.header.revision in held:
            filings.append(filing_of(page, leaf.name, None, None))
        else:
            filings.append(filing_of(page, leaf.name, number, day_of(effective) if effective else None))
    if len({filing.number for filing in filings} - held) > 1:
        raise usage("these are the pages of several new revisions", "give one, with the page that it supersedes")
    drafter = Drafter(registry, registry.folder(leaf.book.name))
    (report,) = drafter.draft(filings)
    (text,) = drafter.texts.values()
    return {"text": text, "report": report.to_json()}


def _sample_example(revision: Revision) -> Mapping | None:
    return next((example for example in revision.examples if example.entries.keys() & {"month", "from"}), None)


def _uploaded(node: Node, files: Files, uploads: dict[str, bytes]) -> Any:
    """The value, with each file that it names put among the uploads, and named as it is there."""

    def names(patterns: Node) -> Iterator[str]:
        for file in (file for pattern in as_list(patterns) for file in files.find(scalar(pattern).text.strip())):
            name = file.name.rpartition("/")[2]
            uploads[name] = file.data
            yield name

    if not isinstance(node, Mapping):
        return as_written(node)
    value = {}
    for key, inner in node.entries.items():
        if key in FILE_KEYS:
            file_names = list(names(inner))
            value[key] = file_names[0] if len(file_names) == 1 else file_names
        else:
            value[key] = _uploaded(inner, files, uploads)
    return value


def _element_json(element: Element) -> list[Any]:
    """An element's tag, attributes, and text or children. The page builds nodes from this, and so parses no markup."""
    return [element.tag, element.attrib, *([element.text] if element.text else map(_element_json, element))]
