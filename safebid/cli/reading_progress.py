"""Showing how far a long read has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from safebid.cli import output

_SECONDS = 2


@contextmanager
def reading_progress() -> Iterator[Callable[[int, int], None]]:
    """A reader's `progress`: after two seconds a bar on a terminal, and elsewhere a line now and then."""
    due, pause = time.monotonic() + _SECONDS, _SECONDS
    update_bar = None

    def report(done: int, total: int) -> None:
        nonlocal due, pause, update_bar
        if time.monotonic() < due:
            return
        if sys.stderr.isatty():
            update_bar = update_bar or stack.enter_context(output.progress("Reading", total))
            update_bar(completed=done)
        elif done < total:
            output.note(f"Reading: {done / total:.0%} of {total / 1e6:,.1f} MB")
            due, pause = time.monotonic() + pause, min(2 * pause, 10)

    with ExitStack() as stack:
        yield report
