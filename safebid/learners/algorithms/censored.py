"""A bandit that also reads the price it paid: a win shows the price, and a loss that it was above the bid."""

import math
from functools import cached_property

import numpy as np

from safebid.learners.algorithms.base import PathLearner
from safebid.learners.algorithms.cells import Cells
from safebid.learners.algorithms.interface import Feedback
from uniform_price.arrays.prices import Array
from uniform_price.exact import approximate

# The guess from prices counts as much as this many plays of a cell.
_WEIGHT_OF_GUESS = 4
# The size of the bonus, and how many times its even share of the rounds a cell is played before it has none.
_BONUS, _EVEN_SHARES = 0.4, 5


class _Tally:
    """What the rounds so far say of each cell, laid out as [lot − 1, node − 1]."""

    def __init__(self, size: int) -> None:
        self.rounds = 0
        self.plays, self.wins, self.possible_wins = np.zeros((3, size, size))
        # It starts from one imagined round whose price is equally likely to lie between any two nodes.
        self.guessed_wins = np.tile(np.arange(size, 0, -1) / (size + 1), (size, 1))
        self.possible_wins += 1
        self._cells = size * (size + 1) / 2

    def add(self, cells: Cells, nodes_at_price: int) -> None:
        """Enter a round whose price the first `nodes_at_price` nodes reach."""
        lots, nodes = cells.index[0] - 1, cells.index[1] - 1
        self.rounds += 1
        self.plays[lots, nodes] += 1
        self.wins[lots, nodes] += cells.gains / np.maximum(cells.gains + cells.losses, math.ulp(0))
        lots_reached = int(np.count_nonzero(cells.gains))
        # No further lot is won under the price, nor at or under a bid that has just lost.
        nodes_that_may_win_more = nodes_at_price
        if lots_reached < len(lots):
            nodes_that_may_win_more = min(nodes_at_price, int(nodes[lots_reached]))
        self.guessed_wins[:lots_reached, :nodes_at_price] += 1
        self.possible_wins[:lots_reached] += 1
        self.guessed_wins[lots_reached:, :nodes_that_may_win_more] += 1
        self.possible_wins[lots_reached:, :nodes_that_may_win_more] += 1

    def hopes(self) -> Array:
        """An optimistic estimate of each cell's chance to win."""
        rounds = self.rounds + 1
        weight = min(_WEIGHT_OF_GUESS, rounds)
        hopes = self.guessed_wins * (weight / rounds)
        hopes += self.wins
        hopes /= self.plays + weight
        enough_plays = _EVEN_SHARES * self.rounds / self._cells
        if enough_plays > 1:
            plays = self.plays + 1
            hopes += _BONUS * np.sqrt(np.log(np.maximum(enough_plays / plays, 1)) / plays)
        return np.asarray(np.minimum(hopes, self.possible_wins / rounds, out=hopes))


class CensoredBandit(PathLearner):
    """The bandit to use in practice. It sees only its units and, when it wins some, their price.

    It bids the longest path for an optimistic estimate of each cell's chance to win:

    1. It guesses that all competing bids stood at the price paid or, after a loss, just above its top bid.
    2. That guess counts as four plays of the cell, so the cell's own record soon outweighs it. The record
       shows where its own demand moves the price.
    3. With C cells, one that was played n times in t rounds gets the bonus 0.4 √(ln(5 t ÷ (C (n + 1))) ÷
       (n + 1)), while the logarithm is positive.
    4. No estimate passes the share of rounds in which the cell could have won, by what was seen.

    It has no proven regret bound. Its bids are not random, so `trap_for` builds a history on which its
    regret grows linearly. Every bid is safe all the same.

    Parameters
    ----------
    values, pairs, rules
        As for `Learner`. It refuses pay as bid and a cost of capital.
    seed, window, period, precision
        As for `PathLearner`. The seed has no effect.

    Examples
    --------
    >>> from safebid.learners import simulate
    >>> run = simulate(CensoredBandit([6, 4, 3], pairs=1), [[4.5, 4.5, 4.5]] * 50)
    >>> run.steps[-1].strategy, run.share > 0.9
    (Strategy('5x2'), True)
    """

    feedback = "bandit"
    rate = math.inf

    _arrays_held = 13

    @cached_property
    def _tally(self) -> _Tally:
        return _Tally(self.nodes.size)

    @cached_property
    def scores(self) -> Array:
        return self._hoped_for_weights()

    def _hoped_for_weights(self) -> Array:
        cells = self.nodes.cell_values()
        cells[1:, 1:] *= self._tally.hopes()
        return self.nodes.edge_sums(cells)

    def update(self, feedback: Feedback) -> None:
        self._tally.add(self.revealed(feedback), self._nodes_at_price(feedback))
        self.scores = self._hoped_for_weights()

    def _nodes_at_price(self, feedback: Feedback) -> int:
        """How many nodes bid at least the price paid or, after a loss, more than the top bid."""
        prices = self.mixture().nodes.prices
        if feedback.units and feedback.price is not None:
            return int(np.count_nonzero(prices >= approximate(feedback.price)))
        return int(np.count_nonzero(prices > prices[self.path[0] - 1]))

    def notes(self) -> list[str]:
        return ["CensoredBandit is a heuristic with no regret bound.", *super().notes()]
