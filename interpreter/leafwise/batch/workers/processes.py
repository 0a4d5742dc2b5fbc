"""Chunks on this machine's cores: in this process, and in worker processes that it starts."""

import os
import pickle
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from threading import Thread
from typing import Any

from leafwise.batch.chunk_billing import Biller
from leafwise.batch.job import Chunk, ChunkResult, WorkerPayload
from leafwise.worker_process import WorkerLostError, WorkerProcess

BillChunk = Callable[[Chunk], ChunkResult]

_WORTH_SECONDS = 4  # With less left to do, the work is over before a new interpreter has read its inputs.


def in_order(
    submit: Callable[[Chunk], Any],
    chunks: Iterable[Chunk],
    ahead: int,
    wait: Callable[[Any], ChunkResult] = Future.result,
) -> Generator[ChunkResult, None, None]:
    """The chunks' results. Only `ahead` chunks are under way at once, so results do not pile up behind a slow one."""
    futures: deque[Future[ChunkResult]] = deque()
    for chunk in chunks:
        futures.append(submit(chunk))
        if len(futures) >= ahead:
            yield wait(futures.popleft())
    while futures:
        yield wait(futures.popleft())


def on_cores(
    biller: Biller, payload: Callable[[], WorkerPayload], chunks: Sequence[Chunk], workers: int | None
) -> Generator[ChunkResult, None, None]:
    """With no count of `workers`, there is one for each core, once the job shows itself long enough to need them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(workers or cores, len(chunks))
    if count == 1 or not sys.executable:
        yield from map(biller.bill, chunks)
        return
    idle: SimpleQueue[BillChunk] = SimpleQueue()
    # Twice, so that this process reads one chunk while it bills another.
    idle.put(biller.bill)
    idle.put(biller.bill)
    processes: list[WorkerProcess] = []
    threads = ThreadPoolExecutor(count + 1)
    try:
        if workers:
            processes = _start_workers(count - 1, payload(), chunks[0], idle)
        # With no intervals to read, chunks are quick and their results large, so few are let wait.
        ahead = 8 * count if chunks[0].sources else count + 1
        results = in_order(lambda chunk: threads.submit(_bill_when_idle, idle, chunk), chunks, ahead)
        for done, result in enumerate(results):
            # The first chunk is not timed, since it also reads the inputs that all chunks share.
            if done == 0:
                began = time.monotonic()
            elif not processes and (time.monotonic() - began) / done * (len(chunks) - done - 1) > _WORTH_SECONDS:
                processes = _start_workers(count - 1, payload(), chunks[0], idle)
            yield result
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.stop()
        threads.shutdown()


def _bill_when_idle(idle: SimpleQueue[BillChunk], chunk: Chunk) -> ChunkResult:
    """Bill a chunk in the first process that is idle. If that one dies, it leaves the queue and another is taken."""
    while True:
        bill = idle.get()
        try:
            result = bill(chunk)
        except WorkerLostError:
            continue
        except BaseException:
            idle.put(bill)
            raise
        idle.put(bill)
        return result


def _start_workers(
    count: int, payload: WorkerPayload, first: Chunk, idle: SimpleQueue[BillChunk]
) -> list[WorkerProcess]:
    """Each worker joins `idle` when it is ready. It is quiet, since this process meets and reports the same errors."""
    make_handler = partial(_warm_biller, pickle.dumps(payload), first)

    def set_up(process: WorkerProcess) -> None:
        with suppress(WorkerLostError):
            process.set_up(make_handler)
            idle.put(process.ask)

    processes = [WorkerProcess(polars_threads=1, quiet=True) for _ in range(count)]
    for process in processes:
        Thread(target=set_up, args=(process,), daemon=True).start()
    return processes


def _warm_biller(payload: bytes, first: Chunk) -> BillChunk:
    """Runs in a worker. It bills one chunk for nothing, so that no chunk waits while it reads the shared inputs."""
    biller = Biller.of(pickle.loads(payload))
    biller.bill(first)
    return biller.bill
