"""Advice, pacing and campaigns under other pricing rules, a reserve and a cost of capital."""

import datetime as dt
import json
import random
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import safebid as sb
from safebid.bidding.baselines import even_spread, own_steps, true_values
from safebid.bidding.best_reply import PriceRises
from safebid.bidding.forecasts import Forecast
from safebid.bidding.priced_reply import PricedReply, ReplyNodes

FORMATS = ["last-accepted", "first-rejected", "pay-as-bid"]
SAMPLES = Path(__file__).parents[2] / "samples"
VALUES = sb.Valuation("12x2,9x2,5x2")


def drawn_problem(rng, pricing):
    values = sb.Valuation(sorted((rng.randint(4, 20) for _ in range(rng.randint(2, 7))), reverse=True))
    rules = sb.Rules(
        pricing=pricing,
        roi=rng.choice([0, "1/7"]),
        tick=rng.choice([None, "0.5", 3]),
        lot=rng.choice([1, 1, 2]),
        budget=rng.choice([None, 25]),
        ties=rng.choice(["win", "lose"]),
        reserve=rng.choice([0, "3.2", 9]),
        cost_of_capital=rng.choice([0, "1/3", 1]),
    )
    times = [dt.datetime(2024, 1, 1) + dt.timedelta(hours=12 * number) for number in range(8)]
    bids = ([(rng.randint(1, 14), rng.randint(1, 3)) for _ in range(4)] for _ in times)
    return (
        values,
        rules,
        sb.History(sb.Round(own, 6, label=str(at)) for own, at in zip(bids, times, strict=True)),
    )


@pytest.mark.slow
@pytest.mark.parametrize("pricing", FORMATS)
@pytest.mark.parametrize("seed", range(12))
def test_every_bid_is_safe_and_no_total_is_passed(pricing, seed):
    rng = random.Random(f"{pricing}{seed}")
    values, rules, history = drawn_problem(rng, pricing)
    budget, units = rng.choice([None, 30, 90]), rng.choice([None, 9])
    advice = sb.advise(values, history, 2, rules, day_ahead=seed % 2, total_budget=budget, total_units=units)
    record = advice.walk_forward
    baselines = [rule(values, 3, rules) for rule in (own_steps, true_values, even_spread)]
    for bid in [advice.strategy, *record.bids, *baselines]:
        rules.check(bid)
        assert sb.classify(values, bid, rules) != "overbid"
        assert all(price >= rules.reserve for price in bid.prices)
    replays = [sb.clear(values, *played, rules) for played in zip(history.rounds, record.bids, strict=True)]
    assert record.payment == sum(each.payment for each in replays)
    assert record.utility == sum(each.utility(rules) for each in replays) <= record.bound
    for score in record.scores:
        assert score.payment <= (budget or score.payment) and score.units <= (units or score.units)


@pytest.mark.parametrize("pricing", FORMATS)
def test_against_a_sure_forecast_the_table_has_what_clearing_gives(pricing):
    rules, auction = sb.Rules(pricing=pricing, cost_of_capital="1/2"), sb.Round("10x3,7x2,4x2,2x1", 8)
    nodes, rises = ReplyNodes(VALUES, 2, rules), PriceRises()
    rises.add(auction)
    prices = [1, 2, 3, 4, 6, 7, 8]
    table = PricedReply(nodes, rises).utilities(
        np.array(prices, float), Forecast(np.array([2.0]), np.ones(1))
    )
    cleared = [
        [float(sb.clear(VALUES, auction, [(price, demand)], rules).utility(rules)) for price in prices]
        for demand in range(1, 7)
    ]
    assert table[1:] * nodes.scale == pytest.approx(np.array(cleared), abs=0.05)


@pytest.mark.parametrize("pricing", FORMATS[:2])
@pytest.mark.parametrize("tick", [None, "0.01"])
def test_a_small_buyer_who_maximises_surplus_bids_its_true_values(pricing, tick):
    history = [sb.Round([(price, 1000)], 900) for price in (7, 8, 10, 6, 9, 4)]
    advice = sb.advise(VALUES, history, 4, sb.Rules(pricing=pricing, tick=tick, cost_of_capital=1))
    assert advice.strategy == sb.Strategy("12x2,9x2,5x2")
    assert advice.walk_forward.utility == 2 * (5 + 4 + 2 + 6 + 3 + 8) + 2 * (2 + 1 + 3 + 5) + 2 * 1
    assert advice.walk_forward.asking_less.auctions == 0


def test_a_large_buyer_asks_for_less_where_that_pays():
    # One unit at 1 leaves 9, and both at 8 leave 4.
    rules = sb.Rules(pricing="first-rejected", cost_of_capital=1, tick=1)
    record = sb.advise([10, 10], [sb.Round([8, 1], 2)] * 10, 1, rules).walk_forward
    assert (record.outcomes[-1].utility(rules), record.score("true_values").utility) == (9, 40)
    assert record.asking_less.paid == record.asking_less.auctions >= 8
    assert record.asking_less.gain == 5 * record.asking_less.paid


def test_under_pay_as_bid_it_shades_to_the_price_and_expects_to_pay_its_bid():
    history, rules = [sb.Round([(7, 100)], 50)] * 12, sb.Rules(pricing="pay-as-bid", tick=1)
    shading = sb.advise("12x2,9x2", history, 2, rules.replace(cost_of_capital=1))
    assert (shading.strategy, shading.expected_spend) == (sb.Strategy("7x4"), 28)
    assert shading.to_dict()["expected_utility"] == 14
    assert shading.walk_forward.score("true_values").utility == 0
    most_value = sb.advise("12x2,4x2", history, 2, rules)
    assert (most_value.strategy, most_value.expected_spend) == (sb.Strategy("8x4"), 32)


