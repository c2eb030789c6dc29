from fractions import Fraction

import numpy as np
import pytest

from oracles import best_safe, upper_bound
from safebid.markets import Statistics, draw_instance, protocol_pool, read_statistics, synthetic_statistics
from safebid.markets.eex.statistics import Auction
from uniform_price import InputError


@pytest.fixture(scope="module")
def pool():
    return protocol_pool(synthetic_statistics())


def test_the_pool_is_normalised_and_repeats_bids_and_units_alike():
    # 600 bids for 3 times the volume make 200 units. Prices of 60 to 80 within 20 to 120 become 0.4 to 0.6.
    def auction(low, high):
        return Auction(*map(Fraction, (low, high, 70, 70)), 1000, Fraction(70), 3000, 600)

    rounds = protocol_pool(Statistics((auction(20, 120), *[auction(60, 80)] * 80))).rounds[1:]
    assert {each.supply for each in rounds} == set(range(200, 2001, 200))
    assert all(sum(each.quantities) == 3 * each.supply for each in rounds)
    assert all(Fraction(2, 5) <= each.bids[-1][0] < each.bids[0][0] <= Fraction(3, 5) for each in rounds)


def test_the_pool_drops_auctions_under_100_units_and_is_seeded(pool):
    assert min(auction.supply for auction in pool.rounds) >= 100
    assert pool.origin == "synthetic"
    assert f"for {pool.length} of 334 auctions" in pool.notes[-1]
    assert pool == protocol_pool(synthetic_statistics(), 0) != protocol_pool(synthetic_statistics(), 1)


def test_a_simulation_takes_the_top_bids_of_distinct_auctions(pool):
    rng = np.random.default_rng(0)
    for _ in range(20):
        instance = draw_instance(pool, rng)
        (supply,) = {auction.supply for auction in instance.history.rounds}
        assert 10 <= instance.values.units < 80
        assert instance.values.units <= supply < 100
        assert 100 <= len(set(instance.history.rounds)) == instance.history.length < 300
        assert instance.values.steps[0][0] <= 1
    tops = {tuple(auction.expand()[:3]) for auction in pool.rounds}
    drawn = draw_instance(pool, rng, units=2, supply=3, rounds=9)
    assert (drawn.values.units, drawn.history.length) == (2, 9)
    assert all(tuple(auction.expand()) in tops for auction in drawn.history.rounds)


def test_a_simulation_is_seeded_and_no_longer_than_the_pool(pool):
    assert draw_instance(pool, np.random.default_rng(1)) == draw_instance(pool, np.random.default_rng(1))
    with pytest.raises(InputError, match="rounds: found 335, expected at most"):
        draw_instance(pool, np.random.default_rng(1), rounds=335)


@pytest.mark.slow
def test_four_safe_pairs_reach_95_percent_of_the_bound_on_real_reports(eex):
    pool, rng = protocol_pool(read_statistics(eex(2022, 2023), all_contracts=True)), np.random.default_rng(0)
    ratios = []
    for _ in range(100):
        drawn = draw_instance(pool, rng)
        bound = upper_bound(drawn.values, drawn.history)
        ratios.append([float(best_safe(drawn.values, drawn.history, m).value / bound) for m in (1, 2, 4, 10)])
    assert np.mean(ratios, axis=0) == pytest.approx([0.79, 0.89, 0.956, 0.99], abs=0.015)
