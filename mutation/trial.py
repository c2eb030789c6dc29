"""What becomes of one mutant: whether it changes a result, and what the judges say.

The functions that import the judges or the probes run in a child, after the mutant is in place.
"""

import math
import os
import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import coverage

from mutation import scope
from mutation.isolation import Died, OutOfTime, in_child, replace_file, time_limit
from mutation.mutants import Mutant

_IMPORT_SECONDS = 10


@dataclass(frozen=True)
class Baseline:
    """A judge or a probe on the unchanged code: its CPU time, the lines that it runs, and its answer."""

    name: str
    seconds: float
    lines: dict[str, set[int]]
    answer: Any

    def reaches(self, mutant: Mutant) -> bool:
        run = self.lines.get(mutant.path, set())
        return bool(run) if mutant.lines is None else not run.isdisjoint(mutant.lines)

    @property
    def allowed_seconds(self) -> float:
        return 3 * self.seconds + 2


class Verdict(NamedTuple):
    """`outcome` is failed, crashed, timed out or survived. `by` names the judge."""

    outcome: str
    by: str = ""
    reason: str = ""


def load_judges() -> dict[str, Callable[[], Any]]:
    from mutation.judges import judges

    return judges()


def load_probes() -> dict[str, Callable[[], Any]]:
    from mutation.probes import PROBES

    return {name: partial(list, probe()) for name, probe in PROBES.items()}


def survey(root: Path, load: Callable[[], dict[str, Callable[[], Any]]]) -> list[Baseline]:
    """Run each in a process of its own, so that no cache hides the lines that it depends on."""
    if sys.version_info >= (3, 12):
        os.environ["COVERAGE_CORE"] = "sysmon"  # it costs next to nothing

    def measure(name: str, work: Callable[[], Any]) -> Baseline:
        watched = [str(root / pattern) for pattern in scope.file_patterns()]
        tracer = coverage.Coverage(data_file=None, config_file=False, include=watched)
        start = time.process_time()
        with tracer.collect():
            answer = work()
        seconds, data = time.process_time() - start, tracer.get_data()
        lines = {Path(file).relative_to(root).as_posix(): data.lines(file) for file in data.measured_files()}
        return Baseline(name, seconds, {path: set(run or ()) for path, run in lines.items()}, answer)

    return in_child(lambda: [in_child(partial(measure, *named)) for named in load().items()])


def changed_result(root: Path, mutant: Mutant, probes: list[Baseline]) -> str | None:
    """The first probe whose results differ from those of the unchanged code, or that does not finish."""
    reaching = sorted((probe for probe in probes if probe.reaches(mutant)), key=lambda probe: probe.seconds)

    def compare() -> str | None:
        replace_file(root, mutant.path, mutant.source(root))
        return _first_to_differ(reaching)

    try:
        return in_child(compare)
    except Died as death:
        return str(death)


def unsteady(probes: list[Baseline]) -> str | None:
    """The first probe whose results differ although the code does not."""
    return in_child(lambda: _first_to_differ(probes))


def _first_to_differ(probes: list[Baseline]) -> str | None:
    name = "import"
    try:
        with time_limit(_IMPORT_SECONDS):
            from mutation.probes import PROBES
        for probe in probes:
            name = probe.name
            with time_limit(probe.allowed_seconds):
                if not all(same(*both) for both in zip(PROBES[name](), probe.answer, strict=True)):
                    return name
    except (Exception, OutOfTime) as error:
        return f"{name} ({type(error).__name__})"
    return None


def same(found: Any, expected: Any) -> bool:
    """Equal, but for rounding error in floats."""
    if isinstance(found, list | tuple) and isinstance(expected, list | tuple):
        return len(found) == len(expected) and all(map(same, found, expected))
    if isinstance(found, float) and isinstance(expected, float):
        return math.isclose(found, expected, rel_tol=1e-8, abs_tol=1e-10)
    return bool(found == expected)


def judge(root: Path, mutant: Mutant, judges: list[Baseline], caught: Counter[str]) -> Verdict:
    """Ask the judges that reach the mutant, until one objects, crashes or runs out of time.

    Those go first that are quick, and that have `caught` most mutants of the same file.
    """
    reaching = [each for each in judges if each.reaches(mutant)]
    reaching.sort(key=lambda each: each.seconds / (1 + caught[each.name]) ** 2)

    def ask() -> Verdict:
        replace_file(root, mutant.path, mutant.source(root))
        name = "import"
        try:
            with time_limit(_IMPORT_SECONDS):
                loaded = load_judges()
            for each in reaching:
                name = each.name
                with time_limit(each.allowed_seconds):
                    if (objection := loaded[name]()) is not None:
                        return Verdict("failed", name, objection[:200])
        except OutOfTime:
            return Verdict("timed out", name)
        except Exception as error:
            return Verdict("crashed", name, f"{type(error).__name__}: {error}"[:200])
        return Verdict("survived", reason=f"{len(reaching)} judges reach it")

    try:
        return in_child(ask)
    except Died as death:
        return Verdict("crashed", reason=str(death))
