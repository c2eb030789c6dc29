"""Timing one task. Each gets a process of its own, so that its peak memory is its own."""

import contextlib
import importlib
import resource
import sys
import tempfile
import time
from typing import NamedTuple

_ENOUGH_SECONDS, _MOST_REPEATS = 2, 20


class Measure(NamedTuple):
    seconds: float
    megabytes: int | None
    remark: str


def measure(name: str, *arguments: object) -> Measure:
    """The best time of as many repeats as fit, and the peak memory of the whole process."""
    module, _, name = name.rpartition(".")
    tasks = importlib.import_module(f"benchmarks.{module or 'tasks'}")
    # Reading runs on one core, and its processor time leaves out the disk and the machine's other work.
    clock = time.process_time if module == "reading" else time.perf_counter
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        work = getattr(tasks, name)(*arguments)
        times: list[float] = []
        while sum(times) < _ENOUGH_SECONDS and len(times) < _MOST_REPEATS:
            began = clock()
            result = work()
            times.append(clock() - began)
            remark = result if isinstance(result, str) else ""
            del result
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (
        2**20 if sys.platform == "darwin" else 2**10
    )
    return Measure(min(times), None if name == "start" else peak, remark)
