import datetime as dt
import math
import os
import pickle
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

import safebid as sb
from safebid.bidding.master import Master
from safebid.bidding.moments import moment
from safebid.bidding.results import Result
from tests import generators

VALUES = sb.Valuation("95x5,88x10,75x15")
DAYS = [dt.date(2023, 1, 1) + dt.timedelta(days) for days in range(60)]


def market(prices):
    return sb.History(
        sb.Round([(price, 99)], 99, label=str(day)) for price, day in zip(prices, DAYS, strict=True)
    )


def walk(seed):
    return (88 + np.random.default_rng(seed).normal(0, 1, len(DAYS)).cumsum()).round(2).tolist()


def bids(history, **options):
    return [step.strategy for step in sb.simulate(sb.Tracker(VALUES, 2, seed=0, **options), history).steps]


@pytest.mark.parametrize("feedback", ["price", "full"])
def test_changing_the_future_changes_no_earlier_bid(feedback):
    prices, other = walk(0), walk(1)
    changed = prices[:30] + [price - 5 for price in other[30:]]
    first, second = (
        bids(market(each), feedback=feedback, reference=dict(zip(DAYS, each, strict=True)))
        for each in (prices, changed)
    )
    assert first[:31] == second[:31]  # the close of an auction's own day is not known when its bid is due
    assert first[31:] != second[31:]


def test_a_reference_that_leads_the_price_is_used():
    prices = np.random.default_rng(0).uniform(83, 95, len(DAYS)).round(2).tolist()
    reference = {day - dt.timedelta(1): price for day, price in zip(DAYS, prices, strict=True)}
    blind, told = (
        sb.simulate(sb.Tracker(VALUES, 1, reference=each), market(prices)) for each in (None, reference)
    )
    assert told.value > 0.9 * sb.upper_bound(VALUES, market(prices)) > blind.value


def test_it_learns_a_daily_cycle():
    history = sb.History(sb.Round([(price, 99)], 99) for price in [80, 94, 84, 90, 86, 92] * 30)
    run = sb.simulate(sb.Tracker(VALUES, 1), history)
    assert sum(step.outcome.value for step in run.steps[-30:]) >= 0.95 * sb.upper_bound(VALUES, history[-30:])


def test_spare_pairs_cover_prices_that_it_has_not_seen():
    run = sb.simulate(sb.Tracker(VALUES, 4), market([25] * len(DAYS)))
    last = run.steps[-1].strategy
    assert len(last) == 4 and last.demands[-1] == 30 and last.prices[0] > 90


@pytest.mark.slow
@settings(max_examples=40)
@given(generators.instances(), generators.valuations())
def test_every_bid_is_safe_for_that_rounds_valuation(instance, other):
    values, history, rules = instance
    contexts = [values, other if other.units >= rules.lot else values] * 4
    learner = sb.Tracker(values, 2, rules, feedback="full", seed=0)
    run = sb.simulate(learner, sb.RandomDraws(history, seed=0), contexts=contexts)
    assert [step.values for step in run.steps] == contexts
    assert all(sb.classify(step.values, step.strategy, rules) != "overbid" for step in run.steps)
    assert (run.bound is None) == (len(set(contexts)) > 1)


def test_with_full_information_it_keeps_its_bound_where_the_price_misleads():
    # The price is always 1, but the second unit costs more than any safe bid for it.
    values, history = sb.Valuation([6, 4]), sb.History([sb.Round([(5.5, 1), (1, 1)], 2, 300)])
    run = sb.simulate(sb.Tracker(values, 1, feedback="full", seed=0), sb.AdaptiveRival(values), 300)
    assert run.bound == pytest.approx(10 * 2 * (math.sqrt(300 * math.log(2)) + 2))
    assert run.expected_regret <= run.bound
    assert sb.simulate(sb.Tracker(values, 1), history).bound is None


def test_the_master_follows_the_formulas_of_adahedge():
    master, totals, gap = Master(3), np.zeros(3), 0.0
    for gains in np.random.default_rng(0).random((30, 3)):
        weights = np.exp(math.log(3) / gap * totals) if gap else np.ones(3)
        chances = weights / weights.sum()
        assert master.chances() == pytest.approx(chances)
        rate = math.log(3) / gap if gap else None
        gap += (math.log(chances @ np.exp(rate * gains)) / rate if rate else gains.max()) - chances @ gains
        totals += gains
        master.update(gains)


