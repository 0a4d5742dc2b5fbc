"""The commands, and the guard that keeps tracebacks from users."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module
from itertools import pairwise
from typing import Annotated, Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from leafwise import __version__
from leafwise.cli.option_groups import with_groups
from leafwise.cli.output import print_failure
from leafwise.diagnostics import LeafwiseError, error

_GROUPS = {
    "Bill": ("bill", "eval", "audit", "compare"),
    "Bill a class, and design rates": ("batch", "impact", "revenue"),
    "Read tariffs and data": ("list", "show", "diff", "inspect"),
    "Write and check tariffs": ("new", "import-urdb", "check"),
    "Serve": ("serve",),
}
COMMANDS = {name: group for group, names in _GROUPS.items() for name in names}
_OBJECTS_BETWEEN_SWEEPS = 20_000
_MODULES = {"eval": "evaluate", "list": "list_books", "import-urdb": "import_urdb"}
"""Where a command's module and function are not named as it is."""


class _PlainHelp:
    """Keeps Python's types out of the help, where Typer would show `<bool>` or `<list[Path]>`."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
            elif isinstance(parameter, TyperArgument):
                parameter.display_type_rich = lambda ctx: None  # type: ignore[method-assign]
        return parameters


class _App(_PlainHelp, TyperGroup):
    pass


class _Subcommand(_PlainHelp, TyperCommand):
    pass


def build(arguments: list[str]) -> typer.Typer:
    """The app. If the arguments name a command, it has only that one, so that no other is imported."""
    settings = {"help_option_names": ["-h", "--help"]}
    app = typer.Typer(
        name="leafwise", cls=_App, no_args_is_help=True, pretty_exceptions_enable=False, context_settings=settings
    )
    app.callback()(_overview)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        module = _MODULES.get(name, name)
        command = getattr(import_module(f"leafwise.cli.{module}"), module)
        app.command(name, cls=_Subcommand, rich_help_panel=COMMANDS[name])(with_groups(command))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"leafwise {__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Bill, check and compare utility tariffs that are kept as YAML, exactly.

    Exit status is 0, 1 when a tariff or an input is at fault, and 2 for a wrong call.
    """


def main() -> None:
    # What the imports make lives as long as the process. Sweeping it, above all at exit, is a fifth of a bill's time.
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS)
    atexit.register(gc.freeze)
    # Starting a thread for each core slows NumPy's import, and a batch uses the cores by processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a redirected stream the local code page, which lacks most of the world's letters.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    arguments = sys.argv[1:]
    form = "json" if "--format=json" in arguments or ("--format", "json") in pairwise(arguments) else "text"
    try:
        # Typer's own handling of a wrong call prints text, where a program has asked for JSON.
        sys.exit(build(arguments)(arguments, prog_name="leafwise", standalone_mode=form == "text") or 0)
    except Exception as problem:
        if hasattr(problem, "format_message"):
            print_failure(form, LeafwiseError(error("usage", problem.format_message(), hint="see --help")))
            sys.exit(2)
        if os.environ.get("LEAFWISE_TRACEBACK"):
            raise
        message = (
            "there is not enough memory" if isinstance(problem, MemoryError) else f"Leafwise itself failed: {problem!r}"
        )
        hint = "no result was written; set LEAFWISE_TRACEBACK=1 to see where, and report it"
        print_failure(form, LeafwiseError(error("internal", message, hint=hint)))
        sys.exit(1)
