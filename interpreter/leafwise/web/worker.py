"""What runs in one of the server's worker processes: one request at a time, within a cap on memory."""

import faulthandler
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from leafwise.api.served_library import ServedLibrary
from leafwise.api.snapshots import Snapshot
from leafwise.web import limits


@dataclass(frozen=True)
class RequestJob:
    work: Callable[[ServedLibrary], object]
    snapshot: Snapshot | None
    """None if the worker has the current snapshot already."""
    seconds: float


class RequestHandler:
    def __init__(self) -> None:
        # Before the worker says that it is ready, so that no request's time goes on imports.
        import_module("leafwise.web.routes")
        _cap_memory()
        self._books = Snapshot().opened()

    def __call__(self, job: RequestJob) -> object:
        # The server stops a slow job sooner. This ends one whose server has been killed.
        faulthandler.dump_traceback_later(2 * job.seconds, exit=True)
        if job.snapshot:
            self._books = job.snapshot.opened()
        result = job.work(self._books)
        faulthandler.cancel_dump_traceback_later()
        return result


def _cap_memory() -> None:
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        cap = limits.WORK_BYTES if hard == resource.RLIM_INFINITY else min(hard, limits.WORK_BYTES)
        resource.setrlimit(resource.RLIMIT_DATA, (cap, hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
