"""Running independent tasks in several processes, through joblib or as forks of this one."""

import multiprocessing
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager, nullcontext
from typing import TypeVar

from uniform_price import InputError, limits

JOBS = limits.Limit(256, "jobs")

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_processes(
    task: Callable[[Item], Result], items: Sequence[Item], jobs: int | None, advice: str
) -> Generator[Result, None, None]:
    """Each result as it finishes, from `jobs` processes or one a core. Closing the generator stops them.

    `advice` says what to do should a process be killed.
    """
    if jobs == 1 or len(items) < 2:
        yield from map(task, items)
        return
    import joblib

    jobs = min(jobs or joblib.cpu_count(), len(items))
    # Without `max_nbytes`, joblib hands large arrays over through files.
    parallel = joblib.Parallel(jobs, return_as="generator_unordered", max_nbytes=None)
    with explaining(f"a worker process was killed, perhaps for lack of memory; {advice}", BrokenExecutor):
        with _ignoring_interrupts() if jobs > 1 else nullcontext():
            results = parallel(joblib.delayed(task)(item) for item in items)
        try:
            # `yield from` would close the results itself, before the warning is silenced.
            for result in results:  # noqa: UP028
                yield result
        finally:
            with warnings.catch_warnings(action="ignore"):  # that tasks were cancelled, as we meant
                results.close()


def cores_for_forks() -> int:
    """How many forks can run: 1 off Linux, or once a solver may hold threads that a fork would lack."""
    import joblib

    return 1 if sys.platform != "linux" or {"highspy", "z3"} & sys.modules.keys() else int(joblib.cpu_count())


def in_forks(
    task: Callable[[Item], Result], items: Sequence[Item], jobs: int
) -> Generator[Result, None, None]:
    """`in_processes` for short tasks. A fork runs the very code that this process holds, patches included."""
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"))
    try:
        with explaining(
            "a worker process was killed, perhaps for lack of memory; use one job", BrokenExecutor
        ):
            with (
                _ignoring_interrupts(),
                warnings.catch_warnings(action="ignore", category=DeprecationWarning),
            ):
                futures = [pool.submit(task, item) for item in items]
            yield from (future.result() for future in as_completed(futures))
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def explaining(loss: str, *errors: type[BaseException]) -> Iterator[None]:
    """Turn a library's report of lost workers into one sentence."""
    try:
        yield
    except errors as error:
        raise InputError(f"workers: {loss}") from error


@contextmanager
def _ignoring_interrupts() -> Iterator[None]:
    """Processes started here ignore Ctrl-C for good. Their parent stops them, so they print no tracebacks."""
    usual = signal.getsignal(signal.SIGINT)
    if usual is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
