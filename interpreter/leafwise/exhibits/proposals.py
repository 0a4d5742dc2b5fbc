"""Writing the rates that were solved for as a proposed revision."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from leafwise.authoring.old_examples import without_examples
from leafwise.authoring.superseding import refiled_text
from leafwise.books.model import Revision, revision_file
from leafwise.books.registry import BookRegistry, bundled_books
from leafwise.check import checking
from leafwise.check.examples import example_findings
from leafwise.check.targets import Target
from leafwise.compiler.planner import Planner
from leafwise.diagnostics import Diagnostic, LeafwiseError, counted, note, usage
from leafwise.exhibits.written_rates import WrittenRate, edited_lines
from leafwise.results.output_files import written_whole


def with_files(registry: BookRegistry, book: str, texts: dict[str, str]) -> BookRegistry:
    """The books, with these files in one of them. Nothing is written."""
    folder = registry.folder(book)
    files = {**folder.files, **{file: text.encode() for file, text in texts.items()}}
    return registry.including(replace(folder, files=files))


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

    drafted = with_files(registry, book, {file: text})
    draft = drafted.find(f"{book}/{before.leaf}@{number}").pinned
    assert draft
    planner, findings = Planner(drafted), []
    failing = [at for at, example in enumerate(draft.examples) if any(example_findings(planner, draft, [example]))]
    if failing:
        text = without_examples(draft, failing, before.number)
        drafted = with_files(registry, book, {file: text})
        findings.append(note("noted", f"{file} has {counted(len(failing), 'example')} as comments, to be worked again"))
    report = checking.check([Target(drafted, drafted.folder(book), (file,))])
    if not report.passed:
        errors = (finding for finding in report.diagnostics if finding.severity == "error")
        raise LeafwiseError(*(replace(fault, message=f"{file} is not written: {fault.message}") for fault in errors))
    for name in dict.fromkeys(rate.definition.name for rate in values if rate.definition.entry.details.text("printed")):
        findings.append(note("noted", f"in {file}, `printed` for {name} is still that of Revision {before.number}"))
    with written_whole(folder.path / file, overwrite=False) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return folder.path / file, findings
