"""The paper's layered DAG as a networkx graph (Section 4.1), for inspection and as the slow twin."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

from graphs.counting import count_edges, count_paths
from uniform_price import History, InputError, Round, Rules, Strategy, Valuation, limits, literal
from uniform_price.convert import (
    HistoryLike,
    HoldsStrategy,
    StrategyLike,
    ValuationLike,
    as_history,
    as_strategy,
    as_valuation,
)
from uniform_price.errors import quote
from uniform_price.exact import approximate, exact_text, pair_count, show
from uniform_price.support.files import FilePath, replacing

if TYPE_CHECKING:
    import networkx as nx

Node: TypeAlias = str | tuple[int, int]

SOURCE, SINK = "s", "d"


def strategy_dag(
    values: ValuationLike,
    history: HistoryLike,
    pairs: int,
    rules: Rules | None = None,
    *,
    cap: Callable[[int], Fraction] | None = None,
) -> nx.DiGraph[Node]:
    """The DAG of Theorem 4.2, whose s-d paths are the strategies and whose path weights are their values.

    Node (l, j) says that pair l brings total demand to j; it has the attributes `layer`, `demand` and
    `price`. Edges have an exact `weight`. Prices are the safe ones unless another `cap` is given.

    >>> dag = strategy_dag([6, 4, 3], [[9, 5, 1]], pairs=2)
    >>> dag.edges["s", (1, 2)]["weight"], dag.nodes[1, 2]["price"]
    (Fraction(10, 1), Fraction(5, 1))
    """
    import networkx as nx

    values, history = as_valuation(values), as_history(history)
    rules = history.rules_or(rules)
    demands = check_size(values, pairs, rules)
    prices = literal.safe_prices(values, rules) if cap is None else {each: cap(each) for each in demands}
    weight = _edge_weights(values, history, rules, prices)
    layers = min(pairs, len(demands))
    dag: nx.DiGraph[Node] = nx.DiGraph(pairs=layers, lots=len(demands), origin=history.origin)
    dag.add_node(SOURCE, layer=0, demand=0)
    previous: dict[int, Node] = {0: SOURCE}
    for layer in range(1, layers + 1):
        current: dict[int, Node] = {demand: (layer, demand) for demand in demands[layer - 1 :]}
        for demand, node in current.items():
            dag.add_node(node, layer=layer, demand=demand, price=prices[demand])
            tails = ((tail, start) for start, tail in previous.items() if start < demand)
            dag.add_edges_from((tail, node, {"weight": weight[start, demand]}) for tail, start in tails)
            dag.add_edge(node, SINK, weight=Fraction(0))
        previous = current
    dag.add_node(SINK, layer=layers + 1)
    return dag


def check_size(values: Valuation, pairs: int, rules: Rules) -> range:
    """The demands of a layer, if the explicit graph is small enough to build."""
    demands = rules.covering_demands(values.units)
    edges = count_edges(rules.lots_for(values.units), pair_count(pairs))
    limits.GRAPH_EDGES.check(edges, "use a larger lot, fewer pairs or the fast method")
    return demands


def _edge_weights(
    values: Valuation, history: History, rules: Rules, prices: dict[int, Fraction]
) -> dict[tuple[int, int], Fraction]:
    """weight(j → j') = Σ_t Σ_{j < k ≤ j'} v_k · [price(j') beats the k-th smallest top bid of round t]."""
    # Units that nothing in the instance tells apart are taken together: tonnes become lots.
    sizes = [size for auction in history.rounds for size in (auction.supply, *auction.quantities)]
    block = math.gcd(rules.lot, *sizes, *(units for _, units in values.steps))
    blocks = max(prices) // block
    work = blocks * 10 * (len(prices) + len(history.rounds))
    limits.LITERAL_STEPS.check(work, "use the fast method")
    scale = math.lcm(*(value.denominator for value, _ in values.steps))
    worth = [int(v * scale) * block for v, units in values.steps for _ in range(min(units // block, blocks))]
    worth += [0] * (blocks - len(worth))
    ladder, faced = _bids_faced(history, rules, block, blocks)
    rivals = [sorted(tally) for tally in faced]
    beaten = [list(accumulate((faced[k][bid] for bid in bids), initial=0)) for k, bids in enumerate(rivals)]
    weight = {}
    for demand, price in prices.items():
        place, total = bisect_left(ladder, (price, True)), 0
        for k in reversed(range(demand // block)):
            rounds_won = beaten[k][bisect_left(rivals[k], place)]
            total += worth[k] * rounds_won
            weight[k * block, demand] = Fraction(total, scale)
    return weight


def _bids_faced(
    history: History, rules: Rules, block: int, blocks: int
) -> tuple[list[tuple[Fraction, bool]], list[Counter[int]]]:
    """All competing bids on one rising ladder, and how often each of our blocks of units faces each rung."""
    listed = [_rising_bids(auction, rules) for auction in history.rounds]
    ladder = sorted({bid for steps in listed for bid, _ in steps})
    places = {bid: place for place, bid in enumerate(ladder)}
    faced: list[Counter[int]] = [Counter() for _ in range(blocks)]
    for auction, steps in zip(history.rounds, listed, strict=True):
        placed = [(places[bid], quantity // block) for bid, quantity in steps]
        for tally, place in zip(faced, (place for place, size in placed for _ in range(size)), strict=False):
            tally[place] += auction.repeat
    return ladder, faced


def _rising_bids(auction: Round, rules: Rules) -> list[tuple[tuple[Fraction, bool], int]]:
    """The top K competing bids from the lowest up, as ((price, whether it wins a tie), quantity)."""
    top = auction.top(auction.supply)
    steps = [((Fraction(0), True), top.supply - sum(top.quantities))]
    for step, (price, quantity) in enumerate(top.bids):
        steps.append(((price, not price or rules.loses_tie(top.bidder_at(step))), quantity))
    return sorted(steps)


def _exact(attributes: Mapping[str, Any], name: str) -> Fraction:
    """A price or a weight.

    A graph that was read from GraphML has a float there, and the exact text beside it.
    """
    number = attributes[name]
    if isinstance(number, Fraction):
        return number
    if (text := attributes.get(f"exact_{name}")) is not None and approximate(Fraction(text)) == number:
        return Fraction(text)
    return Fraction(str(number))


def all_paths(dag: nx.DiGraph[Node]) -> Iterator[list[Node]]:
    """Every s-d path, one at a time."""
    import networkx as nx

    paths = count_paths(dag.graph["lots"], dag.graph["pairs"])
    limits.STRATEGIES.check(paths, "use a larger lot or fewer pairs")
    return iter(nx.all_simple_paths(dag, SOURCE, SINK))


def path_value(dag: nx.DiGraph[Node], path: Sequence[Node] | Strategy | HoldsStrategy) -> Fraction:
    """The weight of a path, which is the value of its strategy. A bid or a solution stands for its path."""
    if isinstance(path, str | Strategy) or hasattr(path, "strategy"):
        path = strategy_to_path(dag, path)
    require_path(dag, path)
    return sum((_exact(dag.edges[edge], "weight") for edge in pairwise(path)), Fraction(0))


def longest_path(dag: nx.DiGraph[Node], pairs: int | None = None) -> list[Node]:
    """A heaviest s-d path, among those of at most `pairs` pairs if that is given."""
    return longest_paths(dag)[: None if pairs is None else pair_count(pairs)][-1]


def longest_paths(dag: nx.DiGraph[Node]) -> list[list[Node]]:
    """A heaviest s-d path with at most 1, 2, … pairs. Of equal ones it has the fewest pairs."""
    import networkx as nx

    # nx.dag_longest_path may start and end anywhere when weights are 0, and gives only one path.
    best: dict[Node, tuple[Fraction, list[Node]]] = {SOURCE: (Fraction(0), [SOURCE])}
    leaders: list[tuple[Fraction, list[Node]]] = []
    for layer in list(nx.topological_generations(dag))[1:-1]:
        for node in layer:
            arriving = (
                (best[tail][0] + _exact(edge, "weight"), tail) for tail, edge in dag.pred[node].items()
            )
            weight, tail = max(arriving, key=lambda option: option[0])
            best[node] = (weight, [*best[tail][1], node])
        leaders.append(max([*leaders[-1:], *(best[node] for node in layer)], key=lambda option: option[0]))
    return [[*path, SINK] for _, path in leaders]


def path_to_strategy(dag: nx.DiGraph[Node], path: Sequence[Node]) -> Strategy:
    """The strategy that bids each node's price up to its demand."""
    require_path(dag, path)
    return Strategy.from_demands(
        (_exact(dag.nodes[node], "price"), dag.nodes[node]["demand"]) for node in path[1:-1]
    )


def strategy_to_path(dag: nx.DiGraph[Node], strategy: StrategyLike) -> list[Node]:
    """The path of a strategy that bids the DAG's prices. Where equal prices merge, the shortest such path."""
    strategy = as_strategy(strategy)
    if not strategy:
        raise InputError("strategy: found no pairs, expected at least one to make a path")
    # GraphML turns the names of nodes into text, so they are found by their attributes.
    nodes = {(about["layer"], about.get("demand")): node for node, about in dag.nodes.items()}
    path: list[Node] = [SOURCE]
    for layer, (price, demand) in enumerate(strategy.by_demand(), 1):
        if (layer, demand) not in nodes:
            raise InputError(f"strategy, pair {layer}: the DAG has no node ({layer}, {demand})")
        expected = _exact(dag.nodes[nodes[layer, demand]], "price")
        if price != expected:
            raise InputError(f"strategy, pair {layer}: found price {show(price)}, expected {show(expected)}")
        path.append(nodes[layer, demand])
    return [*path, SINK]


def require_path(dag: nx.DiGraph[Node], path: Sequence[Node]) -> None:
    """Refuse anything but a path from s to d."""
    if not path or (path[0], path[-1]) != (SOURCE, SINK) or not all(dag.has_edge(*e) for e in pairwise(path)):
        raise InputError(f"path: found {quote(path)}, expected nodes that lead from 's' to 'd'")


def write_graphml(dag: nx.DiGraph[Node], path: FilePath) -> None:
    """Save the graph. GraphML has no fractions: `weight` and `price` are floats, `exact_…` their text."""
    import networkx as nx

    plain = dag.copy()
    for attributes in (*plain.nodes.values(), *plain.edges.values()):
        for name in attributes.keys() & {"weight", "price"}:
            exact = _exact(attributes, name)
            attributes.update({name: approximate(exact), f"exact_{name}": exact_text(exact)})
    with replacing(path) as temporary:
        nx.write_graphml(plain, temporary)
