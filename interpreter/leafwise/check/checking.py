"""Everything that can be found wrong with a book without a customer."""

from collections.abc import Iterable, Iterator
from datetime import date

from leafwise.books.model import CalendarEntry, Entry, Revision
from leafwise.books.registry import BOOK_FILE
from leafwise.books.timeline import Leaf
from leafwise.check.examples import example_findings
from leafwise.check.lints import plan_warnings
from leafwise.check.proofs import proof_findings
from leafwise.check.targets import Target
from leafwise.check.tie_out import page_findings
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, Span, distinct, error, note, suggestion, warning
from leafwise.engine.input_sources import schedule_flaw
from leafwise.results.check import Report
from leafwise.values.calendars import Schedule


def check(targets: Iterable[Target], others: Iterable[Diagnostic] = (), *, strict: bool = False) -> Report:
    """The report on the targets. `others` are findings that the caller already has."""
    findings, files = list(others), []
    for target in targets:
        files += [target.folder.shown(file) for file in target.folder.files if file == BOOK_FILE or target.wants(file)]
        findings += _book(target)
    ordered = distinct(sorted(findings, key=_place))
    failing = ("error", "warning") if strict else ("error",)
    return Report(not any(finding.severity in failing for finding in ordered), tuple(dict.fromkeys(files)), ordered)


def _place(finding: Diagnostic) -> tuple[str, int, int]:
    return (finding.span.file, finding.span.line or 0, finding.span.column or 0) if finding.span else ("", 0, 0)


def _book(target: Target) -> Iterator[Diagnostic]:
    folder, planner = target.folder, Planner(target.registry)
    try:
        book = folder.book
    except LeafwiseError as problem:
        yield from problem.diagnostics
        return
    if not folder.leaf_files:
        hint = "each goes in its leaf's folder, as LEAF/rev-N.yaml"
        yield error("no-leaf", f"{folder.name} has no revisions", Span(folder.shown(BOOK_FILE)), hint)
    leaves = [folder.leaf(name) for name, files in folder.leaf_files.items() if any(map(target.wants, files))]
    since = min((revision.effective for leaf in leaves for revision in leaf.revisions), default=None)
    if since:
        yield from _schedules(book.entries.values(), since)
    for leaf in leaves:
        yield from leaf.findings
        for revision in leaf.revisions:
            if target.wants(revision.file):
                findings = list(_revision(planner, leaf, revision))
                yield from findings
                # A formula that cannot be read may well use the page's amounts.
                is_read = not any(finding.code == "formula-syntax" for finding in findings)
                on_page = page_findings(folder, leaf, revision)
                yield from (finding for finding in on_page if is_read or finding.code != "unused-amount")


def _revision(planner: Planner, leaf: Leaf, revision: Revision) -> Iterator[Diagnostic]:
    end = leaf.tenures[revision].checked_until
    stretches = list(planner.plans(revision, revision.effective, end))
    problems = dict.fromkeys(finding for _, plan in stretches for finding in plan.problems)
    yield from problems
    yield from (lint for _, plan in stretches for named in plan.definitions.values() for lint in named.lints)
    for _, plan in stretches:
        yield from plan_warnings(plan, planner.registry.folder(leaf.book.name))
    yield from proof_findings(stretches, end)
    yield from _schedules(revision.entries.values(), revision.effective)
    yield from _renames(leaf, revision)
    yield from _assumptions_and_readings(revision)
    # An example cannot run until the revision compiles, and would only repeat its errors.
    if not problems:
        yield from example_findings(planner, revision, revision.examples)


def _schedules(entries: Iterable[Entry], since: date) -> Iterator[Diagnostic]:
    for entry in entries:
        if isinstance(entry, CalendarEntry) and isinstance(entry.value, Schedule):
            for day, minute, labels in entry.value.flaws(since):
                when = f"{day:%A %Y-%m-%d} {minute // 60:02}:{minute % 60:02}"
                yield schedule_flaw(entry.name, when, labels, entry.span)


def _renames(leaf: Leaf, revision: Revision) -> Iterator[Diagnostic]:
    # The file may have been drafted from the filing that it supersedes, or from the last that applied.
    sources = []
    for earlier in leaf.superseded_by(revision):
        sources.append(earlier)
        if not earlier.status:
            break
    for entry in (entry for entry in revision.entries.values() if entry.was and sources):
        if not any(source.entry(entry.was) or source.entry(entry.name) for source in sources):
            before = sources[0]
            span, hint = entry.details.entries["was"].span, suggestion(entry.was, before.entries, "names there")
            message = f"{entry.name} cannot have been {entry.was}: {before} has no such name"
            yield warning("unknown-name", message, span, hint)


def _assumptions_and_readings(revision: Revision) -> Iterator[Diagnostic]:
    entries = [(entry.name, entry.details) for entry in revision.entries.values()]
    for subject, details in (str(revision), revision.root), *entries:
        if "assumed" in details.entries:
            yield note("assumed", f"{subject} is assumed: {details.text('assumed')}", details.keys["assumed"].span)
        if "reading" in details.entries:
            yield note("reading", f"{subject}: {details.text('reading')}", details.keys["reading"].span)
