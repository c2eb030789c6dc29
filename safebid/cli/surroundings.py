"""What a command inherits from whoever started it: its streams, and a backend for matplotlib."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO


def prepare_streams() -> None:
    """Let any text be printed, and let notes go nowhere if standard error is closed."""
    if sys.stderr is None or sys.stderr.closed:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
        os.set_inheritable(sys.stderr.fileno(), True)  # worker processes need a standard error too
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            stream.reconfigure(errors="replace")


def flush_or_discard(stream: TextIO) -> None:
    """Drop what a broken stream still holds. Python would try the same write again as it exits."""
    try:
        stream.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def without_screen() -> Iterator[None]:
    """Hide MPLBACKEND. Files need no backend, and matplotlib refuses to load with one that it lacks.

    Jupyter sets the variable for every program that it starts, even one from another environment.
    """
    backend = os.environ.pop("MPLBACKEND", None)
    loaded_before = "matplotlib" in sys.modules
    try:
        yield
    finally:
        if backend:
            os.environ["MPLBACKEND"] = backend
        if backend and not loaded_before and "matplotlib" in sys.modules:
            with suppress(ValueError):  # for a notebook that called `main`, and will draw on
                sys.modules["matplotlib"].rcParams["backend"] = backend
