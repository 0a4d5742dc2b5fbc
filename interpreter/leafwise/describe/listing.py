"""`list`: books, their leaves, and when each revision is in force."""

from collections.abc import Iterable
from dataclasses import replace

from leafwise.books.model import Revision
from leafwise.books.registry import BookFolder
from leafwise.books.timeline import Leaf
from leafwise.diagnostics import Diagnostic, LeafwiseError, Severity, distinct
from leafwise.results.listing import BookDetails, LeafDetails, Listing, TenureDetails


def list_books(folders: Iterable[BookFolder], *, is_named: bool = False) -> Listing:
    """A book that only happens to lie in the current folder cannot fail the list: its errors are warnings."""
    books, findings = [], list[Diagnostic]()
    for folder in folders:
        severity: Severity = "warning" if folder.is_nearby and not is_named else "error"
        try:
            root, leaves = folder.book.root, [folder.leaf(name) for name in folder.leaf_files]
        except LeafwiseError as problem:
            findings += (replace(finding, severity=severity) for finding in problem.diagnostics)
            continue
        errors = (finding for leaf in leaves for finding in leaf.findings if finding.severity == "error")
        findings += (replace(finding, severity=severity) for finding in errors)
        books.append(
            BookDetails(
                book=folder.name,
                title=root.text("title"),
                timezone=root.text("timezone"),
                utility=root.text("utility") or None,
                description=root.text("description") or None,
                leaves=tuple(map(_leaf_details, leaves)),
            )
        )
    return Listing(tuple(books), distinct(findings))


def _leaf_details(leaf: Leaf) -> LeafDetails:
    title = leaf.latest.title if leaf.revisions else ""
    by_number = sorted(leaf.revisions, key=lambda revision: revision.number)
    return LeafDetails(leaf.name, title or None, tuple(tenure_details(leaf, revision) for revision in by_number))


def _postponed_from(revision: Revision) -> str | None:
    initial = revision.root.text("initial_effective")
    return initial if "" < initial < str(revision.effective) else None


def tenure_details(leaf: Leaf, revision: Revision) -> TenureDetails:
    tenure = leaf.tenures[revision]
    return TenureDetails(
        ref=revision.ref,
        revision=revision.number,
        supersedes=revision.supersedes,
        effective=revision.effective,
        end=tenure.end,
        end_unknown=bool(tenure.why_end_unknown),
        sha256=revision.sha256,
        status=tenure.status or None,
        cancelled=str(revision.cancelled) if revision.cancelled else None,
        postponed_from=_postponed_from(revision),
    )
