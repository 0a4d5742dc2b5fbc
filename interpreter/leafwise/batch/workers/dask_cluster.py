"""Chunks on a Dask cluster, whose workers each read their own chunks' data."""

import pickle
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any
from uuid import uuid4

from leafwise.batch.chunk_billing import Biller
from leafwise.batch.job import Chunk, ChunkResult, WorkerPayload
from leafwise.batch.workers.processes import in_order
from leafwise.diagnostics import LeafwiseError, error, quoted

_WAIT_SECONDS, _POLL_SECONDS = 30, 1
_this_thread = threading.local()


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler, which has at least one worker, and none with another version of Leafwise."""
    try:
        from distributed import Client
    except ImportError:
        hint = "install the `cluster` extra: in the checkout, run pip install '.[cluster]'"
        raise LeafwiseError(
            error("missing-extra", "a scheduler takes Dask, which is not installed", hint=hint)
        ) from None
    try:
        client = Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as problem:
        message = f"there is no Dask scheduler at {quoted(address)}: {problem}"
        raise LeafwiseError(error("cluster-failed", message, hint="give it like tcp://HOST:8786")) from None
    with client:
        _await_a_worker(client, "has no workers")
        _check_workers(client)
        yield client


def _await_a_worker(client: Any, lack: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WAIT_SECONDS)
    except TimeoutError:
        address = client.scheduler.address
        message = f"the scheduler at {quoted(address)} {lack}, and none has joined in {_WAIT_SECONDS} seconds"
        raise LeafwiseError(error("cluster-failed", message, hint=f"start one with: dask worker {address}")) from None


def _check_workers(client: Any) -> None:
    # A nested function is sent whole, so it runs on a worker that lacks this module.
    def installed_version() -> str:
        try:
            return str(import_module("leafwise").__version__)
        except ImportError:
            return ""

    for address, version in client.run(installed_version, on_error="ignore").items():
        _require_version(f"the worker at {address}", version, _version())


def _version() -> str:
    """The version of Leafwise in this process, be it the caller's or a worker's."""
    return str(import_module("leafwise").__version__)


def _require_version(worker: str, version: str, wanted: str) -> None:
    if version != wanted:
        installed = f"Leafwise {version}" if version else "no Leafwise"
        message = f"{worker} has {installed}, and this batch is run by Leafwise {wanted}"
        hint = "install the same version on every worker, and restart them"
        raise LeafwiseError(error("cluster-failed", message, hint=hint))


def _result(client: Any, future: Any) -> Any:
    """A chunk's result. Left to itself, Dask would wait for ever for a worker to bill it."""
    while True:
        with suppress(TimeoutError):
            return future.result(timeout=_POLL_SECONDS)
        _await_a_worker(client, "has no worker left")


def on_cluster(client: Any, payload: WorkerPayload, chunks: Sequence[Chunk]) -> Generator[ChunkResult, None, None]:
    """Dask bills a lost worker's chunks again, and each result is taken once, so no customer is lost or doubled."""
    from distributed import KilledWorker

    work = partial(_bill, _version(), uuid4().hex, pickle.dumps(payload))
    threads = sum(client.nthreads().values())
    try:
        submit = partial(client.submit, work, pure=False)
        yield from in_order(submit, chunks, 4 * threads + 4, partial(_result, client))
    except (KilledWorker, CancelledError, OSError, ImportError, RuntimeError) as problem:
        hint = "check that the workers are up, have memory to spare, and have this version of Leafwise"
        raise LeafwiseError(
            error("cluster-failed", f"the cluster gave up on the batch: {problem}", hint=hint)
        ) from None


def _bill(version: str, token: str, payload: bytes, chunk: Chunk) -> ChunkResult:
    if getattr(_this_thread, "token", None) != token:
        _require_version("a worker that joined during the run", _version(), version)
        _this_thread.biller, _this_thread.token = Biller.of(pickle.loads(payload)), token
    result: ChunkResult = _this_thread.biller.bill(chunk)
    return result
