"""The strategy DAG as arrays, with one node per competing price that matters."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from uniform_price import History, Rules, Valuation, limits
from uniform_price.caps import Cap
from uniform_price.ranked import INT64_SAFE, Array, integers


@dataclass(frozen=True)
class Node:
    """A pair (price, total demand) and the level of its price in the history's book."""

    demand: int
    price: Fraction
    level: int


def useful_nodes(values: Valuation, history: History, rules: Rules, cap: Cap) -> list[Node]:
    """For each competing price, the largest demand whose cap still beats it.

    Any other pair can be raised to one of these without losing a unit in any round (Lemma 5.6).
    """
    book = history.book
    most = rules.demands(values.units)[-1]
    present = np.zeros(2 * len(book.scaled_prices), dtype=bool)
    present[book.levels(rules)[book.below < most]] = True
    # The highest level at or under each level that some competing bid stands on, or 0.
    beaten = np.maximum.accumulate(np.arange(len(present)) * present)
    first, last = (int(beaten[book.level(cap(demand))]) for demand in (rules.lot, most))
    size = min(most // rules.lot, int(present[last : first + 1].sum()))
    if rules.tick:
        size = min(size, (cap(rules.lot) - cap(most)) // rules.tick + 1)
    limits.DAG_NODES.check(size, "use a larger lot or a tick")

    def node_at(demand: int) -> Node:
        price = cap(demand)
        return Node(demand, price, int(beaten[book.level(price)]))

    nodes: list[Node] = []
    demand = rules.lot
    while demand <= most and (node := node_at(demand)).level:
        if nodes and nodes[-1].level == node.level:
            rank, strict = divmod(node.level, 2)
            reach = cap.reach(*book.price(rank).as_integer_ratio(), bool(strict))
            nodes[-1] = node_at(min(reach // rules.lot * rules.lot, most))
        else:
            nodes.append(node)
        demand = nodes[-1].demand + rules.lot
    return nodes


@dataclass(frozen=True, eq=False)
class ArrayDag:
    """Edge weights on demand, in integers: values times the valuation's denominator.

    Index 0 is the source and index j the j-th node. Every layer has the same weights. Let G_j(i) be the
    value of the first Q_i units when bid at node j's price; then weight(i → j) = G_j(j) − G_j(i).

    G is a sum over *spans*: in `repeats` rounds, nodes `first` to `last` have room for units worth
    `room_worth`, which is fewer than the demand of the nodes from `cut` on.
    """

    worth: Array
    first: Array
    last: Array
    cut: Array
    repeats: Array
    room_worth: Array
    ceiling: int | float

    @classmethod
    def of(cls, values: Valuation, history: History, rules: Rules, nodes: list[Node]) -> "ArrayDag":
        book = history.book
        falling = np.array([-node.level for node in nodes])
        last = np.searchsorted(falling, -book.levels(rules), side="right")
        first = np.roll(last, 1) + 1
        first[np.flatnonzero(np.diff(book.round, prepend=-1))] = 1
        spans = np.flatnonzero(first <= last)
        demands = integers([0, *(node.demand for node in nodes)])
        room = np.minimum(book.room[spans], demands[-1:])
        ceiling = values.scaled_total(nodes[-1].demand) * history.length
        kind = np.int64 if max(ceiling, values.units, values.intercepts[-1]) < INT64_SAFE else object
        return cls(
            _scaled_totals(values, demands, kind),
            first[spans],
            last[spans],
            np.searchsorted(demands, room, side="right"),
            book.repeats[book.round[spans]].astype(kind),
            _scaled_totals(values, room, kind),
            ceiling,
        )

    def __len__(self) -> int:
        return len(self.worth)

    def in_floats(self, rounds: int) -> "ArrayDag":
        """The same graph with weights as floats between 0 and 1."""
        return replace(
            self,
            worth=(self.worth / self.worth[-1]).astype(float),
            room_worth=(self.room_worth / self.worth[-1]).astype(float),
            repeats=(self.repeats / rounds).astype(float),
            ceiling=1.0,
        )

    def weights(self, start: int, stop: int) -> Array:
        """weight(i → j) at [j − start, i], for start ≤ j < stop. Where i ≥ j it sinks any path."""
        rows = stop - start
        spans = np.flatnonzero((self.first < stop) & (self.last >= start))
        opens = np.maximum(self.first[spans] - start, 0)
        closes = np.minimum(self.last[spans] + 1 - start, rows)
        cut = np.minimum(self.cut[spans], stop)
        repeats = self.repeats[spans]
        short = repeats * self.room_worth[spans]
        # Differences in both directions: the rounds with room for all of Q_i, and the value of the others.
        changes = np.zeros((2, rows + 1, stop + 1), dtype=self.worth.dtype)
        for row, sign in ((opens, 1), (closes, -1)):
            np.add.at(changes[0, :, 0], row, sign * repeats)
            np.add.at(changes[0].reshape(-1), row * (stop + 1) + cut, -sign * repeats)
            np.add.at(changes[1].reshape(-1), row * (stop + 1) + cut, sign * short)
        for row_index in range(1, rows):  # several times quicker than cumsum along this axis
            changes[:, row_index] += changes[:, row_index - 1]
        filled, unfilled = np.cumsum(changes[:, :rows, :stop], axis=2)
        gains = filled * self.worth[:stop] + unfilled
        weights: Array = gains[:, start:].diagonal()[:, None] - gains
        weights[:, start:][np.triu_indices(rows)] = -2 * self.ceiling
        return weights


def _scaled_totals(values: Valuation, units: Array, kind: type) -> Array:
    step = np.searchsorted(integers(values.ends), units)
    totals: Array = np.array(values.slopes, kind)[step] * units.astype(kind)
    totals += np.array(values.intercepts, kind)[step]
    return totals
