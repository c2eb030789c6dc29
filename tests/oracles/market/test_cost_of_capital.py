"""The smallest markets in which a cost of capital breaks the theorems."""

from itertools import combinations_with_replacement, product

import networkx as nx
import pytest

import safebid as sb

FORMATS = ["last-accepted", "first-rejected", "pay-as-bid"]


@pytest.mark.parametrize("pricing", FORMATS)
def test_asking_for_less_beats_every_bid_that_wins_the_whole_share(pricing):
    # Both units cost the rival's 2 each and leave nothing. One can be had for 1 or less.
    assert sb.equilibrium([[2, 2], [2]], 2).units == (2, 0)
    game = sb.market_game([[2, 2], [2]], 2, 2, sb.Rules(pricing=pricing, tick=1, cost_of_capital=1))
    rival = game.strategies[1].index(sb.Strategy("2x1"))
    utilities = {1: [], 2: [], 0: []}
    for bid, utility in enumerate(game.payoffs(exact=True)[0][:, rival]):
        utilities[game.play((bid, rival)).units[0]].append(utility)
    assert max(utilities[2]) == 0 < max(utilities[1])


@pytest.mark.parametrize(
    ("pricing", "valuations", "cycle"),
    [
        ("last-accepted", [[3], [3, 3]], ["1x1 2x1", "1x1 3x2", "3x1 3x2", "3x1 2x1"]),
        ("first-rejected", [[2, 1], [2, 2]], ["2x1 2x2", "2x1 1x2", "1x2 1x2", "1x2 2x2"]),
        ("pay-as-bid", [[2], [2, 2]], ["2x1 2x2", "2x1 1x1", "1x1 1x1", "1x1 2x2"]),
    ],
)
def test_four_improving_moves_can_cycle(pricing, valuations, cycle):
    game = sb.market_game(valuations, 2, 1, sb.Rules(pricing=pricing, tick=1, cost_of_capital="1/2"))
    graph = nx.relabel_nodes(game.graph, lambda at: " ".join(map(str, game.play(at).strategies)))
    assert nx.is_path(graph, [*cycle, cycle[0]])
    assert bool(game.equilibria) == (pricing != "pay-as-bid")


@pytest.mark.slow
@pytest.mark.parametrize("pricing", FORMATS)
def test_no_cycle_is_found_with_one_unit_for_sale_or_one_for_each_buyer(pricing):
    one, two = (list(combinations_with_replacement([4, 3, 2, 1], units)) for units in (1, 2))
    markets = [*product(product(one + two, repeat=2), [1]), *product(product(one, repeat=2), [2, 3])]
    for (valuations, supply), cost in product(markets, ["1/2", 1]):
        rules = sb.Rules(pricing=pricing, tick=1, cost_of_capital=cost)
        assert sb.market_game(valuations, supply, 1, rules).cycle() is None
