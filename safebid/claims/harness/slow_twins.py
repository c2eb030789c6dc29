"""Slow twins for the claims: the paper's formulas as printed, and Hedge with one expert per path."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, islice, pairwise

import numpy as np

from graphs import all_paths, path_to_strategy, strategy_dag
from graphs.explicit import SINK, SOURCE, Node
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.learners import Feedback, Hedge
from safebid.learners.algorithms.nodes import Mixture
from uniform_price import Round, Strategy, Valuation, clear, literal
from uniform_price.exact import approximate
from uniform_price.ranked import Array

TOLERANCE = 1e-10

_ROUNDS = 8


def averages(values: Valuation) -> list[Fraction]:
    """w_Q at index Q, summed unit by unit."""
    marginal = values.expand()
    totals = [Fraction(0)]
    for value in marginal:
        totals.append(totals[-1] + value)
    return [total / max(demand, 1) for demand, total in enumerate(totals)]


def undominated_bids(check: Check, case: Case) -> Iterator[list[tuple[Fraction, int]]]:
    """Pairs (w_Q, Q) for every set of demands, or for those of the check's bids if there are too many."""
    average, units = averages(case.values), case.values.units
    every = (demands for size in range(1, units + 1) for demands in combinations(range(1, units + 1), size))
    for demands in every if units <= 5 else {strategy.demands for strategy in check.cases.bids(case)}:
        yield [(average[demand], demand) for demand in demands]


def walk(demands: list[int]) -> list[Node]:
    """The networkx path whose pairs have these total demands."""
    return [SOURCE, *enumerate(demands, 1), SINK]


class Experts:
    """Every path of the networkx DAG, and what it wins by literal clearing."""

    def __init__(self, case: Case) -> None:
        lots, self.pairs = case.values.units // case.rules.lot, case.pairs
        self.case = case
        self.rounds = list(
            islice((auction.repeated(1) for auction in case.history.rounds * _ROUNDS), _ROUNDS)
        )
        dag = strategy_dag(case.values, case.changed(self.rounds[:1]).history, self.pairs)
        listed = list(all_paths(dag))
        self.paths = [[dag.nodes[node]["demand"] // case.rules.lot for node in path[1:-1]] for path in listed]
        self.strategies = [path_to_strategy(dag, path) for path in listed]
        self.shape = (dag.graph["pairs"], lots + 1, lots + 1)
        if len(self.paths) * case.values.units > 50_000:  # each round clears every path unit by unit
            del self.rounds[2:]
        self._marginal = case.values.expand()
        self._first_lot = sum(self._marginal[: case.rules.lot])

    def outcomes(self, auction: Round) -> tuple[list[int], Array]:
        """The units that each path wins, and their value as a multiple of the first lot's."""
        competing = literal.unit_bids(auction, self.case.rules)
        won = [literal.clear_units(self._marginal, competing, strategy) for strategy in self.strategies]
        return [each.units for each in won], np.array(
            [approximate(each.value / self._first_lot) for each in won]
        )

    def edge_weights(self, auction: Round) -> tuple[Array, Array]:
        """Each edge's weight, as the value that its pair adds to a path; and which entries are edges."""
        weights, real = np.zeros(self.shape), np.zeros(self.shape, dtype=bool)
        worth = dict(zip(map(tuple, self.paths), self.outcomes(auction)[1], strict=True))
        for path in self.paths:
            edge = (len(path) - 1, [0, *path][-2], path[-1])
            weights[edge], real[edge] = worth[tuple(path)] - worth.get(tuple(path[:-1]), 0), True
        return weights, real

    def marginals(self, chances: Array) -> Array:
        marginals = np.zeros(self.shape)
        for path, chance in zip(self.paths, chances, strict=True):
            for layer, (tail, head) in enumerate(pairwise([0, *path])):
                marginals[layer, tail, head] += chance
        return marginals

    def chances(self, mixture: Mixture) -> Array:
        return np.array([mixture.probability(path) for path in self.paths])

    def feedback(self, strategy: Strategy, auction: Round, setting: str) -> Feedback:
        return Feedback.allowed(setting, clear(self.case.values, auction, strategy, self.case.rules), auction)


def compare_with_hedge(check: Check, case: Case) -> None:
    """Weight pushing must give each path and each edge the chance that naive Hedge gives it."""
    experts = Experts(case)
    # The higher rate takes the weights past what floats hold, and so through the logarithms.
    rates = (0.7, 400 / case.values.units)
    learners = [Hedge(case.values, experts.pairs, case.rules, rate=rate, seed=0) for rate in rates]
    totals = np.zeros(len(experts.paths))
    for auction in experts.rounds:
        for rate, learner in zip(rates, learners, strict=True):
            naive = np.exp(rate * (totals - totals.max()))
            naive /= naive.sum()
            mixture = learner.mixture()
            error = abs(experts.chances(mixture) - naive).max()
            check.at_most("error in a path's chance", float(error), TOLERANCE)
            error = abs(mixture.marginals - experts.marginals(naive)).max()
            check.at_most("error in an edge's chance", float(error), TOLERANCE)
            learner.observe(experts.feedback(learner.propose(), auction, "full"))
        totals += experts.outcomes(auction)[1]
