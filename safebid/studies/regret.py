"""Sections 4.2 and 6.1: how each learner's regret grows with T, M and m, between the proven bounds."""

from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

import numpy as np

from bounds import two_scenarios
from safebid import learner_names as names
from safebid.learners import Adversary, RandomDraws, ScenarioDraws, simulate
from safebid.markets import draw_instance
from safebid.studies.exponents import Fit, fit_power
from safebid.studies.study import Draws, Record, Study, bidder
from uniform_price import History
from uniform_price.arrays.prices import Array
from uniform_price.support.display import Row

# Named one by one, so that a new learner changes neither the study's numbers nor its saved simulations.
LEARNERS = {
    name: names.LEARNERS[name]
    for name in ("adahedge", "price", "hedge", "bandit", "exp3p", "leader", "uniform", "unit-bandit")
}
BAYES = "Bayes lower bound"
LETTERS = {"rounds": "T", "units": "M", "pairs": "m"}

_SIZES = {"rounds": (16, 32, 64, 128, 256, 512), "units": (4, 8, 16, 32, 64), "pairs": (1, 2, 4, 8)}
# The powers of T, M and m in Theorems 4.3, 4.4, 6.3 and 4.5, and in our own bound, logarithms aside.
_PAPER = {
    "hedge": "0.5, 1, 0.5",
    "bandit": "0.5, 2, 1.5",
    "exp3p": "0.5, 2, 1.5",
    "unit-bandit": "0.5, 1.5, 0.5 (ours)",
    BAYES: "0.5, 1",
}
# A regret below this is what rounding leaves of none at all.
_NOISE = 1e-9


class Point(NamedTuple):
    """Where regret is measured: on the "hard" instance of Theorem 4.5, or on draws from the "market"."""

    instance: str
    rounds: int
    units: int
    pairs: int

    def resized(self, name: str, size: int) -> "Point":
        """The same point with another number of rounds, units or pairs."""
        change: dict[str, Any] = {name: size}
        return self._replace(**change)


class Sweep(NamedTuple):
    """One size varied, with the others held as in `centre`."""

    centre: Point
    varied: str

    @property
    def label(self) -> str:
        return f"{self.centre.instance} {LETTERS[self.varied]}"

    @property
    def sizes(self) -> tuple[int, ...]:
        return _SIZES[self.varied]

    @property
    def points(self) -> list[Point]:
        return [self.centre.resized(self.varied, size) for size in self.sizes]


# The lower bound is for one pair: with two, one bid is best in both of its scenarios.
_HARD, _MARKET = Point("hard", 128, 16, 1), Point("market", 128, 16, 2)
SWEEPS = (Sweep(_HARD, "rounds"), Sweep(_HARD, "units"), *(Sweep(_MARKET, varied) for varied in LETTERS))
POINTS = tuple(dict.fromkeys(point for sweep in SWEEPS for point in sweep.points))


def measure(pool: History, draws: Draws, point: Point) -> Iterator[dict[str, Any]]:
    """Every learner's expected regret and its bound, all against the same competing bids."""
    hard = two_scenarios(point.units, point.rounds)
    market = draw_instance(pool, draws.stream(0), units=point.units) if point.instance == "market" else None

    def rivals() -> Adversary:
        if market is None:  # taking the scenarios in turn is the theorem's fair coin, without its noise
            return ScenarioDraws(hard, 1 + draws.index % 2, seed=draws.stream(1))
        return RandomDraws(market.history, seed=draws.stream(1))

    for name, kind in LEARNERS.items():
        learner = kind(hard.values if market is None else bidder(market), point.pairs, seed=draws.stream(2))
        run = simulate(learner, rivals(), point.rounds, record=False)
        regret = run.expected_regret or 0.0
        measured = {"regret": regret if abs(regret) > _NOISE else 0.0, "upper_bound": run.bound}
        yield point._asdict() | {"learner": name} | measured


def lower_bound(point: Point) -> float | None:
    """The least expected regret that any learner can have, where that is known."""
    return two_scenarios(point.units, point.rounds).bayes_regret() if point.instance == "hard" else None


class RegretStudy(Study):
    """Expected regret against the best fixed safe bid in hindsight, and the power laws that fit it."""

    name = "regret"
    usual_simulations = 20
    design: ClassVar[dict[str, Any]] = {
        "learners": list(LEARNERS),
        "sweeps": [sweep.centre._asdict() | {sweep.varied: list(sweep.sizes)} for sweep in SWEEPS],
    }

    @staticmethod
    def simulate(pool: History, draws: Draws) -> Record:
        return [row for point in POINTS for row in measure(pool, draws, point)]

    @classmethod
    def remarks(cls, pool: History) -> list[str]:
        return [
            "The paper has no experiment on regret. Its exponents are those of worst-case bounds, which a "
            "learner need not reach. 'hard' is the constructed instance of Theorem 4.5, and 'market' draws "
            "each round at random from the pool.",
            f"No run is longer than {max(_SIZES['rounds']):,} rounds. That is too short for bandit and exp3p "
            "at the paper's rates, so expect their regret to grow like that of uniform.",
        ]

    def curve(self, measure: str, learner: str, sweep: Sweep) -> Array:
        """A learner's "regret" or "upper_bound" at [simulation, size]. A missing bound is NaN."""
        return np.column_stack([self.sample(measure, learner=learner, **at._asdict()) for at in sweep.points])

    def fit(self, learner: str, sweep: Sweep) -> Fit:
        if learner == BAYES:
            return fit_power(sweep.sizes, np.array([[lower_bound(point) or 0.0 for point in sweep.points]]))
        return fit_power(sweep.sizes, self.curve("regret", learner, sweep))

    def _summary(self, learner: str, sweep: Sweep) -> Iterator[dict[str, Any]]:
        fit = self.fit(learner, sweep)
        regrets, bounds = (self.curve(measure, learner, sweep).T for measure in ("regret", "upper_bound"))
        for point, regret, bound in zip(sweep.points, regrets, bounds.mean(axis=1), strict=True):
            yield {
                "learner": learner,
                "varied": sweep.varied,
                **point._asdict(),
                "regret": float(regret.mean()),
                "regret_deviation": float(regret.std()),
                "upper_bound": None if np.isnan(bound) else float(bound),
                "lower_bound": lower_bound(point),
                "exponent": fit.exponent,
                "exponent_error": fit.error,
            }

    def numbers(self) -> Iterator[Row]:
        return (row for learner in LEARNERS for sweep in SWEEPS for row in self._summary(learner, sweep))

    def _results(self) -> dict[str, Any]:
        fits = {name: {each.label: self.fit(name, each)._asdict() for each in SWEEPS} for name in LEARNERS}
        return {"exponents": fits, "points": list(self.numbers())}

    def rows(self) -> Iterator[Row]:
        for learner in (*LEARNERS, BAYES):
            fits = {sweep.label: self.fit(learner, sweep).exponent for sweep in SWEEPS}
            # Adding 0.0 turns −0.0 into 0.0.
            shown = {label: None if fit is None else round(fit, 2) + 0.0 for label, fit in fits.items()}
            yield {"learner": learner, **shown, "paper's T, M, m": _PAPER.get(learner)}

    def _caption(self) -> str:
        return f"Fitted exponents of regret: {self._scope()}"
