"""Chunks on a Dask cluster, whose workers each read their own chunks' data."""

import pickle
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any
from uuid import uuid4

from leafwise.batch.chunk_billing import Biller
from leafwise.batch.job import Chunk, ChunkResult, WorkerPayload
from leafwise.batch.workers.processes import in_order
from leafwise.diagnostics import LeafwiseError, error, quoted

_WAIT_SECONDS = 30
_this_thread = threading.local()


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler, which has at least one worker."""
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
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            message = f"the scheduler at {quoted(address)} has no workers"
            raise LeafwiseError(
                error("cluster-failed", message, hint=f"start one with: dask worker {address}")
            ) from None
        yield client


def on_cluster(client: Any, payload: WorkerPayload, chunks: Sequence[Chunk]) -> Generator[ChunkResult, None, None]:
    """Dask bills a lost worker's chunks again, and each result is taken once, so no customer is lost or doubled."""
    from distributed import KilledWorker

    work = partial(_bill, uuid4().hex, pickle.dumps(payload))
    threads = sum(client.nthreads().values())
    try:
        yield from in_order(lambda chunk: client.submit(work, chunk, pure=False), chunks, 4 * threads + 4)
    except (KilledWorker, CancelledError, OSError, ImportError, RuntimeError) as problem:
        hint = "check that the workers are up, have memory to spare, and have this version of Leafwise"
        raise LeafwiseError(
            error("cluster-failed", f"the cluster gave up on the batch: {problem}", hint=hint)
        ) from None


def _bill(token: str, payload: bytes, chunk: Chunk) -> ChunkResult:
    if getattr(_this_thread, "token", None) != token:
        _this_thread.biller, _this_thread.token = Biller.of(pickle.loads(payload)), token
    result: ChunkResult = _this_thread.biller.bill(chunk)
    return result