def test_it_goes_on_the_same_after_pickling():
    learner = sb.Tracker(VALUES, 2, feedback="full", seed=0)
    sb.simulate(learner, market(walk(0)))
    assert pickle.loads(pickle.dumps(learner)).propose() == learner.propose()


@pytest.mark.slow
@pytest.mark.skipif("SAFEBID_EEX_DIR" not in os.environ, reason="needs EEX's reports")
@pytest.mark.parametrize(("pairs", "shuffled", "share"), [(4, False, 1.01), (1, False, 1.3), (4, True, 0.97)])
def test_its_share_of_the_best_fixed_bid_on_eex(pairs, shuffled, share):
    history = sb.read_history(*Path(os.environ["SAFEBID_EEX_DIR"]).glob("*202[23]*"))
    if shuffled:
        history = history.select(random.Random(0).sample(range(len(history)), len(history)))
    assert sb.simulate(sb.Tracker("95x50000,88x100000,75x150000", pairs), history).share >= share


@pytest.mark.slow
@pytest.mark.skipif("SAFEBID_JEPX_DIR" not in os.environ, reason="needs JEPX's curves of June 2024")
@pytest.mark.parametrize(("pairs", "share"), [(4, 1.04), (1, 1.1)])
def test_its_share_of_the_best_fixed_bid_on_jepx(pairs, share):
    history = sb.read_history(*Path(os.environ["SAFEBID_JEPX_DIR"]).glob("spot_bid_curves_202406*"))
    learner = sb.Tracker("30x10000,15x20000,8x40000,4x80000", pairs)
    assert sb.simulate(learner, history, record=False).share >= share


@pytest.mark.slow
def test_after_a_long_pause_the_forecast_widens_as_a_random_walk_does():
    def width(seed, days):
        learner = sb.Tracker(VALUES, 2)
        learner.catch_up(
            [Result(price, moment(day, "day")) for price, day in zip(walk(seed), DAYS, strict=True)]
        )
        learner.announce(DAYS[-1] + dt.timedelta(days))
        return np.diff(learner.forecast().quantiles(np.array([0.16, 0.84])))[0] / 2

    # One short walk shows its spread over many days only roughly, so this averages over twenty.
    variances = [np.mean([width(seed, days) ** 2 for seed in range(20)]) for days in (1, 100)]
    assert np.sqrt(variances) == pytest.approx([1, 10], rel=0.3)


@pytest.mark.parametrize(("ties", "bid"), [("win", "5x2"), ("lose", "6x1")])
def test_it_bids_the_expected_price_only_if_it_wins_ties(ties, bid):
    history = sb.History([sb.Round("5x9", 9, repeat=20)], rules=sb.Rules(ties=ties))
    assert sb.simulate(sb.Tracker([6, 4, 2], 1), history).steps[-1].strategy == sb.Strategy(bid)


@pytest.mark.parametrize(("last_close", "centre"), [(59, None), (100, 60)])
def test_a_reference_that_ended_long_ago_does_not_narrow_the_forecast(last_close, centre):
    prices, end = walk(0), DAYS[0] + dt.timedelta(last_close)
    learner = sb.Tracker(VALUES, 2, reference={end - dt.timedelta(1): centre or prices[-1]})
    sb.simulate(learner, market(prices))
    learner.announce(end + dt.timedelta(100))
    low, middle, high = learner.forecast().quantiles(np.array([0.16, 0.5, 0.84]))
    assert middle == pytest.approx(centre or prices[-1], rel=0.01)
    assert high - low > 10  # a hundred steps of about 1 spread by about 10 either way


@pytest.mark.slow
@pytest.mark.parametrize("days", [3, 12])
def test_after_a_pause_a_daily_cycle_is_not_taken_for_a_random_walk(days):
    times = [dt.datetime(2024, 6, 1) + dt.timedelta(hours=hours) for hours in range(24 * 30)]
    rounds = (sb.Round([(10 + time.hour % 2 * 4, 99)], 99, label=str(time)) for time in times)
    learner = sb.Tracker([20], 1)
    sb.simulate(learner, sb.History(rounds))
    learner.announce(times[-1] + dt.timedelta(days))
    forecast = learner.forecast()
    assert 10 <= forecast.prices @ forecast.chances <= 15