def test_the_price_to_expect_is_never_under_the_reserve():
    advice = sb.advise(VALUES, [sb.Round([(2, 100)], 50)] * 5, 2, sb.Rules(reserve=6))
    assert (advice.outlook.price.mean, advice.expected_spend) == (6, 36)
    assert "reserve of 13" in sb.advise(VALUES, [[2, 2]], 2, sb.Rules(reserve=13)).warnings[0]


def test_a_rejected_bid_that_sets_the_price_is_not_taken_as_enough():
    tracker = sb.Tracker([9, 1], 1, sb.Rules(pricing="first-rejected"))
    sb.simulate(tracker, [sb.Round([1, 1], 2)] * 3)
    assert sb.simulate(tracker, [sb.Round([8, 8], 2)] * 20).steps[-1].outcome.units == 1


@pytest.mark.parametrize("kind", [sb.Tracker, sb.Uniform, sb.Bandit])
def test_pacing_under_pay_as_bid_counts_the_bids_and_not_the_price(kind):
    paced = sb.Paced(kind(VALUES, 2, sb.Rules(pricing="pay-as-bid"), seed=0), total_budget=200)
    run = sb.simulate(paced, [sb.Round([(1, 100)], 50)] * 10)
    assert 150 < run.payment == paced.payment <= 200


def test_a_campaign_under_pay_as_bid_opens_whole_and_pays_its_bids(tmp_path):
    campaign = sb.Campaign(shutil.copy(SAMPLES / "campaign-v3-pay-as-bid.json", tmp_path))
    ledger = campaign.status()
    assert ledger.rules == sb.Rules(pricing="pay-as-bid", reserve=3, cost_of_capital="1/2", tick="0.5")
    # It submitted 10x2,7x2 and won three units.
    assert (ledger.value, ledger.payment, ledger.utility) == (33, 27, Fraction(39, 2))
    with pytest.raises(sb.InputError, match="at least the reserve of 3"):
        campaign.record(4, 2, submitted="10x2,7x2")
    assert campaign.record(submitted="10x2,7x2", auction=sb.Round("8x3", 5)).payment == 27 + 20


def test_a_result_is_checked_by_the_first_rejected_price(tmp_path):
    campaign = sb.Campaign.start(tmp_path / "c.json", VALUES, 2, sb.Rules(pricing="first-rejected"))
    auction = sb.Round("9x2,4x2", 4)
    with pytest.raises(sb.InputError, match="these bids clear at 4"):
        campaign.record(2, 8, auction=auction, submitted="8x2")
    assert campaign.record(2, 4, auction=auction, submitted="8x2").payment == 8


@pytest.mark.parametrize("rule", [{"pricing": "pay-as-bid"}, {"reserve": "3"}, {"cost_of_capital": "1"}])
def test_only_a_file_of_version_3_holds_the_later_rules(tmp_path, rule):
    path = tmp_path / "c.json"
    sb.Campaign.start(path, VALUES, 2, sb.Rules(**rule))
    written = json.loads(path.read_text("utf-8"))
    assert (written["version"], written["rules"]) == (3, rule)
    path.write_text(json.dumps(written | {"version": 2}))
    with pytest.raises(sb.InputError, match="a campaign file of version 2"):
        sb.Campaign(path).status()


@pytest.mark.parametrize("losers", ["", ",5x10"], ids=["winners alone", "a low loser"])
@pytest.mark.parametrize("day_ahead", [False, True])
def test_under_first_rejected_the_advice_expects_to_have_to_beat_the_lowest_winner(losers, day_ahead):
    days = [dt.date(2024, 1, 1) + dt.timedelta(days=number) for number in range(30)]
    history = sb.History([sb.Round(f"70x100{losers}", 100, label=str(day)) for day in days])
    rules = sb.Rules(pricing="first-rejected", cost_of_capital=1, tick=1)
    outlook = sb.advise("80x10,60x10", history, 2, rules, day_ahead=day_ahead).outlook
    # The units worth 80 displace bids of 70, which then set the price. Those worth 60 lose.
    assert (outlook.units.low, outlook.units.high) == (10, 10)
    assert (outlook.spend.low, outlook.spend.high) == (700, 700)


@pytest.mark.parametrize("pricing", FORMATS)
@pytest.mark.parametrize("reserve", [0, 6])
def test_advice_and_a_campaign_make_the_same_bid(tmp_path, pricing, reserve):
    history = sb.History([sb.Round([(price, 50), (1, 5)], 50) for price in (10, 5, 11, 9, 4, 10)])
    rules = sb.Rules(pricing=pricing, reserve=reserve, tick="0.1")
    campaign = sb.Campaign.start(tmp_path / "c.json", VALUES, 2, rules, past=history)
    assert sb.advise(VALUES, history, 2, rules).strategy == campaign.next()


def test_a_first_rejected_price_is_usual_if_it_is_near_the_reported_winners(tmp_path):
    rules, winners = sb.Rules(pricing="first-rejected"), [sb.Round("7x100", 100)] * 3
    campaign = sb.Campaign.start(tmp_path / "c.json", VALUES, 2, rules, past=winners)
    assert campaign.price_warnings(campaign.record(2, 7, submitted="12x2")) == []
    assert "far from" in campaign.price_warnings(campaign.record(0, 70, submitted="12x2"))[0]
