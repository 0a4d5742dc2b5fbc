"""The worker processes. A thread cannot be stopped, so a process is what bounds a request's time and memory."""

import asyncio
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, TypeVar

from leafwise.diagnostics import error
from leafwise.web import limits
from leafwise.web.replies import Refusal
from leafwise.web.snapshots import Books, Snapshot
from leafwise.web.worker import LENGTH, Job, framed

T = TypeVar("T")

# Ctrl-C reaches every process of the terminal, and it is for the server to finish what is under way.
_PROGRAM = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); import leafwise.web.worker as w; w.main()"
# -P keeps the current folder, which may hold anything, off the import path.
_COMMAND = (sys.executable, "-P", "-c", _PROGRAM)
# Each thread's stack and buffers count against the cap on memory, and these libraries start one for every core.
_FEW_THREADS = {"POLARS_MAX_THREADS": "2", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_SMALLER = "use a shorter period or smaller files, or the `leafwise` command, which has no such limit"


@dataclass(eq=False)
class _Worker:
    process: asyncio.subprocess.Process
    snapshot: int | None = None

    async def send(self, job: Job[Any]) -> None:
        assert self.process.stdin
        self.process.stdin.write(framed(job))
        await self.process.stdin.drain()

    async def receive(self) -> Any:
        assert self.process.stdout
        (length,) = LENGTH.unpack(await self.process.stdout.readexactly(LENGTH.size))
        return pickle.loads(await self.process.stdout.readexactly(length))

    async def stop(self) -> None:
        with suppress(ProcessLookupError):
            self.process.kill()
        await self.process.communicate()


def busy() -> Refusal:
    reason = error("busy", "the server has too many requests to work on", hint="try again in a moment")
    return Refusal(HTTPStatus.TOO_MANY_REQUESTS, reason, {"Retry-After": "1"})


class Pool:
    """Grows to its limit as it is used, keeping one worker spare."""

    def __init__(self) -> None:
        self._idle: asyncio.LifoQueue[_Worker] = asyncio.LifoQueue()
        self._workers: set[_Worker] = set()
        self._starting: asyncio.Task[None] | None = None

    async def run(self, snapshot: Snapshot, work: Callable[[Books], T], seconds: float) -> T:
        """Raises Refusal if no worker comes free, or if the work goes past a limit."""
        worker = await self._take()
        try:
            async with asyncio.timeout(seconds):
                await worker.send(Job(work, None if worker.snapshot == snapshot.number else snapshot, seconds))
                outcome: T = await worker.receive()
        except BaseException as problem:
            await self._drop(worker)
            if isinstance(problem, TimeoutError):
                message = f"the work takes longer than {seconds:g} seconds"
            elif isinstance(problem, EOFError | ConnectionError):
                message = f"the work was cut short, as it is when it needs more than {limits.WORK_BYTES:,} bytes"
            else:
                raise
            raise Refusal(HTTPStatus.UNPROCESSABLE_ENTITY, error("limit", message, hint=_SMALLER)) from None
        worker.snapshot = snapshot.number
        self._idle.put_nowait(worker)
        return outcome

    async def close(self) -> None:
        if self._starting:
            self._starting.cancel()
            await asyncio.wait([self._starting])
        await asyncio.gather(*(worker.stop() for worker in self._workers))

    async def _take(self) -> _Worker:
        self._keep_one_spare()
        try:
            async with asyncio.timeout(limits.WAIT_SECONDS):
                while (worker := await self._idle.get()).process.returncode is not None:
                    await self._drop(worker)
        except TimeoutError:
            raise busy() from None
        self._keep_one_spare()
        return worker

    async def _drop(self, worker: _Worker) -> None:
        self._workers.discard(worker)
        self._keep_one_spare()
        await worker.stop()

    def _keep_one_spare(self) -> None:
        if self._idle.empty() and len(self._workers) < limits.WORKERS and not self._starting:
            self._starting = asyncio.create_task(self._start())

    async def _start(self) -> None:
        pipe, worker = asyncio.subprocess.PIPE, None
        try:
            process = await asyncio.create_subprocess_exec(
                *_COMMAND, stdin=pipe, stdout=pipe, env=os.environ | _FEW_THREADS
            )
            self._workers.add(worker := _Worker(process))
            await worker.receive()
        except (OSError, EOFError):
            if worker:
                self._workers.discard(worker)
            raise
        finally:
            self._starting = None
        self._idle.put_nowait(worker)
