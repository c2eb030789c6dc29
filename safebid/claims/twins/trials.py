"""Regret trials: runs long enough that a player who does not learn would break the bound."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.findings import Chart
from safebid.claims.twins.dag import ListedDag
from safebid.claims.twins.learners import HedgeTwin, Twin, Twins
from safebid.claims.twins.side_by_side import recount
from safebid.learners import Adversary, Learner, Run, Uniform, simulate
from uniform_price import History, Round, Valuation
from uniform_price.arrays.prices import Array

UNIFORM_FAILS = "uniform play, which does not learn, breaks the bound"
SIZES = [(2, 1, 1), (2, 2, 50), (3, 2, 400), (5, 3, 7), (7, 4, 10**6)]  # M, m and T, to try a formula at


def dag_of_size(units: int, pairs: int) -> ListedDag:
    return ListedDag(Valuation([(1, units)]), pairs)


def cheap_round(values: Valuation, repeat: int = 1) -> Round:
    """A round in which every safe bid wins all that it asks for."""
    return Round([(values.average(values.units) / 2, values.units)], values.units, repeat)


def dear_round(values: Valuation, repeat: int = 1) -> Round:
    """A round in which only a bid of v_1 wins, and just one unit."""
    return Round([(2 * values.average(1), values.units - 1), (values.average(1), 1)], values.units, repeat)


def synthetic(rounds: Sequence[Round]) -> History:
    return History(rounds, origin="synthetic")


def play(
    check: Check,
    name: str,
    learner: Learner,
    twins: Twin | Twins | None,
    adversary: History | Adversary,
    rounds: int | None = None,
    *,
    contexts: Sequence[Valuation] | None = None,
    **assumptions: bool,
) -> Run:
    """Simulate the learner that commands call `name`, as one case, and `recount` the run beside its twins."""
    run = simulate(learner, adversary, rounds, contexts=contexts)
    check.consider(Case(learner.values, run.history, learner.pairs), f"learn --learner {name}")
    if twins is not None:
        recount(check, run, twins, **assumptions)
    return run


def uniform_regret(run: Run) -> float:
    """The expected regret that uniform play would have had in the same auctions."""
    regret = float(run.best_fixed)
    for values, tally in run.faced.items():
        mixture = Uniform(values, run.learner.pairs, run.rules).mixture()
        regret -= sum(times * mixture.expected_value(auction) for auction, times in tally.items())
    return regret


def expected_regret(run: Run) -> float:
    assert run.expected_regret is not None
    return run.expected_regret


def against_uniform(check: Check, run: Run, bound: float) -> None:
    """Count the run as informative if uniform play breaks the bound in it, and then draw it."""
    idle = uniform_regret(run)
    check.informative(idle > bound)
    if idle > bound:
        curve = run.regret_curve(12)
        lines = {
            "expected regret": ([0, *curve.rounds], [0, *(curve.expected_regret or curve.regret)]),
            "bound at the horizon": ([0, run.rounds], [bound, bound]),
            "uniform play, at its average pace": ([0, run.rounds], [0, idle]),
        }
        check.chart = Chart("round", "regret (value of the first unit = 1)", dict(lines))


class TwinRuns(NamedTuple):
    """For each run: its regret, that of each path in the same auctions, and each edge's Σ w − Σ ŵ."""

    regrets: list[float]
    path_regrets: Array
    shortfalls: Array


def run_twins(
    check: Check,
    twin: HedgeTwin,
    auctions: Sequence[Round],
    choose: Callable[[int, Array], int | Array],
    runs: int = 40,
) -> TwinRuns:
    """Play a twin to its horizon many times at once, each run a row of its arrays.

    `choose` gives each run's next auction, as an index, from the round's number and the paths last drawn.
    """
    dag, rng = twin.dag, np.random.default_rng(check.seed())
    weights_by_auction = np.array([dag.weights(auction) for auction in auctions])
    running_totals = np.triu(np.ones((len(dag.paths),) * 2))[:, :-1]
    held, drawn = np.zeros((2, twin.horizon, runs), dtype=int)
    for played, luck in enumerate(rng.random((twin.horizon, runs, 1))):
        held[played] = choose(played, drawn[played - 1])  # before the first round, that is the first path
        drawn[played] = (twin.chances() @ running_totals < luck).sum(axis=1)
        twin.learn(weights_by_auction[held[played]], drawn[played])
    won = (weights_by_auction @ dag.uses.T)[held, drawn].sum(axis=0)
    edge_totals = np.array([np.bincount(run, minlength=len(auctions)) for run in held.T]) @ weights_by_auction
    path_totals = edge_totals @ dag.uses.T
    best = path_totals.max(axis=1)
    return TwinRuns((best - won).tolist(), best[:, None] - path_totals, edge_totals - twin.scores)
