"""Regret trials: runs long enough that a player who does not learn would break the bound."""

from collections.abc import Sequence

from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.findings import Chart
from safebid.learners import Run, Uniform
from uniform_price import History, Round, Valuation
from uniform_price.exact import approximate

LONG_ENOUGH = "The horizon is one at which uniform play, which does not learn, breaks the bound."


def cheap_round(values: Valuation, repeat: int = 1) -> Round:
    """A round in which every safe bid wins all that it asks for."""
    return Round([(values.average(values.units) / 2, values.units)], values.units, repeat)


def dear_round(values: Valuation, repeat: int = 1) -> Round:
    """A round in which only a bid of v_1 wins, and just one unit."""
    return Round([(2 * values.average(1), values.units - 1), (values.average(1), 1)], values.units, repeat)


def synthetic(rounds: Sequence[Round]) -> History:
    return History(rounds, origin="synthetic")


def uniform_value(run: Run) -> float:
    """What uniform play would win in the same auctions, in expectation."""
    total = 0.0
    for values, tally in run.faced.items():
        mixture = Uniform(values, run.learner.pairs, run.rules).mixture()
        total += sum(times * mixture.expected_value(auction) for auction, times in tally.items())
    return total


def consider_run(check: Check, run: Run, name: str) -> None:
    check.consider(Case(run.learner.values, run.history, run.learner.pairs), f"learn --learner {name}")


def expected_regret(run: Run) -> float:
    assert run.expected_regret is not None
    return run.expected_regret


def against_uniform(check: Check, run: Run, bound: float) -> None:
    """Show that the bound is no formality at this horizon, and draw the run."""
    idle = approximate(run.best_fixed) - uniform_value(run)
    check.at_least("uniform play's regret, against the bound,", idle, bound)
    check.note(LONG_ENOUGH)
    curve = run.regret_curve(12)
    lines = {
        "expected regret": ([0, *curve.rounds], [0, *(curve.expected_regret or curve.regret)]),
        "bound at the horizon": ([0, run.rounds], [bound, bound]),
        "uniform play, at its average pace": ([0, run.rounds], [0, idle]),
    }
    check.chart = Chart("round", "regret (value of the first unit = 1)", dict(lines))
