import numpy as np
import pytest

from safebid.markets import example_valuation, synthetic_market, synthetic_statistics
from uniform_price import InputError, Rules

# The EU ETS in 2022 and 2023: a figure, its quantiles by percent, and the relative error allowed.
MARKET = {
    "price": (lambda a: a.price, {5: 67.0, 25: 78.2, 50: 83.4, 75: 88.0, 95: 94.0}, 0.01),
    "down": (lambda a: a.price - a.minimum, {5: 7.6, 25: 10.9, 50: 20.3, 75: 34.2, 95: 44.4}, 0.03),
    "up": (lambda a: a.maximum - a.price, {5: 2.2, 25: 3.5, 50: 7.0, 75: 11.4, 95: 32.9}, 0.05),
    "median": (lambda a: a.median - a.price, {5: -0.81, 50: -0.15, 95: 0.37}, 0.07),
    "bids": (lambda a: a.bids, {5: 55, 25: 72, 50: 81, 75: 91, 95: 107}, 0.02),
    "volume": (lambda a: a.volume, {5: 1.15e6, 50: 2.41e6, 95: 2.68e6}, 0.01),
    "cover": (lambda a: a.demand / a.volume, {5: 1.31, 50: 2.09, 95: 2.92}, 0.01),
    "units": (lambda a: a.volume * a.bids / a.demand, {5: 20, 25: 33, 50: 40, 75: 47, 95: 61}, 0.25),
}


@pytest.mark.parametrize("seed", range(4))
def test_the_statistics_have_the_real_market_s_quantiles_under_any_seed(seed):
    auctions = synthetic_statistics(seed).auctions
    assert len(auctions) == 334
    for name, (figure, quantiles, error) in MARKET.items():
        found = np.percentile([float(figure(auction)) for auction in auctions], list(quantiles))
        assert found == pytest.approx(list(quantiles.values()), rel=error), name
    assert np.diff(np.log([float(a.price) for a in auctions])).std() == pytest.approx(0.032, rel=0.05)
    assert all(0.01 <= float(a.minimum) < a.mean < a.maximum <= 130 for a in auctions)


def test_the_market_is_seeded_and_says_that_it_is_synthetic():
    market = synthetic_market()
    assert market == synthetic_market(0) != synthetic_market(1)
    assert (market.origin, market.rules) == ("synthetic", Rules(tick=0.01, lot=500))
    assert "synthetic" in market.notes[0]
    assert synthetic_market(auctions=7).rounds == market.rounds[:7]
    assert synthetic_market(auctions=400).length == 400


def test_the_example_buyer_wants_about_what_a_winner_takes():
    assert example_valuation().units == pytest.approx(151_000, rel=0.01)


@pytest.mark.parametrize("options", [{"seed": -1}, {"seed": 0.5}, {"auctions": 0}, {"auctions": 50_001}])
def test_bad_arguments_are_refused(options):
    with pytest.raises(InputError):
        synthetic_market(**options)
