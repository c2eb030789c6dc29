"""Asking Z3 whether a formula can be true, within a deadline and without blocking Ctrl-C."""

import math
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from typing import Any, TypeAlias

from safebid.proofs.smtlib import SUBTERM, script
from safebid.proofs.terms import Truth
from uniform_price.support.deadline import Deadline, OutOfTime

Model: TypeAlias = dict[str, Fraction | bool]

# Z3's own measure of work, for each attempt to round one number. Unlike a time, it repeats from run to run.
_ROUNDING_EFFORT = 400_000
_MOST_DIGITS = 12


class Query:
    """One formula in a Z3 context of its own, so that queries in different threads do not meet."""

    def __init__(self, formula: Truth, deadline: Deadline) -> None:
        import z3

        self._z3, self._deadline = z3, deadline
        self._solver = z3.SolverFor("QF_LRA", ctx=z3.Context())
        self._solver.set(ctrl_c=False)
        self._solver.from_string(script(formula))

    def model(self) -> Model | None:
        """Values of the unknowns that make the formula true, or None if there are none."""
        answer = self._check()
        if answer == self._z3.unknown:
            raise OutOfTime(self._solver.reason_unknown())
        return self._read_model() if answer == self._z3.sat else None

    def rounded(self, model: Model, names: Sequence[str]) -> Model:
        """Another model, in which each of these numbers in turn has as few digits as are quick to find."""
        self._solver.set(rlimit=_ROUNDING_EFFORT)
        for position, name in enumerate(name for name in names if name in model):
            unknown = self._z3.Real(name, self._solver.ctx)
            for simple in _simple_numbers(Fraction(model[name]), first=not position):
                pinned = unknown == self._z3.RealVal(str(simple), self._solver.ctx)
                if simple == model[name] or self._check(pinned) == self._z3.sat:
                    model = model if simple == model[name] else self._read_model()
                    self._solver.add(pinned)
                    break
        return model

    def _check(self, *assumptions: Any) -> Any:
        """Z3 works on its own thread, so that Ctrl-C reaches Python, which then stops it."""
        if not self._deadline.left:
            return self._z3.unknown
        self._solver.set(timeout=math.ceil(min(self._deadline.left * 1000, 2**31)))
        with ThreadPoolExecutor(1) as thread:
            answer = thread.submit(self._solver.check, *assumptions)
            try:
                while not wait([answer], 0.1).done:
                    pass
                return answer.result()
            finally:
                while not answer.done():
                    self._solver.ctx.interrupt()
                    time.sleep(0.01)

    def _read_model(self) -> Model:
        found, model = self._solver.model(), {}
        for unknown in (each for each in found.decls() if not each.name().startswith(SUBTERM)):
            value = found[unknown]
            model[unknown.name()] = (
                self._z3.is_true(value) if self._z3.is_bool(value) else value.as_fraction()
            )
        return model


def _simple_numbers(number: Fraction, *, first: bool) -> Iterator[Fraction]:
    """Numbers near this one with ever more digits, and last the number itself. The first unknown tries 1."""
    near = [Fraction(1)] if first else []
    for digits in range(_MOST_DIGITS):
        scaled = number * 10**digits
        near += (
            Fraction(whole, 10**digits) for whole in (round(scaled), math.floor(scaled), math.ceil(scaled))
        )
    yield from dict.fromkeys([*near, number])
