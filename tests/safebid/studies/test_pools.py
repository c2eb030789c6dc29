from fractions import Fraction

import pytest

from safebid.markets import synthetic_market
from safebid.studies import reproduce
from safebid.studies.pools import normalised
from uniform_price import History, InputError, Round, Rules


def test_prices_are_normalised_over_all_auctions_and_losing_bids():
    pool = normalised(History([Round([60, 40, 20], supply=2), Round([100, 30], supply=1)]))
    assert pool.rounds == (Round("0.5x50,0.25x50", 100), Round("1x100", 100))


def test_unsold_supply_and_the_lowest_bid_keep_a_positive_price():
    (auction,) = normalised(History([Round([9, 5], supply=4)])).rounds
    assert auction.bids == ((1, 25), (Fraction(1, 10**6), 75))


def test_currency_and_unit_of_quantity_do_not_matter(bids):
    huge = History(
        Round([(price * 1000 + 5, units * 10**40) for price, units in each.bids], each.supply * 10**40)
        for each in bids.rounds
    )
    assert normalised(huge).rounds == normalised(bids).rounds


@pytest.mark.parametrize(("scale", "dear", "cheap"), [(1, 3, 1), (10**30, 1500, 500)])
def test_repeats_are_written_out_in_proportion(scale, dear, cheap):
    pool = normalised(History([Round([3], 1, repeat=3 * scale), Round([2, 1], 1, repeat=scale)]))
    assert [auction.clearing_price for auction in pool.rounds] == [1] * dear + [Fraction(1, 2)] * cheap
    assert pool.length == dear + cheap


def test_the_origin_is_kept_and_the_tick_and_lot_are_not():
    pool = normalised(synthetic_market(auctions=3))
    assert (pool.origin, pool.rules) == ("synthetic", Rules())


@pytest.mark.parametrize(
    ("rounds", "message"),
    [
        ([], "no competing bids"),
        ([Round([], 2)], "no competing bids"),
        ([Round("4x3", 2)], "only the price 4"),
    ],
)
def test_bids_without_a_range_are_refused(rounds, message):
    with pytest.raises(InputError, match=message):
        reproduce("richness", pool=History(rounds))


@pytest.mark.parametrize("name", ["richness", "windows"])
def test_a_short_pool_shortens_the_runs_and_says_so(name, bids):
    study = reproduce(name, pool=bids, simulations=1)
    assert study.records[0][0]["rounds"] == 12
    assert any(note.endswith(" to 12.") for note in study.notes)


def test_a_reserve_takes_the_place_of_lower_and_missing_bids():
    pool = normalised(History([Round([9, 7, 1], supply=4)], rules=Rules(reserve=5)))
    assert pool.rounds[0].bids == ((1, 25), (Fraction(1, 2), 25), (Fraction(1, 10**6), 50))


@pytest.mark.parametrize(
    ("rules", "cause"),
    [(Rules(pricing="pay-as-bid"), "pay-as-bid"), (Rules(cost_of_capital=1), "cost of capital")],
)
def test_the_studies_stay_with_the_papers_format_and_buyer(rules, cause):
    with pytest.raises(InputError, match=cause):
        reproduce("richness", pool=History([[9, 5], [3, 2]], rules=rules))
