"""A process that works one request at a time, so that the server can stop it at any moment.

It reads pickled jobs from the server on standard input, and writes each outcome to standard output.
"""

import faulthandler
import os
import pickle
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Generic, TypeVar

from leafwise.web import limits
from leafwise.web.snapshots import Books, Snapshot

T = TypeVar("T")

LENGTH = struct.Struct("!Q")


@dataclass(frozen=True)
class Job(Generic[T]):
    work: Callable[[Books], T]
    snapshot: Snapshot | None
    """None if the worker has it already."""
    seconds: float


def framed(message: object) -> bytes:
    data = pickle.dumps(message)
    return LENGTH.pack(len(data)) + data


def main() -> None:
    jobs, outcomes = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # Before it says that it is ready, so that no request's time goes on imports.
    import_module("leafwise.web.routes")
    _cap_memory()
    books = Snapshot().opened()
    with suppress(BrokenPipeError):
        outcomes.write(framed(None))
        outcomes.flush()
        while header := jobs.read(LENGTH.size):
            job = pickle.loads(jobs.read(LENGTH.unpack(header)[0]))
            # The server stops a slow job sooner. This ends one whose server has been killed.
            faulthandler.dump_traceback_later(2 * job.seconds, exit=True)
            books = job.snapshot.opened() if job.snapshot else books
            try:
                outcome = framed(job.work(books))
            except MemoryError:
                os._exit(1)
            faulthandler.cancel_dump_traceback_later()
            outcomes.write(outcome)
            outcomes.flush()


def _cap_memory() -> None:
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        cap = limits.WORK_BYTES if hard == resource.RLIM_INFINITY else min(hard, limits.WORK_BYTES)
        resource.setrlimit(resource.RLIMIT_DATA, (cap, hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
