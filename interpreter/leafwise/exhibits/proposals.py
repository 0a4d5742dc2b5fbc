"""Writing the rates that were solved for as a proposed revision."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from leafwise.authoring.old_examples import without_failing_examples
from leafwise.authoring.superseding import refiled_text
from leafwise.books.model import Revision, revision_file
from leafwise.books.registry import BookRegistry, bundled_books
from leafwise.check import checking
from leafwise.check.targets import Target
from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, note, usage
from leafwise.exhibits.written_rates import WrittenRate, edited_lines
from leafwise.results.output_files import written_whole


def write_proposal(
    registry: BookRegistry, before: Revision, values: dict[WrittenRate, Decimal], effective: date | None
) -> tuple[Path, list[Diagnostic]]:
    """Writes the leaf's next revision, as `before` with these rates, unless that would fail `check`."""
    book, folder = before.book.name, registry.folder(before.book.name)
    if not folder.path or folder.path in bundled_books():
        raise usage(f"{book} is bundled, and bundled books are not edited", "copy it, and name the copy with --tariffs")
    if elsewhere := next((rate for rate in values if rate.node.source is not before.root.source), None):
        message = f"{elsewhere.name} is written in {elsewhere.node.source.file}, and not in {before}"
        raise usage(message, "leave out --write, and put the rate there by hand")
    if not effective and not before.status:
        raise usage("a proposed revision needs its first day", "add --effective, as in --effective 2027-01-01")
    number = folder.leaf(before.leaf).next_number
    file, day = revision_file(before.leaf, number), effective or before.effective
    header = {"revision": str(number), "supersedes": str(before.number), "status": "proposed", "effective": str(day)}
    text = refiled_text(before.root, edited_lines(values), header)

    drafted = folder.with_files({file: text})
    draft, findings = drafted.leaf(before.leaf).numbered(number), []
    text, set_aside = without_failing_examples(registry.including(drafted), draft, before.number)
    if set_aside:
        drafted = folder.with_files({file: text})
        message = f"{file} has {counted(len(set_aside), 'example')} as comments, to be worked again"
        findings.append(note("noted", message))
    report = checking.check([Target(registry.including(drafted), drafted, (file,))])
    if not report.passed:
        errors = (finding for finding in report.diagnostics if finding.severity == "error")
        raise LeafwiseError(*(replace(fault, message=f"{file} is not written: {fault.message}") for fault in errors))
    for name in dict.fromkeys(rate.definition.name for rate in values if rate.definition.entry.details.text("printed")):
        findings.append(note("noted", f"in {file}, `printed` for {name} is still that of Revision {before.number}"))
    with written_whole(folder.path / file, overwrite=False) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return Path(folder.shown(file)), findings
