"""The equilibrium against a plain ranking, and the explicit game against the theorem and against Nashpy."""

from fractions import Fraction
from itertools import product

import nashpy
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import safebid as sb
from tests import generators
from uniform_price import literal


@st.composite
def markets(draw, buyers=3, units=3, costs=(0,)):
    valuations = draw(st.lists(generators.valuations(units), min_size=1, max_size=buyers))
    shared = draw(generators.any_rules(min(own.units for own in valuations), costs=[0])).replace(ties="win")
    rules = [
        shared.replace(
            roi=draw(st.sampled_from([0, 0, "1/4"])),
            budget=draw(st.sampled_from([None, None, "15/2"])),
            cost_of_capital=draw(st.sampled_from(costs)),
        )
        for _ in valuations
    ]
    return valuations, draw(st.integers(1, 7)), rules


@pytest.mark.slow
@given(markets(buyers=5, units=9))
def test_each_buyer_gets_its_share_of_the_highest_safe_prices(market):
    valuations, supply, rules = market
    ranking = sorted(
        (-price, buyer)
        for buyer, (values, own) in enumerate(zip(valuations, rules, strict=True))
        for price in literal.safe_prices(values, own).values()
        for _ in range(own.lot if price else 0)
    )
    winners = [buyer for _, buyer in ranking[:supply]]
    found = sb.equilibrium(*market)
    assert found.units == tuple(map(winners.count, range(len(valuations))))
    assert found.best_welfare == sum(sorted(v for own in valuations for v in own.expand())[::-1][:supply])
    assert found.welfare_bound is None or found.best_welfare <= found.welfare_bound * found.welfare


@settings(max_examples=40)
@given(markets(), st.integers(1, 2))
def test_every_equilibrium_of_the_game_gives_the_same_values_and_moves_never_cycle(market, pairs):
    valuations, supply, rules = market
    found, game = sb.equilibrium(*market), sb.market_game(valuations, supply, pairs, rules)
    assert sorted(game.equilibria) == sorted(node for node, moves in game.graph.out_degree if not moves)
    assert found.strategies in [game.play(profile).strategies for profile in game.equilibria]
    assert game.cycle() is None
    if found.unique:
        assert {game.play(profile).values for profile in game.equilibria} == {found.values}
        assert game.correlated(best=True).payoffs == game.correlated(best=False).payoffs == found.values


@settings(max_examples=30)
@given(markets(buyers=2, costs=(0, "1/2", 1)), st.sampled_from(["welfare", "revenue"]), st.booleans())
def test_a_correlated_equilibrium_and_its_certificate_hold_exactly(market, objective, best):
    valuations, supply, rules = market
    game = sb.market_game(valuations, supply, 1, rules)
    found, payoffs = game.correlated(objective, best=best), game.payoffs(exact=True)

    def gain(profile, buyer, bid):
        return payoffs[buyer][(*profile[:buyer], bid, *profile[buyer + 1 :])] - payoffs[buyer][profile]

    assert (
        sum(found.lottery.values()) == 1 and min([*found.lottery.values(), *found.certificate.values()]) > 0
    )
    assert found.value == sum(p * getattr(game.play(at), objective) for at, p in found.lottery.items())
    for buyer, bids in enumerate(game.shape):
        assert all(
            sum(p * gain(at, buyer, bid) for at, p in found.lottery.items()) <= 0 for bid in range(bids)
        )
    sign = 1 if best else -1
    for profile in product(*map(range, game.shape)):
        charged = sum(weight * gain(profile, *deviation) for deviation, weight in found.certificate.items())
        assert sign * getattr(game.play(profile), objective) - charged <= sign * found.value


@pytest.mark.parametrize("pricing", ["last-accepted", "first-rejected", "pay-as-bid"])
@pytest.mark.parametrize("cost", [0, 1])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_nashpy_finds_the_same_pure_equilibria(pricing, cost):
    game = sb.market_game([[8, 4, 3], [7, 5, 1]], 3, 1, sb.Rules(pricing=pricing, cost_of_capital=cost))
    mixed = list(nashpy.Game(*game.payoffs()).support_enumeration())
    pure = {
        (int(row.argmax()), int(column.argmax())) for row, column in mixed if row.max() == column.max() == 1
    }
    assert pure == set(game.equilibria) != set()


