"""What batches and the server both rely on in a worker process."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import call

import psutil
import pytest

from leafwise.worker_process import WorkerLostError, WorkerProcess


@pytest.fixture
def start():
    """Start a worker that calls each message and replies with the result."""
    workers = []

    def start_one():
        workers.append(WorkerProcess(polars_threads=1, quiet=True))
        workers[-1].set_up(partial(partial, call))
        return workers[-1]

    yield start_one
    for worker in workers:
        worker.stop()


def test_what_a_handler_prints_does_not_spoil_its_reply(start):
    assert start().ask(partial(os.write, 1, b"noise")) == 5


def test_stopping_a_busy_worker_spares_the_others(start):
    slow, other = start(), start()
    with ThreadPoolExecutor(1) as thread:
        waiting = thread.submit(slow.ask, partial(time.sleep, 600))
        slow.stop()
        assert isinstance(waiting.exception(), WorkerLostError)
    assert (slow.has_ended, other.ask(partial(abs, -2))) == (True, 2)


def test_a_worker_whose_handler_fails_is_lost(start):
    with pytest.raises(WorkerLostError):
        start().ask(partial(int, "x"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signal")
def test_a_worker_ignores_ctrl_c(start):
    worker = start()
    pid = worker.ask(os.getpid)
    os.kill(pid, signal.SIGINT)
    assert worker.ask(os.getpid) == pid


def test_a_worker_has_its_parents_import_path_without_the_current_folder(start, tmp_path, monkeypatch):
    (tmp_path / "library").mkdir()
    (tmp_path / "library/wanted.py").write_text("def answer(): return 42")
    (tmp_path / "pickle.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    for folder in tmp_path / "library", tmp_path, "":
        monkeypatch.syspath_prepend(folder)
    assert start().ask(__import__("wanted").answer) == 42


def test_a_worker_ends_with_a_parent_that_is_killed():
    script = (
        "import functools, operator, os, leafwise.worker_process as module\n"
        "worker = module.WorkerProcess(polars_threads=1, quiet=False)\n"
        "worker.set_up(functools.partial(functools.partial, operator.call))\n"
        "print(worker.ask(os.getpid), flush=True)\n"
        "input()\n"
    )
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", script], stdin=pipe, stdout=pipe, stderr=pipe) as parent:
        assert psutil.pid_exists(int(parent.stdout.readline()))
        parent.kill()
        # The worker shares this pipe, which therefore closes only when the worker has ended too.
        assert parent.communicate(timeout=60)[1] == b""
