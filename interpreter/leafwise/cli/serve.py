"""`leafwise serve`."""

import os
from contextlib import suppress
from importlib.util import find_spec
from typing import Annotated

import typer

from leafwise.cli import options
from leafwise.cli.output import Format, reporting
from leafwise.diagnostics import LeafwiseError, error


def serve(
    port: Annotated[
        int, typer.Option("--port", metavar="PORT", min=0, max=65535, help="With 0, any free port.")
    ] = 8000,
    host: Annotated[
        str,
        typer.Option(
            "--host", metavar="ADDRESS", help="The address to listen on. Any but loopback needs LEAFWISE_TOKEN."
        ),
    ] = "127.0.0.1",
    tariffs: options.TariffsOption = None,
) -> None:
    """Serve the workbench for analysts, and the HTTP API under /v1.

    If LEAFWISE_TOKEN is set, every request must bear it.

    Example: leafwise serve --port 8000
    """
    with reporting(Format.TEXT):
        if not all(map(find_spec, ("fastapi", "pydantic", "uvicorn"))):
            hint = "install the `web` extra: in the checkout, run pip install '.[web]'"
            raise LeafwiseError(error("missing-extra", "the server needs FastAPI and uvicorn", hint=hint))
        from leafwise.api.watching import books_here
        from leafwise.web.server import Server

        if not tariffs and books_here():
            # Serving shows a book to others, so it is never done unasked.
            typer.echo("Only the bundled books are served. To serve yours too, name them with --tariffs.", err=True)
        server = Server(tariffs or (), host, port, os.environ.get("LEAFWISE_TOKEN"), _announce)
    with suppress(KeyboardInterrupt):
        server.run()
    if not server.started:
        raise typer.Exit(1)


def _announce(url: str) -> None:
    print(f"The workbench is at {url}/ and the API at {url}/v1. Press Ctrl-C to stop.", flush=True)
