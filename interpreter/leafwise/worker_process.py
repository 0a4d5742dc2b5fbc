"""A worker process, for batches and for the server: a fresh interpreter that answers pickled messages on two pipes.

It ends when its pipes close, so it does not outlive its parent. Forking is unsafe once Polars has threads.
`multiprocessing`, Pebble and AnyIO run the caller's script again. Loky's workers outlive a killed parent, and losing
one of them fails the work of all.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

# Ctrl-C is for the parent alone. A session of its own keeps it from the worker, but Windows has no sessions.
_PROGRAM = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[1:]
from {__name__} import serve
serve()
"""


class WorkerLostError(Exception):
    """The worker process has died or was stopped."""


class WorkerProcess:
    """`set_up` and `ask` block until the worker replies. Another thread may `stop` it meanwhile."""

    def __init__(self, *, polars_threads: int, quiet: bool) -> None:
        # These libraries would each start a thread for every core, and every thread takes memory.
        threads = {"POLARS_MAX_THREADS": str(polars_threads), "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *_import_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env=os.environ | threads,
            start_new_session=True,
        )

    def set_up(self, make_handler: Callable[[], Callable[[Any], object]]) -> None:
        """Call `make_handler` in the worker. The function that it returns answers every later message."""
        self.ask(make_handler)

    def ask(self, message: object) -> Any:
        """The handler's reply. If the handler raises an exception, the worker ends and is lost."""
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(message, self._process.stdin, protocol=5)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (
            OSError,
            EOFError,
            pickle.UnpicklingError,
            ValueError,
        ):  # A pipe that `stop` has closed raises ValueError.
            raise WorkerLostError from None

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def stop(self) -> None:
        """Kill the worker, close its pipes and wait for it to end."""
        with suppress(OSError), self._process:
            self._process.kill()


def _import_path() -> list[Path]:
    """The parent's import path, less the current folder, which may hold anything, unless Leafwise itself is there."""
    folders = [Path(entry) for entry in sys.path]
    if _is_current(Path(__file__).parents[1]):
        return folders
    return [folder for folder in folders if not _is_current(folder)]


def _is_current(folder: Path) -> bool:
    return folder.exists() and folder.samefile(os.curdir)


def serve() -> None:
    """The worker's main loop. Whatever a handler prints goes to standard error, apart from the replies."""
    with (
        suppress(BrokenPipeError, EOFError, pickle.UnpicklingError, MemoryError),
        os.fdopen(os.dup(1), "wb") as replies,
    ):
        os.dup2(2, 1)
        handler = pickle.load(sys.stdin.buffer)()
        reply = None
        while True:
            pickle.dump(reply, replies)
            replies.flush()
            reply = handler(pickle.load(sys.stdin.buffer))
