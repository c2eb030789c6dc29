"""The improving moves of a finite game, as a graph whose sinks are its pure equilibria."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from uniform_price import limits
from uniform_price.arrays.prices import Array

if TYPE_CHECKING:
    import networkx as nx

#: For each player, the place of its strategy.
Profile: TypeAlias = tuple[int, ...]


def improvement_graph(payoffs: Sequence[Array]) -> nx.DiGraph[Profile]:
    """An edge for each change of strategy by which one player gains, with that player as its `buyer`.

    `payoffs` has one array for each player, with one axis for each player.

    >>> pennies = np.array([[1, 0], [0, 1]])
    >>> sorted(improvement_graph([pennies, -pennies]).edges)
    [((0, 0), (0, 1)), ((0, 1), (1, 1)), ((1, 0), (0, 0)), ((1, 1), (1, 0))]
    """
    import networkx as nx

    shape = payoffs[0].shape
    most_edges = payoffs[0].size * sum(size - 1 for size in shape) // 2
    limits.GRAPH_EDGES.check(most_edges, "use fewer pairs, units or buyers")
    graph: nx.DiGraph[Profile] = nx.DiGraph()
    graph.add_nodes_from(product(*map(range, shape)))
    for player, payoff in enumerate(payoffs):
        for better in range(shape[player]):
            improves = np.take(payoff, [better], axis=player) > payoff
            for before in np.argwhere(improves).tolist():
                after = (*before[:player], better, *before[player + 1 :])
                graph.add_edge(tuple(before), after, buyer=player)
    return graph


def stable_profiles(payoffs: Sequence[Array]) -> list[Profile]:
    """The sinks of that graph, found without building it."""
    stable = [payoff == payoff.max(axis=player, keepdims=True) for player, payoff in enumerate(payoffs)]
    return [tuple(profile) for profile in np.argwhere(np.all(stable, axis=0)).tolist()]
