import json
from fractions import Fraction
from statistics import mean, median

import pytest
from hypothesis import given, strategies as st

from safebid.markets import Statistics, read_statistics, reconstruct, synthetic_statistics
from safebid.markets.eex.calibrated import calibrated_bids
from safebid.markets.eex.statistics import Auction
from uniform_price import InputError


def assert_clears(bids, auction):
    """Serve the bids from the top, without the model's own clearing."""
    assert all(auction.minimum <= price <= auction.maximum for price, _ in bids)
    assert all((price * 100).denominator == 1 and quantity % 500 == 0 for price, quantity in bids)
    assert sum(quantity for price, quantity in bids if price > auction.price) < auction.volume
    assert sum(quantity for price, quantity in bids if price >= auction.price) >= auction.volume


def assert_calibrated(statistics):
    made = reconstruct(statistics)
    singly = calibrated_bids(statistics.auctions, 0)
    for auction, rebuilt, (cents, _), residual in zip(
        statistics.auctions, made.history.rounds, singly, made.residuals, strict=True
    ):
        assert_clears(rebuilt.bids, auction)
        assert (rebuilt.supply, sum(rebuilt.quantities)) == (auction.volume, auction.demand)
        assert (rebuilt.bids[0][0], rebuilt.bids[-1][0]) == (auction.maximum, auction.minimum)
        prices = (cents / 100).tolist()
        assert len(prices) == (auction.bids or 4 * auction.bidders)
        assert residual.mean == pytest.approx(mean(prices) - auction.mean, abs=1e-9)
        assert residual.median == pytest.approx(median(prices) - auction.median, abs=1e-9)
        assert max(abs(residual.mean), abs(residual.median)) < 0.005


def test_calibrated_bids_meet_every_synthetic_figure():
    assert_calibrated(synthetic_statistics())


@pytest.mark.slow
def test_calibrated_bids_meet_every_published_figure(eex):
    assert_calibrated(read_statistics(eex(2015, 2016, 2019, 2022, 2023), all_contracts=True))


@st.composite
def odd_auctions(draw):
    """Figures that may well contradict each other."""
    low, high = sorted(draw(st.tuples(st.integers(0, 20_000), st.integers(0, 20_000))))
    price, average, middle = (Fraction(draw(st.integers(low, high)), 100) for _ in range(3))
    volume, demand = draw(st.integers(1, 10**7)), draw(st.none() | st.integers(1, 10**8))
    bids, successful = (draw(st.none() | st.integers(1, 6) | st.integers(1, 200)) for _ in range(2))
    spread = Fraction(low, 100), Fraction(high, 100), average, middle
    return Auction(*spread, volume, price, demand, bids, successful)


@pytest.mark.slow
@given(st.lists(odd_auctions(), min_size=1, max_size=4), st.integers(0, 5))
def test_calibrated_bids_clear_at_the_price_whatever_the_other_figures(auctions, seed):
    history = reconstruct(Statistics(tuple(auctions)), seed=seed).history
    for auction, rebuilt in zip(auctions, history.rounds, strict=True):
        assert_clears(rebuilt.bids, auction)


def test_a_figure_that_cannot_be_met_shows_in_the_residuals():
    # Three bids are the minimum, the median and the maximum, so their mean is 5 and not 6.
    auction = Auction(*map(Fraction, (1, 9, 6, 5)), 1000, Fraction(5), 1500, 3, 2)
    made = reconstruct(Statistics((auction,)))
    assert list(made.rows()) == [
        {"auction": 1, "price": 0, "minimum": 0, "maximum": 0, "mean": -1, "median": 0}
    ]
    assert json.loads(json.dumps(made.to_dict()))["residuals"]["mean"] == {
        "median": 1,
        "p95": 1,
        "largest": 1,
    }
    assert "mean bid 1 (1)" in made.history.notes[1]


@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_the_seed_decides_the_bids(method):
    statistics = synthetic_statistics(auctions=5)
    first, again, other = (reconstruct(statistics, method, seed).history for seed in (1, 1, 2))
    assert first == again != other


def test_calibrated_bids_do_not_depend_on_the_other_auctions():
    auctions = synthetic_statistics(auctions=5).auctions
    assert (
        reconstruct(Statistics(auctions[3:])).history.rounds
        == reconstruct(Statistics(auctions)).history.rounds[3:]
    )


def unpriced(low, high, average, bids):
    return Auction(*map(Fraction, (low, high, average, average)), volume=1, demand=bids, bids=bids)


@pytest.mark.parametrize(
    ("average", "inner"), [("0.2", (0, 0.4)), ("0.8", (0.6, 1))], ids=["type I", "type II"]
)
def test_the_paper_draws_a_share_f_from_the_interval_centred_on_the_mean(average, inner):
    made = reconstruct(Statistics((unpriced(0, 1, average, 2000),)), "paper")
    bids = made.history.rounds[0].bids
    assert all(0 <= price <= 1 for price, _ in bids)
    assert sum(units for price, units in bids if inner[0] <= price <= inner[1]) == round(made.share * 2000)
    assert abs(sum(price * units for price, units in bids) / 2000 / Fraction(average) - 1) < 0.05


def test_the_paper_rejects_an_auction_that_misses_its_mean():
    # One outlier in a hundred, of 0.5 on average, lifts a mean of 0.001 to 0.006 at the least.
    hopeless = unpriced(0, 1, "0.001", 2000)
    made = reconstruct(Statistics((hopeless, unpriced(0, 1, "0.5", 2000))), "paper")
    assert (made.rejected, [residual.auction for residual in made.residuals]) == (1, [2])
    assert "Left out 1 auction whose drawn bids miss the mean by 5% or more" in made.history.notes[-1]
    with pytest.raises(InputError, match="found no auction whose drawn bids are within 5%"):
        reconstruct(Statistics((hopeless,)), "paper")


def test_the_paper_s_method_misses_real_clearing_prices_by_about_a_euro(eex):
    made = reconstruct(read_statistics(eex(2022, 2023), all_contracts=True), "paper")
    misses = made.to_dict()["residuals"]["price"]
    assert (misses["median"], misses["p95"]) == pytest.approx((0.9, 4.8), rel=0.15)
    assert made.share == pytest.approx(0.97, abs=0.025)


@pytest.mark.parametrize(
    "arguments", [(Statistics(()),), ("report.xlsx",), (Statistics((unpriced(0, 1, 1, 1),)), "paper", -1)]
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        reconstruct(*arguments)
