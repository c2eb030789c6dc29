"""The worst demands as a longest path, for one pair, and as an integer program, for any number."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from oracles.programs.linear import Program, Terms
from uniform_price import limits
from uniform_price.arrays.prices import Array
from uniform_price.support.deadline import Deadline, OutOfTime

if TYPE_CHECKING:
    import networkx as nx

_BLOCK = 64
# Where floats cannot tell the demands apart, the graph would be too large to finish in good time.
_MOST_EDGES = 50_000


def best_for_one_pair(worth: Sequence[int], rivals: int, deadline: Deadline) -> list[int] | None:
    """The `rivals` demands with the greatest Σ (1 − W_before ÷ W), exactly, or None if that takes too long.

    Floats rule out the demands that are on no best path, and networkx decides among the rest in fractions.
    """
    import networkx as nx

    shares = np.array([each / worth[-1] for each in worth])
    try:
        arrive = _least_ratio_sums(shares, rivals, deadline)
        onward = _least_ratio_sums(1 / shares[::-1], rivals, deadline)[::-1, ::-1]
    except OutOfTime:
        return None
    rounding = 16 * rivals**2 * np.finfo(float).eps
    layers = [np.flatnonzero(row <= arrive[-1, -1] + rounding).tolist() for row in arrive + onward]
    if sum(len(tails) * len(heads) for tails, heads in pairwise(layers)) > _MOST_EDGES:
        return None
    dag: nx.DiGraph[tuple[int, int]] = nx.DiGraph()
    for layer, (tails, heads) in enumerate(pairwise(layers)):
        for tail in tails:
            if not deadline.left:
                return None
            # Every edge weighs more than any whole path can differ by, so a longest path crosses all layers.
            gains = ((head, rivals - Fraction(worth[tail], worth[head])) for head in heads if head > tail)
            dag.add_edges_from(((layer, tail), (layer + 1, head), {"weight": gain}) for head, gain in gains)
    return [place + 1 for _, place in nx.dag_longest_path(dag)]


def _least_ratio_sums(worth: Array, layers: int, deadline: Deadline) -> Array:
    """[l, j]: the least Σ W_before ÷ W over the paths of l edges from the first demand to the j-th."""
    least = np.full((layers, len(worth)), np.inf)
    least[0, 0] = 0
    for start in range(1, len(worth), _BLOCK):
        deadline.check()
        stop = min(start + _BLOCK, len(worth))
        ratios = worth[:stop] / worth[start:stop, None]
        ratios[:, start:][np.triu_indices(stop - start)] = np.inf
        for layer in range(1, layers):
            least[layer, start:stop] = (ratios + least[layer - 1, :stop]).min(axis=1)
    return least


def proposed_by_program(
    worth: Sequence[int], pairs: int, rivals: int, solver: Any, deadline: Deadline
) -> list[int]:
    """The demands that a solver finds worst. They are only a proposal, and at a deadline may be poor."""
    limits.PROGRAM_TERMS.check(2 * pairs * len(worth) ** 2, "use the method 'search'")
    program, chosen = demand_program(worth, pairs, rivals)
    try:
        values = program.solve(solver, deadline=deadline.share(0.7)).values
    except OutOfTime:
        values = None
    return [demand for demand, variable in chosen.items() if values and values[variable] > 0.5] or [1]


def demand_program(worth: Sequence[int], pairs: int, rivals: int) -> tuple[Program, dict[int, int]]:
    """The integer program whose optimum is the worst ratio, and the binary variable of each demand.

    tail_Q is the weight of the rounds that the demand Q wins, times its worth. Potentials on the strategy DAG
    hold every path of the bidder to 1. The rival wins each unit as often as its next chosen demand is won.
    """
    program, demands = Program("worst_ratio"), range(1, len(worth) + 1)
    total = [0, *worth]
    chosen = {demand: program.variable(f"rival_bids_{demand}", integer=True) for demand in demands}
    tail = {demand: program.variable(f"tail_{demand}") for demand in demands}
    won = {demand: program.variable(f"rival_wins_{demand}") for demand in demands}
    program.objective = {won[each]: 1 - Fraction(total[each - 1], total[each]) for each in demands}
    program.at_most(dict.fromkeys(chosen.values(), 1), rivals, "rival_pairs")
    for demand in demands:
        program.at_most({won[demand]: 1, tail[demand]: -1}, 0, f"at_most_its_tail_{demand}")
        next_one: Terms = (
            {won[demand + 1]: -Fraction(total[demand], total[demand + 1])} if demand < len(worth) else {}
        )
        program.at_most({won[demand]: 1, chosen[demand]: -1, **next_one}, 0, f"as_the_next_{demand}")
    for demand, larger in pairwise(demands):
        falls: Terms = {tail[larger]: Fraction(total[demand], total[larger]), tail[demand]: -1}
        program.at_most(falls, 0, f"tails_fall_{demand}")
    dag = _layers(len(worth), pairs)
    reach = {node: program.variable("reach_{}_{}".format(*node)) for node in dag if node[0]}
    for (layer, before), (_, demand) in dag.edges:
        so_far: Terms = {reach[layer, before]: 1} if layer else {}
        gain: Terms = {tail[demand]: 1 - Fraction(total[before], total[demand]), reach[layer + 1, demand]: -1}
        program.at_most({**gain, **so_far}, 0, f"edge_{layer + 1}_{before}_{demand}")
    return program, chosen


def _layers(size: int, pairs: int) -> nx.DiGraph[tuple[int, int]]:
    """The shape of the strategy DAG, with the nodes (layer, demand) and (0, 0) as the source."""
    import networkx as nx

    dag: nx.DiGraph[tuple[int, int]] = nx.DiGraph()
    for layer in range(pairs):
        for before in range(layer, size) if layer else [0]:
            dag.add_edges_from(((layer, before), (layer + 1, head)) for head in range(before + 1, size + 1))
    return dag
