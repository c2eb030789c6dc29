"""The proof that no staircase beats a given bid: a search that rules out all the others, with no solver.

A bid's value and each of its surpluses are sums over its lots. So for any weights of 0 or more, the most that
the remaining lots can add to a weighted sum of them is a longest path. A partial bid is dropped when even
that cannot lift the sum to what a better, admissible bid must reach. The LP's duals are good weights, but any
weights are valid. Sums are floats, and every comparison allows for more than their rounding error. Each whole
bid that is left is replayed in exact arithmetic.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from oracles.formulations import Cell, Formulation
from oracles.linear import Terms
from uniform_price import Strategy
from uniform_price.prices import Array

_BATCH = 4_096
_TABLE_ENTRIES = 30_000_000
# The duals are tried at these multiples, since a partial bid shifts the best one.
_DUAL_MULTIPLES = (1.0, 0.0, 0.5, 0.8, 1.25, 2.0, 4.0)


@dataclass(frozen=True)
class _Partial:
    """Bids that are fixed up to the same lot and have used the same number of pairs, one row for each.

    `ranks` and `firsts` have each pair's price and first lot. `justified` says that the last pair's price is
    needed for some unit: any other could be lowered, and would win as much for no more.
    """

    lot: int
    ranks: Array
    firsts: Array
    justified: Array
    sums: Array

    def __getitem__(self, rows: Array | slice) -> "_Partial":
        return _Partial(self.lot, self.ranks[rows], self.firsts[rows], self.justified[rows], self.sums[rows])

    def __len__(self) -> int:
        return len(self.sums)


class Search:
    """Every staircase of at most `pairs` pairs. `duals` has one number for each row of the program."""

    def __init__(self, formulation: Formulation, pairs: int, duals: Sequence[Fraction | float]) -> None:
        self._formulation = formulation
        cells, objective = formulation.cells, formulation.program.objective
        self._lots = max(lot for lot, _ in cells)
        self._pairs = min(pairs, self._lots)
        self._ranks = np.array(
            sorted({rank for (_, rank), variable in cells.items() if variable in objective})
        )
        self._money = sum(objective.values(), Fraction(0))
        self._gaining = self._grid([cell for cell, variable in cells.items() if variable in objective])
        self._gains_later = np.logical_or.accumulate(self._gaining[::-1])[::-1]

        accounts = formulation.accounts
        self._weights = self._chosen_weights(
            np.array([float(duals[each.row] / self._money) for each in accounts])
        )
        self._needs = -self._weights[:, 1:] @ [float(each.limit) for each in accounts]
        steps = np.zeros((len(cells), len(self._weights)))
        sizes = np.abs(self._needs)
        for terms, weights in self._weighted_terms():
            coefficients = np.array([float(each) for each in terms.values()])
            steps[list(terms)] += np.outer(coefficients, weights)
            sizes += np.abs(coefficients).sum() * weights
        # A sum of n floats is off by less than n × eps × the sum of their sizes.
        additions = (
            len(self._formulation.prices) + self._lots + 2 * len(accounts) + len(formulation.costs) + 16
        )
        self._rounding = 4 * additions * np.finfo(float).eps * sizes + np.finfo(float).tiny
        self._adds = self._lot_sums(steps)
        self._adds[~self._grid(list(cells))] = -np.inf
        self._onward = self._best_completions()

    def _grid(self, cells: list[Cell]) -> Array:
        """Which lots and useful ranks are among these cells. Row 0 stands for no lot yet."""
        grid = np.zeros((self._lots + 1, len(self._formulation.prices)), dtype=bool)
        grid[tuple(np.transpose(cells))] = True
        return grid[:, self._ranks]

    def _chosen_weights(self, duals: Array) -> Array:
        """Rows of weights on the value and the accounts: multiples of the duals, then single accounts."""
        rows = [np.append(1, multiple * duals) for multiple in _DUAL_MULTIPLES]
        for account in np.argsort(-duals, kind="stable"):
            rows.append(np.arange(len(duals) + 1) == account + 1)
        fit = _TABLE_ENTRIES // ((self._pairs + 1) * (self._lots + 1) * len(self._ranks))
        return np.array(rows[: max(fit, 2)], dtype=float)

    def _weighted_terms(self) -> Iterator[tuple[Terms, Array]]:
        """The value and each of the costs, cell by cell, with its weight in each of the sums."""
        formulation = self._formulation
        gains = {variable: gain / self._money for variable, gain in formulation.program.objective.items()}
        yield gains, self._weights[:, 0]
        weights = np.zeros((len(formulation.costs), len(self._weights)))
        for number, account in enumerate(formulation.accounts, 1):
            for cost, share in account.shares.items():
                weights[cost] += float(share) * self._weights[:, number]
        for terms, weight in zip(formulation.costs, weights, strict=True):
            yield {variable: -cost for variable, cost in terms.items()}, weight

    def _lot_sums(self, steps: Array) -> Array:
        """[lot, rank]: what that lot adds at that price, which turns on its cells up to that rank."""
        lots, ranks = np.transpose(list(self._formulation.cells))
        sums = np.zeros((self._lots + 1, len(self._ranks) + 1, steps.shape[1]))
        np.add.at(sums, (lots, np.searchsorted(self._ranks, ranks)), steps)
        return np.cumsum(sums[:, :-1], axis=1)

    def _best_completions(self) -> Array:
        """[spare pairs, lot, rank]: the most that later lots can add to each weighted sum."""
        onward = np.zeros((self._pairs, *self._adds.shape))
        for lot in reversed(range(1, self._lots)):
            through = self._adds[lot + 1] + onward[:, lot + 1]
            onward[:, lot] = np.maximum(through, 0)
            cheaper = np.maximum.accumulate(through[:-1, :-1], axis=1)
            onward[1:, lot, 1:] = np.maximum(onward[1:, lot, 1:], cheaper)
        return onward

    def run(
        self, to_beat: Fraction, offer: Callable[[Strategy], Fraction], work: float, deadline: float | None
    ) -> bool:
        """Offer every bid that may be admissible and worth `to_beat`, which each offer can raise.

        Returns whether the search ended within `work` partial bids and before the deadline.
        """
        nothing = np.zeros((1, 0), dtype=np.intp)
        stack = [_Partial(0, nothing, nothing, np.ones(1, dtype=bool), np.zeros((1, len(self._weights))))]
        while stack:
            if work <= 0 or (deadline is not None and time.monotonic() > deadline):
                return False
            partial = stack.pop()
            for row in self._whole_bids(partial, to_beat):
                if (partial.sums[row] >= self._targets(to_beat)).all():
                    to_beat = offer(self._strategy(partial, row))
                    work -= _BATCH
                    if work <= 0 or (deadline is not None and time.monotonic() > deadline):
                        return False
            for longer in self._extended(partial, self._targets(to_beat)):
                stack += (longer[start : start + _BATCH] for start in range(0, len(longer), _BATCH))
                work -= len(longer)
        return True

    def _targets(self, to_beat: Fraction) -> Array:
        """What each weighted sum of an admissible bid with this value would at least come to."""
        return np.asarray(self._weights[:, 0] * float(to_beat / self._money) + self._needs - self._rounding)

    def _whole_bids(self, partial: _Partial, to_beat: Fraction) -> list[int]:
        """The rows that could stop at this lot, most valuable first."""
        rows = np.flatnonzero(partial.justified & (partial.sums >= self._targets(to_beat)).all(axis=1))
        best_first: list[int] = rows[np.argsort(-partial.sums[rows, 1])].tolist()
        return best_first if partial.lot else []

    def _extended(self, partial: _Partial, targets: Array) -> Iterator[_Partial]:
        """The ways to bid one more lot that are still promising: at the same price, or in a new pair."""
        used = partial.ranks.shape[1]
        if partial.lot == self._lots:
            return
        if used:
            yield self._with_next_lot(partial, targets)
        if used < self._pairs:
            yield self._with_next_lot(self._new_pairs(partial[partial.justified], targets), targets)

    def _new_pairs(self, partial: _Partial, targets: Array) -> _Partial:
        """Each row with each lower price that passes the first weighted sum."""
        lot, spare = partial.lot + 1, self._pairs - partial.ranks.shape[1] - 1
        promise = self._adds[lot, :, 0] + self._onward[spare, lot, :, 0]
        order = np.flatnonzero(self._gains_later[lot])
        order = order[np.argsort(-promise[order])]
        counts = np.searchsorted(-promise[order], partial.sums[:, 0] - targets[0], side="right")
        rows = np.repeat(np.arange(len(partial)), counts)
        ranks = order[np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)]
        if partial.lot:
            lower = ranks < partial.ranks[rows, -1]
            rows, ranks = rows[lower], ranks[lower]
        return _Partial(
            partial.lot,
            np.column_stack([partial.ranks[rows], ranks]),
            np.column_stack([partial.firsts[rows], np.full(len(rows), lot)]),
            np.zeros(len(rows), dtype=bool),
            partial.sums[rows],
        )

    def _with_next_lot(self, partial: _Partial, targets: Array) -> _Partial:
        """The promising rows after one more lot at their last price, with the most promising last."""
        lot, ranks = partial.lot + 1, partial.ranks[:, -1]
        sums = partial.sums + self._adds[lot, ranks]
        margins = sums + self._onward[self._pairs - partial.ranks.shape[1], lot, ranks] - targets
        rows = np.flatnonzero(
            (margins >= 0).all(axis=1) & (partial.justified | self._gains_later[lot, ranks])
        )
        longer = replace(partial, lot=lot, justified=partial.justified | self._gaining[lot, ranks], sums=sums)
        return longer[rows[np.argsort(margins[rows, 0])]]

    def _strategy(self, partial: _Partial, row: int) -> Strategy:
        prices = (self._formulation.prices[rank] for rank in self._ranks[partial.ranks[row]])
        lasts = [*(partial.firsts[row, 1:] - 1).tolist(), partial.lot]
        return Strategy.from_demands(zip(prices, (lot * self._formulation.lot for lot in lasts), strict=True))
