"""Chunks on this machine's cores: in this process, and in others that it starts.

`multiprocessing` will not do. Forking is unsafe once Polars has threads, and spawning runs the caller's script again.
A worker here is a plain interpreter on two pipes, and ends when they close, so none outlives its parent.
"""

import os
import pickle
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import Any

from leafwise.batch.chunk_billing import Biller
from leafwise.batch.job import Chunk, ChunkResult, WorkerPayload

_START = "import sys, pickle; sys.path[:] = pickle.load(sys.stdin.buffer); from {} import serve; serve()"
_WORTH_SECONDS = 4  # With less left to do, the work is over before a new interpreter has read its inputs.


def in_order(submit: Callable[[Chunk], Any], chunks: Iterable[Chunk], ahead: int) -> Generator[ChunkResult, None, None]:
    """Only so many chunks are under way at once, so that outcomes do not pile up behind a slow one."""
    futures: deque[Future[ChunkResult]] = deque()
    for chunk in chunks:
        futures.append(submit(chunk))
        if len(futures) >= ahead:
            yield futures.popleft().result()
    while futures:
        yield futures.popleft().result()


def on_cores(
    biller: Biller, payload: Callable[[], WorkerPayload], chunks: list[Chunk], workers: int | None
) -> Generator[ChunkResult, None, None]:
    """With no count of `workers`, there is one for each core, once the job shows itself long enough to need them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if (count := min(workers or cores, len(chunks))) == 1 or not sys.executable:
        yield from map(biller.bill, chunks)
        return
    idle: SimpleQueue[Biller | _Worker] = SimpleQueue()
    # Twice, so that this process reads one chunk while it bills another.
    idle.put(biller)
    idle.put(biller)

    def bill(chunk: Chunk) -> ChunkResult:
        while True:
            hand = idle.get()
            try:
                outcome = hand.bill(chunk)
            except _Lost:
                continue
            except BaseException:
                idle.put(hand)
                raise
            idle.put(hand)
            return outcome

    def start_others() -> None:
        packed = pickle.dumps(payload()) + pickle.dumps(chunks[0], protocol=5)
        others.extend(_Worker(packed, idle.put) for _ in range(count - 1))

    others: list[_Worker] = []
    threads, began = ThreadPoolExecutor(count + 1), 0.0
    try:
        if workers:
            start_others()
        for done, outcome in enumerate(in_order(lambda chunk: threads.submit(bill, chunk), chunks, 8 * count)):
            # The first chunk is left out of the reckoning, since it also reads what all share.
            began = began or time.monotonic()
            seconds_each = (time.monotonic() - began) / done if done else 0
            if not others and seconds_each * (len(chunks) - done - 1) > _WORTH_SECONDS:
                start_others()
            yield outcome
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in others:
            worker.end()
        threads.shutdown()


class _Lost(Exception):
    """The worker has died, and its chunk goes to another."""


class _Worker:
    def __init__(self, opening: bytes, ready: Callable[["_Worker"], None]) -> None:
        # In a session of its own, so that Ctrl-C reaches only the parent.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START.format(__name__)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"POLARS_MAX_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )

        def start() -> None:
            with suppress(_Lost):
                self._ask(pickle.dumps(sys.path) + opening)
                ready(self)

        self._starting = Thread(target=start, daemon=True)
        self._starting.start()

    def bill(self, chunk: Chunk) -> ChunkResult:
        outcome: ChunkResult = self._ask(pickle.dumps(chunk, protocol=5))
        return outcome

    def end(self) -> None:
        self._process.kill()
        self._starting.join()
        with suppress(OSError, ValueError):
            self._process.__exit__(None, None, None)

    def _ask(self, message: bytes) -> Any:
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(message)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            raise _Lost from None


def serve() -> None:
    """A worker's life. If anything goes wrong it simply ends: the parent then meets the same fault, and reports it."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    biller = Biller.of(pickle.load(sys.stdin.buffer))
    # The first chunk is only for practice, so that no one waits while this process reads what all share.
    while True:
        pickle.dump(biller.bill(pickle.load(sys.stdin.buffer)), answers)
        answers.flush()
