"""Running work in a forked process, with one file replaced and with limits on time and memory.

The parent imports the libraries once, and never the project, so that each child imports that afresh.
"""

import importlib
import multiprocessing
import resource
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType
from typing import NoReturn, TypeVar

Result = TypeVar("Result")

_LIBRARIES = ("numpy.random", "numpy.ma", "networkx", "pulp", "highspy", "z3", "joblib", "pyarrow.compute")
_MOST_BYTES = 4 * 2**30
_MOST_SECONDS = 300  # of CPU, for a loop inside a library, which `time_limit` cannot interrupt


class OutOfTime(BaseException):
    """It is no Exception, so that no claim can take it for a failure."""


class Died(Exception):
    """The child ended without an answer."""


def import_libraries() -> None:
    for name in _LIBRARIES:
        importlib.import_module(name)


def in_child(work: Callable[[], Result]) -> Result:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def answer() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (_MOST_SECONDS, _MOST_SECONDS))
        warnings.simplefilter("ignore")
        sender.send(work())

    child = context.Process(target=answer)
    child.start()
    sender.close()
    try:
        result: Result = receiver.recv()
    except EOFError:
        child.join()
        raise Died(f"the process ended with the code {child.exitcode}") from None
    finally:
        child.kill()  # a solver's thread may still be running
        child.join()
        receiver.close()
    return result


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` after this much CPU time."""

    def stop(*_: object) -> NoReturn:
        raise OutOfTime

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def replace_file(root: Path, path: str, source: str) -> None:
    """From here on, importing this file runs `source`. Nothing on disk changes."""
    module = path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    if module in sys.modules:
        raise RuntimeError(f"{module} is imported already, so the change would have no effect")

    class Loader(SourceFileLoader):
        def get_code(self, fullname: str) -> CodeType:
            return compile(source, self.path, "exec")

    class Finder(MetaPathFinder):
        def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
            file = str(root / path)
            return spec_from_file_location(name, file, loader=Loader(name, file)) if name == module else None

    sys.meta_path.insert(0, Finder())
