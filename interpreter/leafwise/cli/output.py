"""How every command prints an answer or a failure."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from leafwise.diagnostics import Diagnostic, LeafwiseError, UsageError
from leafwise.diagnostics.terminal import printable, render
from leafwise.results.text_layout import one_line

if TYPE_CHECKING:
    from leafwise.results.json_forms import Result


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


class TableFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the answer.")]

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def print_json(answer: dict[str, Any]) -> None:
    print(json.dumps(answer, indent=2))


def print_text(text: str) -> None:
    print(printable(text))


def print_findings(findings: Iterable[Diagnostic], *, to_stdout: bool = False) -> None:
    """Print findings in full, each with its line underlined."""
    sys.stdout.flush()
    for finding in findings:
        heading, colon, rest = render(finding).partition(":")
        styled = typer.style(heading, fg=_COLOURS[finding.severity], bold=True)
        typer.echo(f"{styled}{colon}{rest}\n", err=not to_stdout)


def print_briefly(findings: Iterable[Diagnostic]) -> None:
    """The warnings and notes under an answer, a line each. A warning's hint follows it."""
    lines = {(finding.severity, one_line(finding.message)): finding.hint for finding in findings}
    if lines:
        print(flush=True)
    for (severity, message), hint in lines.items():
        typer.echo(f"{typer.style(severity, fg=_COLOURS[severity])}: {printable(message)}")
        if hint and severity == "warning":
            typer.echo(f"  hint: {printable(one_line(hint))}")


def print_result(
    form: str,
    result: "Result",
    as_text: Callable[[], str],
    findings: Iterable[Diagnostic] = (),
    as_csv: Callable[[], str] | None = None,
) -> None:
    """Print a result as one JSON object; as text, with `findings` under it; or as CSV, with them on stderr."""
    if form == "json":
        print_json(result.to_json())
    elif form == "csv" and as_csv:
        print(as_csv(), end="")
        print_findings(findings)
    else:
        print_text(as_text())
        print_briefly(findings)


@contextmanager
def reporting(form: str) -> Iterator[None]:
    """Turn a failure into its diagnostics and exit status."""
    try:
        yield
    except LeafwiseError as problem:
        print_failure(form, problem)
        raise typer.Exit(2 if isinstance(problem, UsageError) else 1) from None


def print_failure(form: str, problem: LeafwiseError) -> None:
    if form == "json":
        print_json({"diagnostics": [finding.to_json() for finding in problem.diagnostics]})
    else:
        print_findings(problem.diagnostics)
