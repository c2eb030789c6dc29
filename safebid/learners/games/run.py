"""The record of one learner's run, and its regret."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bounds import richness_limit
from oracles import Solution, best_feasible, best_safe, best_within_totals
from oracles.search.totals import Totals
from safebid.learners.algorithms.contexts import StochasticContexts
from safebid.learners.algorithms.interface import Learner
from safebid.learners.games.hindsight import per_round_bound
from uniform_price import History, InputError, Outcome, Round, Rules, Strategy, Valuation, backtest
from uniform_price.exact import approximate, count, exact_text, show
from uniform_price.replay import realised_roi
from uniform_price.support.display import Row, Tabular, counted


class Step(NamedTuple):
    """One round of a run. `expected` is the value on average over the learner's lottery, if that is known."""

    values: Valuation
    auction: Round
    strategy: Strategy
    outcome: Outcome
    expected: float | None


class RegretCurve(NamedTuple):
    """Regret after some of the rounds, each time against the best fixed bid up to that round."""

    rounds: list[int]
    regret: list[float]
    expected_regret: list[float] | None
    bound: list[float] | None


@dataclass(frozen=True, repr=False, eq=False)
class Run(Tabular):
    """Totals of a simulation and, if they were recorded, its `steps`.

    `violations` counts the rounds that broke the RoI. `window_violations` counts the learner's windows or
    periods that ended in deficit. `faced` tallies the auctions met under each valuation. `fresh` says that
    the learner had not played before, and `adaptive` that the competing bids could react to it.
    `independent_contexts` says that the valuations are known to have been drawn independently.
    """

    learner: Learner
    rules: Rules
    origin: str
    rounds: int
    value: Fraction
    payment: Fraction
    expected_value: float | None
    violations: int
    window_violations: int
    faced: Mapping[Valuation, Counter[Round]]
    steps: tuple[Step, ...]
    fresh: bool
    adaptive: bool
    independent_contexts: bool = False
    units: int = 0

    def _best(
        self, faced: Mapping[Valuation, Counter[Round]], kind: str, pairs: int
    ) -> dict[Valuation, Strategy]:
        oracle = best_safe if kind == "safe" else best_feasible
        if isinstance(self.learner, StochasticContexts):
            everything = _history(sum(faced.values(), Counter()))
            return {values: oracle(values, everything, pairs, self.rules).strategy for values in faced}
        return {
            values: oracle(values, _history(own), pairs, self.rules).strategy for values, own in faced.items()
        }

    def _worth(
        self, faced: Mapping[Valuation, Counter[Round]], policy: Mapping[Valuation, Strategy]
    ) -> Fraction:
        replays = (
            backtest(values, _history(own), policy[values], self.rules) for values, own in faced.items()
        )
        return sum((replay.value for replay in replays), Fraction(0))

    @cached_property
    def policy(self) -> dict[Valuation, Strategy]:
        """The benchmark: the best fixed safe bid for each valuation."""
        return self._best(self.faced, "safe", self.learner.pairs)

    @cached_property
    def best_fixed(self) -> Fraction:
        """What the benchmark would have won in the same auctions."""
        return self._worth(self.faced, self.policy)

    @property
    def share(self) -> float:
        """Value ÷ the benchmark's. If the benchmark wins nothing, 1."""
        return approximate(self.value / self.best_fixed) if self.best_fixed else 1.0

    @property
    def _totals(self) -> Totals | None:
        """The totals that the learner keeps to. A user's learner may use that name for something else."""
        totals = getattr(self.learner, "totals", None)
        return totals if isinstance(totals, Totals) else None

    @cached_property
    def within_totals(self) -> Solution | None:
        """For a paced learner of one valuation, the best fixed safe bid that keeps to the same totals."""
        if self._totals is None or len(self.faced) != 1:
            return None
        [(values, faced)] = self.faced.items()
        totals = self._totals
        return best_within_totals(
            values,
            _history(faced),
            self.learner.pairs,
            self.rules,
            total_units=totals.units,
            total_budget=totals.budget,
        )

    @cached_property
    def per_round_bound(self) -> Fraction:
        """What no bidder who keeps the RoI in each auction could pass, under the learner's totals if any."""
        faced = {values: _history(own) for values, own in self.faced.items()}
        return per_round_bound(faced, self.rules, self._totals)

    @property
    def regret(self) -> Fraction:
        """The benchmark's value less the learner's. It is negative if the learner did better."""
        return self.best_fixed - self.value

    @property
    def expected_regret(self) -> float | None:
        """The regret with each round's value averaged over the learner's lottery in that round."""
        return None if self.expected_value is None else approximate(self.best_fixed) - self.expected_value

    @property
    def bound(self) -> float | None:
        """The learner's proven bound on its regret, if it has one for such a run."""
        return self._bound_after(self.rounds)

    def _bound_after(self, rounds: int) -> float | None:
        needs_draws = isinstance(self.learner, StochasticContexts) and len(self.faced) > 1
        if not self.fresh or (needs_draws and not self.independent_contexts):
            return None
        return self.learner.regret_bound(rounds, adaptive=self.adaptive)

    @property
    def roi(self) -> float | None:
        """Total value ÷ total payment − 1, or None if nothing was paid."""
        return realised_roi(self.value, self.payment)

    def alpha_regret(self, rival: str = "feasible", rival_pairs: int | None = None) -> float:
        """α × the optimum of a richer class, less the learner's expected value (Corollary 5.2).

        α is the richness ratio of Section 5. Against feasible bids it is proven only with ties won and no
        tick or lots; otherwise the figure can exceed the bound. Without a known lottery, the realised value
        is used.
        """
        pairs = self.learner.pairs
        rival_pairs = pairs if rival_pairs is None else rival_pairs
        limit = richness_limit(pairs, rival_pairs, rival=rival)
        richer = self._worth(self.faced, self._best(self.faced, rival, rival_pairs))
        own = approximate(self.value) if self.expected_value is None else self.expected_value
        return approximate(richer / limit) - own

    def _recorded(self) -> tuple[Step, ...]:
        if not self.steps:
            raise InputError("run: found no record of its rounds; simulate with record=True")
        return self.steps

    @property
    def history(self) -> History:
        """The auctions that the learner faced, in order."""
        return History((step.auction for step in self._recorded()), rules=self.rules, origin=self.origin)

    def regret_curve(self, points: int = 50) -> RegretCurve:
        """The regret at up to `points` evenly spaced rounds, the last included."""
        steps = self._recorded()
        spaced = np.linspace(self.rounds, 1, min(count(points, "points"), self.rounds))
        marks = sorted(set(spaced.round().astype(int).tolist()))
        faced: dict[Valuation, Counter[Round]] = defaultdict(Counter)
        best = []
        for start, end in zip([0, *marks], marks, strict=False):
            for step in steps[start:end]:
                faced[step.values][step.auction] += 1
            best.append(approximate(self._worth(faced, self._best(faced, "safe", self.learner.pairs))))

        def behind(won: list[float]) -> list[float]:
            return [float(each) for each in best - np.cumsum(won)[np.array(marks) - 1]]

        bounds = [self._bound_after(mark) for mark in marks]
        return RegretCurve(
            marks,
            behind([approximate(step.outcome.value) for step in steps]),
            None if self.expected_value is None else behind([step.expected or 0.0 for step in steps]),
            None if None in bounds else [bound or 0.0 for bound in bounds],
        )

    def rows(self) -> Iterator[Row]:
        for position, step in enumerate(self.steps, 1):
            place: Row = {"round": step.auction.label or position, "bids": step.strategy}
            yield place | next(step.outcome.rows()) | {"surplus": step.outcome.surplus(self.rules)}

    def to_dict(self) -> dict[str, Any]:
        amounts = ("value", "payment", "best_fixed", "regret")
        figures = (
            "rounds",
            "units",
            "share",
            "expected_regret",
            "bound",
            "roi",
            "violations",
            "window_violations",
        )
        return {
            **{name: exact_text(getattr(self, name)) for name in amounts},
            **{name: getattr(self, name) for name in figures},
        }

    def _caption(self) -> str:
        bids = "" if self.origin == "given" else f" of {self.origin} bids"
        return (
            f"{type(self.learner).__name__} over {show(self.rounds)} rounds{bids}: value {show(self.value)}, "
            f"{self.share:.1%} of the best fixed safe bid, {counted(self.violations, 'violation')}"
        )

    def __repr__(self) -> str:
        return f"<Run of {self._caption()}>"


def _history(tally: Counter[Round]) -> History:
    return History(auction.repeated(times) for auction, times in tally.items())
