"""What `batch`, `impact` and `audit` share: their options, their progress bar, and how they end."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from threading import Timer
from traceback import walk_stack
from types import FrameType
from typing import TYPE_CHECKING, Annotated, Any

import typer

from leafwise.cli.option_groups import OptionGroup
from leafwise.cli.output import print_findings, print_result
from leafwise.diagnostics import has_errors

if TYPE_CHECKING:
    from leafwise.results.audit import Audit
    from leafwise.results.batch import Batch
    from leafwise.results.impact import Impact

_PANEL = "How the work is done"
CustomersOption = Annotated[
    Path | None,
    typer.Option(
        "--customers", metavar="FILE", help="A CSV, xlsx or Parquet table: `customer`, and the inputs that differ."
    ),
]
BillsOption = Annotated[
    Path | None,
    typer.Option(
        "--bills",
        metavar="FILE",
        help="In place of --customers and a period, a table of bills: `customer`, `start`, `end` and the inputs.",
    ),
]
IgnoreOption = Annotated[
    list[str] | None,
    typer.Option("--ignore", metavar="COLUMN", help="A column of the table that is no input. May be repeated."),
]
BatchFlags = Annotated[
    dict[str, Any],
    OptionGroup(
        errors=Annotated[
            Path | None,
            typer.Option(
                "--errors", metavar="FILE", help="Where to list those not billed. By default, beside the output."
            ),
        ],
        ignore=IgnoreOption,
        workers=Annotated[
            int | None,
            typer.Option(
                "--workers", metavar="N", help="How many processes. By default, one a core.", rich_help_panel=_PANEL
            ),
        ],
        scheduler=Annotated[
            str | None,
            typer.Option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to run on.", rich_help_panel=_PANEL),
        ],
        chunk_size=Annotated[
            int | None,
            typer.Option(
                "--chunk-size", metavar="N", help="How many customers are billed at once.", rich_help_panel=_PANEL
            ),
        ],
    ),
]


def print_and_exit(form: str, result: "Batch | Impact | Audit", as_text: Callable[[], str]) -> None:
    """Print the result. If it has errors, as for a customer who was not billed, print those and exit with status 1."""
    print_result(form, result, as_text, (finding for finding in result.diagnostics if finding.severity != "error"))
    if has_errors(result.diagnostics):
        if form != "json":
            print()
            print_findings(finding for finding in reversed(result.diagnostics) if finding.severity == "error")
        raise typer.Exit(1)


def _stop(number: int, frame: FrameType | None) -> None:
    """Exit; or, within Polars, try again in a moment, since Polars panics at an exception in Python that it calls."""
    if any(caller.f_globals.get("__name__", "").startswith("polars.") for caller, _ in walk_stack(frame)):
        Timer(0.01, signal.raise_signal, [number]).start()
    else:
        sys.exit(128 + number)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None] | None]:
    """Yield the `progress` callback, or None off a terminal. A run that is told to stop clears up as after Ctrl-C."""
    # Polars hooks Ctrl-C when it is imported, and then raises it a second time, in the midst of the clearing up.
    import_module("polars")
    stops = signal.SIGINT, signal.SIGTERM
    previous = {stop: signal.signal(stop, _stop) for stop in stops}
    try:
        if not sys.stderr.isatty():
            yield None
            return
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("Reading the inputs", total=None)
            stages = [""]

            def show(stage: str, done: int, total: int) -> None:
                if stage != stages[-1]:
                    stages.append(stage)
                    bar.reset(task, description=stage, total=total)
                bar.update(task, completed=done)

            yield show
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)
