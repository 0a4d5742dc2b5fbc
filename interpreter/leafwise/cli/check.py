"""`leafwise check`."""

import time
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from leafwise import __version__
from leafwise.cli import options
from leafwise.cli.output import print_findings, print_json, print_text, reporting
from leafwise.diagnostics import LeafwiseError, UsageError, usage

if TYPE_CHECKING:
    from leafwise.results.check import Report


class CheckFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    GITHUB = "github"
    SARIF = "sarif"
    JUNIT = "junit"


def check(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PATH...]",
            help="Books, leaves, files, or folders of books. With none: the bundled books and --tariffs.",
        ),
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Leave the notes out.")] = False,
    base: Annotated[
        str | None,
        typer.Option(
            "--base", metavar="GIT_REF", help="Fail if what had taken effect has changed since this branch or commit."
        ),
    ] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Check again on each save. With no PATH, the books in this folder.")
    ] = False,
    tariffs: options.TariffsOption = None,
    form: Annotated[CheckFormat, typer.Option("--format", help="How to print the findings.")] = CheckFormat.TEXT,
) -> None:
    """Validate tariff files, run their examples, and prove their assertions.

    Example: leafwise check tariffs --strict
    """
    from leafwise.api.watching import books_here, saves

    folders = tariffs or []
    if not watch:
        status = _check_once(paths or [], folders, form, base, strict=strict, quiet=quiet)
        if not paths and not tariffs and base is None and (form == CheckFormat.TEXT or books_here()):
            hint = "Those are the bundled books. To check your own, name their folder: leafwise check ."
            typer.echo(hint, err=form != CheckFormat.TEXT)
        raise typer.Exit(status)
    with reporting(form):
        if form != CheckFormat.TEXT:
            raise usage("--watch prints one report after another, which only text can hold", "leave out --format")
    status, watched = 1, paths or folders or [Path()]
    with suppress(KeyboardInterrupt):
        for _ in saves(watched, folders):
            status = _check_once(watched, folders, form, base, strict=strict, quiet=quiet)
            print(f"Checked at {time.strftime('%H:%M:%S')}. Waiting for a save; Ctrl-C stops.\n", flush=True)
    raise typer.Exit(status)


def _check_once(
    paths: list[Path], tariffs: list[Path], form: CheckFormat, base: str | None, *, strict: bool, quiet: bool
) -> int:
    """Print the report, and give the exit status."""
    from leafwise.api.library import load
    from leafwise.diagnostics import ci_formats
    from leafwise.results.check import Report, summary_line

    failure_status = 1
    try:
        report = load(*tariffs).check(*paths, strict=strict, base=base)
    except LeafwiseError as problem:
        report = Report(False, (), problem.diagnostics)
        if isinstance(problem, UsageError):
            failure_status = 2
    if quiet:
        report = replace(
            report, diagnostics=tuple(finding for finding in report.diagnostics if finding.severity != "note")
        )
    match form:
        case CheckFormat.JSON:
            print_json(report.to_json())
        case CheckFormat.SARIF:
            print_json(ci_formats.sarif(report.diagnostics, report.files, __version__))
        case CheckFormat.JUNIT:
            print(ci_formats.junit(report.diagnostics, report.files, strict=strict))
        case CheckFormat.GITHUB:
            print(f"{ci_formats.github(report.diagnostics)}\n{summary_line(report)}".lstrip())
        case CheckFormat.TEXT:
            _print_report(report)
    return 0 if report.passed else failure_status


def _print_report(report: "Report") -> None:
    """The notes come first, so that what needs mending is what stays on the screen."""
    from leafwise.results.check import note_lines, summary_line

    for line in note_lines(report):
        print_text(line)
    print_findings((finding for finding in report.diagnostics if finding.severity != "note"), to_stdout=True)
    print(summary_line(report))
