"""The twin of UnitBandit, with every path and every cell listed."""

import math
from itertools import pairwise

import numpy as np

from safebid.claims.twins.adahedge import AdaHedgeTwin
from safebid.claims.twins.dag import ListedDag
from uniform_price import Round
from uniform_price.arrays.prices import Array

_LEAST_CHANCE = 1e-100  # far below the tolerance, and the square of its inverse is still a float


class UnitBanditTwin(AdaHedgeTwin):
    """AdaHedge over the paths, on the estimates ℓ̂(c) = ℓ(c) ÷ p(c) × [c was played] of each cell's loss.

    A lot that a path does not bid for loses its whole value, which needs no estimate.
    """

    withstands_adaptive = False

    def __init__(self, dag: ListedDag) -> None:
        super().__init__(dag)
        self.cells = [(lot, node) for node in range(1, dag.lots + 1) for lot in range(1, node + 1)]
        self._holds = np.array(
            [
                [any(i < lot and j == node for i, j in pairwise([0, *path])) for lot, node in self.cells]
                for path in dag.paths
            ],
            dtype=float,
        )
        self._worth = [
            float(dag.values.total(lots * dag.rules.lot) / dag.scale) for lots in range(dag.lots + 1)
        ]
        self._not_bid_for = np.array([self._worth[-1] - self._worth[path[-1]] for path in dag.paths])

    def lottery(self) -> Array:
        """Every path keeps a positive chance, as in the proof, also where a float would round it to 0."""
        return np.maximum(super().lottery(), _LEAST_CHANCE)

    def losses(self, auction: Round) -> Array:
        """ℓ(c): the value of each cell's units that its price does not win."""
        beaten, size = self.dag.units_beaten(auction), self.dag.rules.lot
        marginal = [float(value / self.dag.scale) for value in self.dag.values.expand()]
        return np.array(
            [sum(marginal[max((lot - 1) * size, beaten[node]) : lot * size]) for lot, node in self.cells]
        )

    def estimates(self, auction: Round, drawn: int) -> Array:
        """Each path's estimated loss, had this one been drawn."""
        played = self._holds[drawn] > 0
        estimated = self.losses(auction)[played] / (self.chances() @ self._holds)[played]
        return np.asarray(self._holds[:, played] @ estimated + self._not_bid_for)

    def _learn_from(self, auction: Round, drawn: int) -> None:
        self._over_paths.add(self._worth[-1] - self.estimates(auction, drawn))
        self._chances = None

    def bound(self, rounds: int) -> float:
        """Twice the bound on Δ, which is √(ln N × the sum of the second moments) + 2 M."""
        moments = rounds * self.second_moment_bound
        return 2 * (math.sqrt(math.log(len(self.dag.paths)) * moments) + 2 * self.dag.lots)

    @property
    def second_moment_bound(self) -> int:
        """M times the number of cells, with one more for each lot that is not bid for."""
        return self.dag.lots * (len(self.cells) + self.dag.lots)
