"""Solving the integer programs without taking the solver's word."""

import math
import time
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from oracles.problem import Problem
from oracles.programs.formulations import Formulation, formulate
from oracles.programs.linear import Program
from oracles.programs.tables import staircases_of
from oracles.search.staircases import Search
from oracles.solution import Solution
from uniform_price import Strategy, backtest
from uniform_price.exact import power_of_ten_below

# A solver works in floats, and cannot be expected to tell apart values that are closer than this, relatively.
_TOLERANCE = Fraction(1, 10**6)
_MOST_REJECTIONS = 20
# Partial bids that the search may try before a solver has branched, and after: seconds, and minutes.
_SHORT_SEARCH, _LONG_SEARCH = 10**7, 10**9


class _Attempts:
    """The best bid that has passed an exact replay, and the least bound that exact arithmetic backs."""

    def __init__(self, problem: Problem, start: Strategy, time_limit: float | None) -> None:
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self._problem = problem
        self._formulation = formulate(problem)
        self.best = backtest(problem.values, problem.history, start, problem.rules)
        gains = self._formulation.program.objective.values()
        self.bound = sum(gains, Fraction(0))
        # Every bid's value is a sum of these gains, and so a multiple of their greatest common divisor.
        scale = problem.values.denominator
        self._least_gain = Fraction(math.gcd(*(int(gain * scale) for gain in gains)) or 1, scale)
        self._duals: Sequence[Fraction | float] = [0] * len(self._formulation.program.rows)

    @property
    def proven(self) -> bool:
        return self.bound < self.best.value + self._least_gain

    @property
    def time_left(self) -> float | None:
        return None if self._deadline is None else max(self._deadline - time.monotonic(), 0)

    def offer(self, strategy: Strategy) -> bool:
        """Replay a bid, and keep it if it is in the class and better. Returns whether it is in the class."""
        replay = backtest(self._problem.values, self._problem.history, strategy, self._problem.rules)
        admitted = self._problem.admits(replay)
        if admitted and replay.value >= self.best.value and replay.value:
            self.best = replay
        return admitted

    def relax(self, solver: Any) -> None:
        """Solve the LP relaxation. Its duals certify a bound, and its solution is often a whole bid."""
        if self.proven or self.time_left == 0:
            return
        program = self._formulation.program
        answer = program.solve(solver, time_limit=self.time_left, relaxed=True)
        self._duals = answer.duals
        self.bound = min(self.bound, program.certified_bound(answer.duals))
        if answer.values is not None:
            self.offer(self._formulation.strategy(answer.values))

    def branch(self, solver: Any) -> bool:
        """Let the solver look for a better bid. Returns whether it says that it finished.

        A bid that is feasible only within the solver's tolerance is cut off, and the program is solved again.
        """
        formulation = self._formulation
        for _ in range(_MOST_REJECTIONS):
            if self.proven or self.time_left == 0:
                return False
            guess = formulation.start(self.best.strategy) if self.best.strategy else None
            answer = formulation.program.solve(solver, time_limit=self.time_left, start=guess)
            if answer.values is None or self.offer(formulation.strategy(answer.values)):
                return answer.finished
            _exclude(formulation, answer.values)
        return True

    def search(self, work: int) -> None:
        """Rule out every better bid without a solver, or find one."""
        if self.proven or self.time_left == 0:
            return

        def to_beat_after(strategy: Strategy) -> Fraction:
            self.offer(strategy)
            return self.best.value + self._least_gain

        pairs = self._problem.pairs
        search = Search(staircases_of(self._formulation, pairs, self._duals), pairs)
        if search.run(self.best.value + self._least_gain, to_beat_after, work, self._deadline):
            self.bound = self.best.value

    def solution(self, reason: str) -> Solution:
        """The result, with this reason if it is not proven."""
        found = self.best.strategy, self.best.value, self._problem.pairs, "ilp"
        if self.proven:
            return Solution(*found, True, self.best.value)
        reason = "the time limit was reached" if self.time_left == 0 else reason
        return Solution(*found, False, _rounded_up(self.bound), reason=reason)


def per_round_by_ilp(
    problem: Problem, longest_path: tuple[Strategy, Fraction], solver: Any, time_limit: float | None
) -> Solution:
    """The safe or the feasible optimum. Where the duals do not prove it, the DAG's exact optimum must agree.

    The DAG's bid is taken only if it is better by less than a solver can see. A larger difference is
    reported.
    """
    attempts = _Attempts(problem, Strategy(), time_limit)
    strategy, optimum = longest_path
    attempts.relax(solver)
    if attempts.best.value < optimum:
        attempts.branch(solver)
    if optimum * (1 - _TOLERANCE) <= attempts.best.value < optimum:
        attempts.offer(strategy)
    if attempts.best.value > optimum:
        return attempts.solution("the program and the DAG disagree")
    attempts.bound = optimum
    return attempts.solution("the solver stopped short of the optimum that the DAG finds")


def cumulative_by_ilp(problem: Problem, start: Strategy, solver: Any, time_limit: float | None) -> Solution:
    """The cumulative optimum. A solver only proposes bids and duals, and the exhaustive search is the proof.

    `start` must be in the class.
    """
    attempts = _Attempts(problem, start, time_limit)
    attempts.relax(None)
    if solver is None:  # the search usually ends well before HiGHS would
        attempts.search(_SHORT_SEARCH)
    if not attempts.branch(solver):
        return attempts.solution("the solver stopped before it had finished")
    attempts.search(_LONG_SEARCH)
    return attempts.solution("the solver found nothing better, but too many bids remain to rule out exactly")


def _exclude(formulation: Formulation, solution: list[float]) -> None:
    chosen = set(formulation.chosen(solution))
    signs = {variable: 1 if cell in chosen else -1 for cell, variable in formulation.cells.items()}
    formulation.program.at_most(signs, len(chosen) - 1)


def relaxation_bound(program: Program, solver: Any, time_limit: float | None) -> Fraction:
    """The value of the LP relaxation, certified from its duals: exact, or rounded up in a late digit."""
    duals = program.solve(solver, time_limit=time_limit, relaxed=True).duals
    # Any duals give a valid bound, and on small data the true ones are simple fractions near the solver's.
    simple = [Fraction(dual).limit_denominator(10**6) if dual else 0 for dual in duals]
    bound = min(program.certified_bound(each) for each in (duals, simple, [0] * len(duals)))
    return bound if bound.denominator <= 10**6 else _rounded_up(bound)


def _rounded_up(bound: Fraction) -> Fraction:
    grain = power_of_ten_below(bound / 10**10) if bound > 0 else 1
    return Fraction(math.ceil(bound / grain) * grain)
