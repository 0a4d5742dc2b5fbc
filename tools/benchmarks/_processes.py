"""What the benchmarks of whole processes share."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil


def watched(command: list[str], folder: Path) -> tuple[float, int, int]:
    """The seconds of a command; and the peak bytes of its largest process, and of all together."""
    began, largest, together = time.perf_counter(), 0, 0
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            sizes = [each.memory_info().rss for each in (process, *process.children())]
            largest, together = max(largest, *sizes), max(together, sum(sizes))
            process.wait(0.05)
    if process.wait():
        sys.exit(f"{subprocess.list2cmdline(command)} failed")
    return time.perf_counter() - began, largest, together


def verdict(holds: bool) -> str:
    return "holds" if holds else "**missed**"
