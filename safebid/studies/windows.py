"""Section 6.2: what a bidder gains by keeping its RoI over a window of rounds, and how often it fails to.

Full information runs for m = 1, 2, 4, 6, 8 and 10, and bandit feedback for m = 4. A simulation's runs share
their auctions and random numbers. On EEX bids the gain rises with the window except at m = 1, where the
windows 8, 16 and 50 give 1.16, 1.15 and 1.14.

The manual's gains of other learners come from the study's 50 EEX simulations at m = 4, run through `simulate`
with each learner. Their standard errors are under one percentage point. Another way of averaging, date order,
or a shift that never turns negative moves the gains of `Hedge` by about one point at most.
"""

import math
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

import numpy as np

from safebid.learners import Bandit, Hedge, simulate
from safebid.markets import draw_instance
from safebid.studies.study import Draws, Record, Study, bidder, sizes
from uniform_price import History, Instance
from uniform_price.arrays.prices import Array
from uniform_price.replay import realised_roi
from uniform_price.support.display import Row

ROUNDS = 200
PAIRS = (1, 2, 4, 6, 8, 10)
USUAL_PAIRS = 4
WINDOWS = {"window 1": 1, "window 8": 8, "window 16": 16, "window 50": 50, "unbounded": math.inf}
PERIODS = {"period 8": 8, "period 16": 16, "period 50": 50}

# Relative gain, share of rounds in deficit and median relative feasibility at m = 4. The paper's text gives
# two of the gains; the others are only in its figure.
PAPER: dict[str, tuple[float | None, float, float]] = {
    "window 1": (1.0, 0.0, 0.0786),
    "window 8": (1.1, 0.3225, 0.0231),
    "window 16": (None, 0.353, 0.0127),
    "window 50": (None, 0.3815, 0.0042),
    "unbounded": (1.21, 0.4235, 0.0),
}

_LEARNERS = {"full": Hedge, "bandit": Bandit}


class Setting(NamedTuple):
    """One run of a simulation: Algorithm 1 under some feedback, shifted by a rule's surplus."""

    feedback: str
    rule: str
    pairs: int = USUAL_PAIRS


SETTINGS = (
    *(Setting("full", rule, pairs) for pairs in PAIRS for rule in WINDOWS),
    *(Setting("full", rule) for rule in PERIODS),
    *(Setting("bandit", rule) for rule in WINDOWS),
)


def play(instance: Instance, setting: Setting, rng: np.random.Generator) -> dict[str, Any]:
    """A run's value, its shares of rounds and spans in deficit, and each round's relative feasibility."""
    window, period = WINDOWS.get(setting.rule), PERIODS.get(setting.rule)
    learner = _LEARNERS[setting.feedback](
        bidder(instance), setting.pairs, seed=rng, window=window, period=period
    )
    run = simulate(learner, instance.history, record=setting.pairs == USUAL_PAIRS)
    # As in the paper, a round in which nothing is paid counts as breaking even.
    returns = (realised_roi(step.outcome.value, step.outcome.payment) or 0.0 for step in run.steps)
    return {
        "value": float(run.value),
        "rounds_in_deficit": run.violations / run.rounds,
        "spans_in_deficit": run.window_violations / math.ceil(run.rounds / (period or 1)),
        "feasibility": [round(each, 6) for each in returns],
    }


class WindowsStudy(Study):
    """Shifted safe strategies against the per-round constraint, on the same auctions and the same draws."""

    name = "windows"
    usual_simulations = 50
    design: ClassVar[dict[str, Any]] = {
        "rounds": ROUNDS,
        "pairs": list(PAIRS),
        "pairs_in_table": USUAL_PAIRS,
        "rules": [*WINDOWS, *PERIODS],
        "feedback": list(_LEARNERS),
    }

    @staticmethod
    def simulate(pool: History, draws: Draws) -> Record:
        instance = draw_instance(pool, draws.stream(0), rounds=min(ROUNDS, pool.length))
        return [sizes(instance) | each._asdict() | play(instance, each, draws.stream(1)) for each in SETTINGS]

    @classmethod
    def remarks(cls, pool: History) -> list[str]:
        short = f"The paper's runs last {ROUNDS} rounds; this pool holds them to {pool.length}."
        return [short] * (pool.length < ROUNDS) + [
            "The paper does not say which feedback its experiment uses, so both are shown. Gain is value ÷ "
            "that with window 1, RF is a round's value ÷ payment − 1, and a span is a window or a period.",
            "The paper claims that no sliding window ends in deficit. Only periods and the unbounded window "
            "guarantee that.",
        ]

    def _values(self, setting: Setting) -> tuple[Array, Array]:
        """Each simulation's value in this setting, and with the RoI kept in every round."""
        strict = setting._replace(rule="window 1")
        return self.sample("value", **setting._asdict()), self.sample("value", **strict._asdict())

    def gains(self, setting: Setting) -> Array:
        """Each simulation's relative gain. Nothing ÷ nothing counts as 1."""
        shifted, strict = self._values(setting)
        return np.asarray(np.divide(shifted, strict, out=np.ones_like(strict), where=strict > 0))

    def feasibility(self, setting: Setting) -> Array:
        """Value ÷ payment − 1 in every round of every simulation. It is kept for m = 4 only."""
        return self.sample("feasibility", **setting._asdict()).ravel()

    def _summary(self, setting: Setting) -> dict[str, Any]:
        where, gains, returns = setting._asdict(), self.gains(setting), self.feasibility(setting)
        shifted, strict = (float(each.sum()) for each in self._values(setting))
        return where | {
            "gain": float(gains.mean()),
            "gain_deviation": float(gains.std()),
            "gain_of_totals": shifted / strict if strict else 1.0,
            "rounds_in_deficit": float(self.sample("rounds_in_deficit", **where).mean()),
            "spans_in_deficit": float(self.sample("spans_in_deficit", **where).mean()),
            "median_feasibility": float(np.median(returns)) if returns.size else None,
        }

    def numbers(self) -> Iterator[Row]:
        return map(self._summary, SETTINGS)

    def _results(self) -> dict[str, Any]:
        return {"runs": list(self.numbers())}

    def rows(self) -> Iterator[Row]:
        for ours in (self._summary(setting) for setting in SETTINGS if setting.pairs == USUAL_PAIRS):
            gain, deficit, median = PAPER.get(ours["rule"], (None, None, None))
            yield {
                "feedback": ours["feedback"],
                "rule": ours["rule"],
                "gain": round(ours["gain"], 3),
                "paper's gain": gain,
                "rounds in deficit": round(ours["rounds_in_deficit"], 3),
                "paper's rounds": deficit,
                "median RF": round(ours["median_feasibility"], 4) + 0.0,  # never −0
                "paper's RF": median,
                "spans in deficit": round(ours["spans_in_deficit"], 4),
            }

    def _caption(self) -> str:
        return f"Shifted safe strategies with {USUAL_PAIRS} pairs (Section 6.2): {self._scope()}"
