"""The server's pool of workers. A thread cannot be stopped, so a process bounds a request's time and memory."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from typing import Any, TypeVar

from leafwise.api.served_library import ServedLibrary
from leafwise.api.snapshots import Snapshot
from leafwise.diagnostics import error
from leafwise.web import limits
from leafwise.web.replies import Refusal
from leafwise.web.worker import RequestHandler, RequestJob
from leafwise.worker_process import WorkerLostError, WorkerProcess

T = TypeVar("T")

_SMALLER = "use a shorter period or smaller files, or the `leafwise` command, which has no such limit"


def busy() -> Refusal:
    reason = error("busy", "the server has too many requests to work on", hint="try again in a moment")
    return Refusal(HTTPStatus.TOO_MANY_REQUESTS, reason, {"Retry-After": "1"})


class Pool:
    """The server's workers. The pool grows to its limit as it is used, keeping one worker spare."""

    def __init__(self) -> None:
        self._idle: asyncio.LifoQueue[WorkerProcess] = asyncio.LifoQueue()
        self._workers: dict[WorkerProcess, int | None] = {}
        """The number of the snapshot that each worker holds."""
        self._starting: asyncio.Task[None] | None = None
        # For each worker, one thread to wait for it and one to stop it.
        self._threads = ThreadPoolExecutor(2 * limits.WORKERS)

    async def run(self, snapshot: Snapshot, work: Callable[[ServedLibrary], T], seconds: float) -> T:
        """Raises Refusal if no worker comes free, or if the work goes past a limit."""
        worker = await self._take()
        job = RequestJob(work, None if self._workers[worker] == snapshot.number else snapshot, seconds)
        try:
            async with asyncio.timeout(seconds):
                result: T = await self._in_thread(worker.ask, job)
        except BaseException as problem:
            await self._drop(worker)
            if isinstance(problem, TimeoutError):
                message = f"the work takes longer than {seconds:g} seconds"
            elif isinstance(problem, WorkerLostError):
                message = f"the work was cut short, as it is when it needs more than {limits.WORK_BYTES:,} bytes"
            else:
                raise
            raise Refusal(HTTPStatus.UNPROCESSABLE_ENTITY, error("limit", message, hint=_SMALLER)) from None
        self._workers[worker] = snapshot.number
        self._idle.put_nowait(worker)
        return result

    async def close(self) -> None:
        if self._starting:
            self._starting.cancel()
            await asyncio.wait([self._starting])
        await asyncio.gather(*(self._in_thread(worker.stop) for worker in self._workers))

    def _in_thread(self, function: Callable[..., Any], *arguments: object) -> asyncio.Future[Any]:
        return asyncio.get_running_loop().run_in_executor(self._threads, function, *arguments)

    async def _take(self) -> WorkerProcess:
        self._keep_one_spare()
        try:
            async with asyncio.timeout(limits.WAIT_SECONDS):
                while (worker := await self._idle.get()).has_ended:
                    await self._drop(worker)
        except TimeoutError:
            raise busy() from None
        self._keep_one_spare()
        return worker

    async def _drop(self, worker: WorkerProcess) -> None:
        del self._workers[worker]
        self._keep_one_spare()
        await asyncio.shield(self._in_thread(worker.stop))

    def _keep_one_spare(self) -> None:
        if self._idle.empty() and len(self._workers) < limits.WORKERS and not self._starting:
            self._starting = asyncio.create_task(self._start())

    async def _start(self) -> None:
        try:
            worker = WorkerProcess(polars_threads=2, quiet=False)
            self._workers[worker] = None
            await self._in_thread(worker.set_up, RequestHandler)
        except WorkerLostError:
            del self._workers[worker]
            raise
        finally:
            self._starting = None
        self._idle.put_nowait(worker)
