"""The best fixed strategy in hindsight, for each class and by each method."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from graphs.longest import best_paths
from oracles.affordable import FeasibleCap
from oracles.problem import Problem
from oracles.programs.formulations import formulate
from oracles.programs.ilp import cumulative_by_ilp, per_round_by_ilp, relaxation_bound
from oracles.programs.solvers import checked_solver
from oracles.solution import Solution
from oracles.twins import by_brute_force, by_networkx
from uniform_price import InputError, Rules, Strategy, backtest
from uniform_price.caps import SafeCap, bid_at
from uniform_price.convert import HistoryLike, ValuationLike
from uniform_price.errors import require_choice
from uniform_price.exact import Amount, amount, approximate
from uniform_price.support.files import FilePath

METHODS = ("fast", "networkx", "ilp", "brute")

_SHIFT_BISECTIONS = 14


def best_safe(
    values: ValuationLike,
    history: HistoryLike,
    pairs: int,
    rules: Rules | None = None,
    *,
    method: str = "fast",
    solver: Any = None,
    time_limit: float | None = None,
) -> Solution:
    """The best strategy with at most `pairs` pairs that no competing bids can break.

    Theorem 4.2: it is the longest path of a DAG whose nodes are pairs at the safe prices.

    `method` is fast, networkx, ilp or brute. For ilp, `solver` is a PuLP solver or its name, and
    `time_limit` is in seconds.

    >>> history = [[9, 9, 9, 9, 5.5], [2, 2, 2, 2, 2]]
    >>> best_safe([6, 4, 3, 1, 1], history, pairs=2)
    <Solution 6x1,3x4: value 21, optimal for m = 2, method fast>
    """
    return solve(Problem.of("safe", values, history, pairs, rules), method, solver, time_limit)


def best_feasible(
    values: ValuationLike,
    history: HistoryLike,
    pairs: int,
    rules: Rules | None = None,
    *,
    method: str = "fast",
    solver: Any = None,
    time_limit: float | None = None,
) -> Solution:
    """The best strategy that keeps to its RoI in every round of this history (Section 5.1), exactly.

    It is a benchmark, not advice: other competing bids may break it. The options are those of `best_safe`.

    >>> history = [[9, 9, 9, 9, 5.5], [2, 2, 2, 2, 2]]
    >>> best_feasible([6, 4, 3, 1, 1], history, pairs=1)
    <Solution 6x4: value 20, optimal for m = 1, method fast>
    """
    return solve(Problem.of("feasible", values, history, pairs, rules), method, solver, time_limit)


def best_cumulative(
    values: ValuationLike,
    history: HistoryLike,
    pairs: int,
    rules: Rules | None = None,
    *,
    window: int | None = None,
    total_budget: Amount | None = None,
    method: str = "ilp",
    solver: Any = None,
    time_limit: float | None = None,
) -> Solution:
    """The best strategy that keeps to its RoI over the whole history taken together (Section 6.2).

    With `window`, it must do so over every run of that many rounds, and the shorter runs from round 1.
    `total_budget` limits the sum of all payments. `method` is ilp or brute.
    """
    problem = Problem.of("cumulative", values, history, pairs, rules, window, total_budget)
    return solve(problem, method, solver, time_limit)


def lp_bound(
    values: ValuationLike,
    history: HistoryLike,
    pairs: int,
    rules: Rules | None = None,
    *,
    kind: str = "safe",
    window: int | None = None,
    total_budget: Amount | None = None,
    solver: Any = None,
    time_limit: float | None = None,
) -> Fraction:
    """An upper bound on a class (safe, feasible or cumulative) from the LP relaxation of its program.

    The bound is checked in exact arithmetic, so a solver's error or time limit can only make it looser.
    """
    problem = Problem.of(kind, values, history, pairs, rules, window, total_budget)
    return relaxation_bound(formulate(problem).program, solver, _seconds(time_limit))


def write_program(
    values: ValuationLike,
    history: HistoryLike,
    pairs: int,
    rules: Rules | None = None,
    *,
    path: FilePath,
    kind: str = "safe",
    window: int | None = None,
    total_budget: Amount | None = None,
) -> None:
    """Save the integer program of a class as an .lp or .mps file.

    Solvers read no common way to maximise in MPS, so that file minimises the negated value.
    """
    formulate(Problem.of(kind, values, history, pairs, rules, window, total_budget)).program.write(path)


def solve(problem: Problem, method: str, solver: Any = None, time_limit: float | None = None) -> Solution:
    """Answer a problem by the method named."""
    methods = ("ilp", "brute") if problem.kind == "cumulative" else METHODS
    require_choice(f"method for the {problem.kind} class", method, methods)
    if method == "ilp":
        seconds = _seconds(time_limit)
        solver = None if solver is None else checked_solver(solver)
        if problem.kind == "cumulative":
            return cumulative_by_ilp(problem, _good_start(problem), solver, seconds)
        solution = per_round_by_ilp(problem, _by_arrays(problem)[-1], solver, seconds)
        return _undominated(problem, solution) if problem.kind == "safe" else solution
    if solver is not None or time_limit is not None:
        raise InputError(f"method: found {method!r}, but a solver or a time limit needs 'ilp'")
    found = {"fast": _by_arrays, "networkx": by_networkx, "brute": by_brute_force}[method](problem)
    each = tuple(
        Solution(bid, value, pairs, method, True, value) for pairs, (bid, value) in enumerate(found, 1)
    )
    return replace(each[-1], by_pairs=each)


def _undominated(problem: Problem, solution: Solution) -> Solution:
    """The program bids the lowest prices that win on this history. The safe ones also win on others."""
    cap = SafeCap(problem.values, problem.rules)
    raised = bid_at(cap, solution.strategy.demands)
    same = backtest(problem.values, problem.history, raised, problem.rules).value == solution.value
    return replace(solution, strategy=raised) if same else solution


def _seconds(time_limit: float | None) -> float | None:
    return None if time_limit is None else approximate(amount(time_limit, "time limit", positive=True))


def _by_arrays(problem: Problem) -> list[tuple[Strategy, Fraction]]:
    values, history, rules = problem.values, problem.history, problem.rules
    cap = SafeCap(values, rules) if problem.kind == "safe" else FeasibleCap(values, history, rules)
    return best_paths(values, history, problem.pairs, rules, cap)


def _good_start(problem: Problem) -> Strategy:
    """The best of the DAG's answers that is in the class: the feasible optimum, or that of a shifted cap."""
    values, history, rules = problem.values, problem.history, problem.rules
    admitted = [(Strategy(), Fraction(0))]

    def admit(found: tuple[Strategy, Fraction]) -> bool:
        if inside := problem.admits(backtest(values, history, found[0], rules)):
            admitted.append(found)
        return inside

    admit(_by_arrays(problem)[-1])
    low, high = -values.average(1), values.average(1)
    for _ in range(_SHIFT_BISECTIONS):
        shift = (low + high) / 2
        inside = admit(best_paths(values, history, problem.pairs, rules, SafeCap(values, rules, shift))[-1])
        low, high = (shift, high) if inside else (low, shift)
    return max(admitted, key=lambda found: found[1])[0]