def test_the_gambit_file_lists_the_first_buyers_bids_fastest(tmp_path):
    # 6x1 or 4.5x2 against 5x1 or 8/3x2, for three units.
    sb.market_game([[6, 3], [5, "1/3"]], 3, 1).write_nfg(tmp_path / "market.nfg")
    head, bids, _, _, *payoffs = (tmp_path / "market.nfg").read_text().splitlines()
    assert head.startswith("NFG 1 R ") and head.endswith('{ "Buyer 1" "Buyer 2" }')
    assert bids == '{ { "6x1" "4.5x2" } { "5x1" "8/3x2" } }'
    assert payoffs == ["6 5", "9 5", "6 16/3", "9 5"]


def test_a_buyer_who_minds_its_payment_gains_by_asking_for_less():
    # Both units cost 2 each and leave nothing. One unit costs the rival's 1.
    game = sb.market_game([[2, 2], [1]], 2, 1, sb.Rules(cost_of_capital=1))
    assert [game.play(profile).units for profile in game.equilibria] == [(1, 1)]
    assert sb.equilibrium([[2, 2], [1]], 2).units == (2, 0)


def test_all_bids_on_the_tick_widen_the_range_of_prices():
    market = [[3], [2]], 1, 1, sb.Rules(tick=1)
    assert sb.market_game(*market).price_ranges() == {
        "last-accepted": (3, 3),
        "first-rejected": (2, 2),
        "pay-as-bid": (3, 3),
    }
    every = sb.market_game(*market, bids="all")
    assert (every.shape, every.price_range()) == ((4, 3), (2, 3))
    assert nx.is_directed_acyclic_graph(every.graph)


def test_a_thousand_buyers_of_astronomical_size_share_the_supply():
    rng, size = np.random.default_rng(0), 10**30
    valuations = [
        sb.Valuation([(int(top), size // 3), (int(top) // 3, size)]) for top in rng.integers(50, 999, 1000)
    ]
    found = sb.equilibrium(valuations, 400 * size + 7)
    assert sum(found.units) == found.supply
    pairs = list(zip(valuations, found.units, strict=True))
    lowest_in = min(own.average(won) for own, won in pairs if won)
    assert found.price == lowest_in >= max(own.average(won + 1) for own, won in pairs if won < own.units)


@pytest.mark.parametrize("supply", [1, 2, 7, 10**20])
def test_the_tight_market_comes_within_delta_of_the_bound(supply):
    found, limit = sb.anarchy_market(supply, delta="1/100"), 2 - Fraction(1, supply)
    assert limit - Fraction(1, 100) <= found.best_welfare / found.welfare <= limit == found.welfare_bound


def test_it_says_what_the_theorems_do_not_cover():
    found = sb.equilibrium([[9, 9, 9], [2, 2]], 5, sb.Rules(lot=2))
    assert (found.units, found.unique, found.welfare_bound, len(found.notes)) == ((4, 1), False, None, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: sb.equilibrium([[2], [1]], 1, sb.Rules(cost_of_capital=1)),
            "cost of capital: .* market_game",
        ),
        (lambda: sb.equilibrium([[2], [1]], 1, [sb.Rules(tick=1), None]), "one tick for the whole market"),
        (lambda: sb.equilibrium([[2], [1]], 1, sb.Rules(ties="lose")), "listed first"),
        (lambda: sb.equilibrium([[2], [1, 3]], 1), "buyer 2, values"),
        (lambda: sb.equilibrium([], 1), "at least one buyer"),
        (lambda: sb.market_game([range(9, 0, -1)] * 9, 5, 3), "profiles of bids, and the limit is 100,000"),
        (lambda: sb.market_game([[(1, 10**30)]], 5, 3), "profiles of bids, and the limit"),
        (lambda: sb.market_game([[2]], 1, 1, bids="all"), "needs a tick"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(sb.InputError, match=message):
        call()
