"""Campaigns from version 2 on: changed values, imports, totals and the file."""

import json
import os
import random
import shutil
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

import safebid as sb
from safebid.bidding import ledger_file
from safebid.bidding.series import seen_auctions
from safebid.markets.files.bid_sheet import read_bid_sheet

SAMPLES = Path(__file__).parents[2] / "samples"
VALUES, LOWER = sb.Valuation("95x5,88x10"), sb.Valuation("60x5")


def report(prices, first_day=1, dated=True):
    return sb.History(
        sb.Round([(price, 999)], 999, label=f"2023-01-{day:02}" if dated else None)
        for day, price in enumerate(prices, first_day)
    )


def play(campaign, price, **options):
    bid = campaign.next()
    return campaign.record(sum(units for own, units in bid.bids if own >= price), price, **options)


def seen(campaign):
    return [each.price for each in seen_auctions(campaign.status())]


@pytest.fixture
def campaign(tmp_path):
    return sb.Campaign.start(tmp_path / "c.json", VALUES, 2, past=report([81, 82, 83, 84, 85]))


def test_a_new_campaign_bids_what_advise_does(tmp_path):
    history = report([80 + day * 7 % 11 for day in range(30)])
    options = {"total_units": 120, "horizon": 20, "reference": {history.times[9].date(): 80}}
    started = sb.Campaign.start(tmp_path / "c.json", VALUES, 3, past=history, **options)
    assert started.next() == sb.advise(VALUES, history, 3, **options).strategy
    assert started.status().past == history


def test_entries_keep_the_values_of_their_day(campaign):
    play(campaign, 80)
    campaign.set_values(LOWER)
    assert play(campaign, 50).value == 5 * 95 + 10 * 88 + 5 * 60
    assert [row["value"] for row in campaign.status().rows()] == [1355, 300]


@pytest.mark.parametrize("undone", [False, True])
def test_a_bid_for_other_values_is_not_offered_again_but_can_be_recorded(campaign, undone):
    old = campaign.next()
    if undone:
        play(campaign, 8)
    campaign.set_values(LOWER)
    assert (campaign.undo() if undone else campaign.status()).pending is None
    assert campaign.record(15, 80).value == 1355
    assert campaign.undo().open_bid.strategy == old
    assert campaign.next() == sb.Strategy("60x5")


def test_margins_follow_the_reference_price_known_before_the_date(tmp_path):
    reference = {"2023-01-09": 80, "2023-01-10": 70}
    campaign = sb.Campaign.start(tmp_path / "c.json", sb.Margins("5x2"), 1, reference=reference)
    assert campaign.next("2023-01-10") == campaign.next() == sb.Strategy("85x2")
    with pytest.raises(sb.InputError, match="record or skip"):
        campaign.next("2023-01-11")
    campaign.import_history(reference={"2023-01-09": 60, "2023-01-11": 50})
    assert campaign.status().pending is None
    assert campaign.record(2, 1).value == 170
    assert campaign.next() == sb.Strategy("55x2")


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("labelled", [False, True])
def test_an_import_counts_no_auction_twice(tmp_path, dated, labelled):
    prices = [81, 82, 83, 84, 82, 86, 87]
    campaign = sb.Campaign.start(tmp_path / "c.json", VALUES, 2, past=report(prices[:3], dated=dated))
    play(campaign, 82, label="2023-01-05" if labelled else None)
    campaign.next()
    for _ in range(2):
        assert campaign.import_history(report(prices[1:], 2, dated)).past.length == 7
        assert seen(campaign) == prices
    play(campaign, 87, label="2023-01-07" if labelled else None)
    play(campaign, 83)
    assert seen(campaign) == [*prices, 83]
    campaign.undo(), campaign.undo()
    assert seen(campaign) == prices


def test_an_import_adds_the_second_auction_of_a_day_but_not_a_corrected_one(campaign):
    campaign.import_history(report([79], 5))
    assert seen(campaign) == [81, 82, 83, 84, 85]
    campaign.import_history(report([79], 5) + report([85], 5))
    assert seen(campaign) == [81, 82, 83, 84, 85, 79]


@pytest.mark.parametrize(
    ("price", "flagged"), [(861, True), (8.61, True), (68.1, True), (86.1, False), (90, False)]
)
def test_a_price_far_from_recent_ones_is_flagged_with_the_way_back(campaign, price, flagged):
    warnings = campaign.price_warnings(play(campaign, price))
    assert ["campaign undo" in each for each in warnings] == [True] * flagged


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_no_sequence_of_steps_passes_the_totals_or_offers_an_unsafe_bid(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    rng, rules = random.Random(seed), sb.Rules(roi=0.05)
    campaign = sb.Campaign.start(
        tmp_path / "c.json", VALUES, 2, rules, total_units=40, total_budget=2500, horizon=8
    )
    for _ in range(40):
        bid, ledger = campaign.next(), campaign.status()
        assert sb.classify(ledger.values, bid, rules) != "overbid"
        step = rng.choice(["win", "win", "win", "skip", "undo", "values"])
        if step == "values":
            campaign.set_values(rng.choice([VALUES, LOWER, "200x30"]))
        if step == "undo" and ledger.entries:
            campaign.undo()
        elif step == "skip":
            campaign.skip()
        else:  # the dearest result that the bid can have
            price, units = rng.choice(bid.by_demand() or [(99, 0)])
            ledger = campaign.record(units, price)
            assert ledger.units <= 40 and ledger.payment <= 2500
    assert ledger.units > 20
    assert ledger.value == sum(entry.values.total(entry.units) for entry in ledger.entries)


def test_the_sheet_holds_the_pending_bid(campaign, tmp_path):
    campaign.set_values("95x5,80x10")
    assert campaign.save_sheet(tmp_path / "bid.csv") == campaign.next()
    assert read_bid_sheet(tmp_path / "bid.csv").demands == campaign.next().demands


def test_next_decodes_no_old_entry_and_a_reformatted_file_means_the_same(campaign, monkeypatch):
    for price in (80, 90):
        ledger = play(campaign, price, label='a "label"\u2028],\n  "past": [')
    with monkeypatch.context() as patched:
        patched.delattr(ledger_file, "_read_and_check")
        assert campaign.status() == ledger
    campaign.path.write_text(json.dumps(json.loads(campaign.path.read_text("utf-8"))))
    assert campaign.status() == ledger


@pytest.mark.slow
@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("0.1.0/campaign-*.json")), ids=lambda path: path.stem)
def test_version_1_stays_so_until_it_needs_more_and_keeps_its_learner(tmp_path, sample):
    kept, migrated = (sb.Campaign(shutil.copy(sample, tmp_path / name)) for name in ("a.json", "b.json"))
    before = kept.status()
    kept.import_history(before.past), kept.set_values(before.values)
    assert Path(kept.path).read_text("utf-8") == sample.read_text("utf-8")
    migrated.set_values("1x2"), migrated.set_values(before.values)
    for _ in range(2):
        assert migrated.next() == kept.next()
        assert list(play(migrated, 7).rows()) == list(play(kept, 7).rows())
    assert [json.loads(Path(each.path).read_text())["version"] for each in (kept, migrated)] == [1, 3]


def test_a_file_of_version_2_opens_whole(tmp_path):
    campaign = sb.Campaign(shutil.copy(SAMPLES / "campaign-v2.json", tmp_path))
    ledger = campaign.status()
    assert (ledger.terms.worth, ledger.values) == (
        sb.Margins("5x500,-2x1000"),
        sb.Valuation("87x500,80x1000"),
    )
    assert (ledger.terms.totals.units, ledger.terms.totals.budget, ledger.terms.horizon) == (
        9000,
        700_000,
        10,
    )
    assert (ledger.units, ledger.value, ledger.payment) == (500, 500 * 95, 500 * Fraction("81.5"))
    assert (ledger.past.length, ledger.pending) == (2, campaign.next())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"5x500,-2x1000"', '"1x500,-20x1000"', "safe"),
        ('"values": "95x500"', '"values": "90x500"', "entry 1"),
        ('"price": "81.5"', '"price": "99"', "entry 1"),
        ('"horizon": 10', '"horizon": null', "horizon"),
        ('"learner": "tracker"', '"learner": "oracle"', "learner"),
    ],
)
def test_an_edited_file_is_checked_in_full(tmp_path, old, new, message):
    text = (SAMPLES / "campaign-v2.json").read_text("utf-8")
    assert old in text
    (tmp_path / "c.json").write_text(text.replace(old, new))
    with pytest.raises(sb.InputError, match=message):
        sb.Campaign(tmp_path / "c.json").next()


@pytest.mark.parametrize(("total", "demands"), [("1000", (500,)), ("100", ())])
def test_a_total_that_is_lowered_in_the_file_withdraws_a_bid_that_could_pass_it(tmp_path, total, demands):
    (tmp_path / "c.json").write_text((SAMPLES / "campaign-v2.json").read_text().replace("9000", total))
    campaign = sb.Campaign(tmp_path / "c.json")
    assert campaign.status().pending is None
    assert campaign.next().demands in (demands, ())
    campaign.undo(), campaign.undo()
    assert campaign.status().pending is None


@pytest.mark.parametrize("step", [lambda c: c.set_values(LOWER), lambda c: c.import_history(report([86], 9))])
def test_a_migration_that_is_cut_short_leaves_the_old_file(tmp_path, monkeypatch, step):
    def interrupted(_):
        raise KeyboardInterrupt

    campaign = sb.Campaign(shutil.copy(SAMPLES / "0.1.0" / "campaign-plain.json", tmp_path))
    before = Path(campaign.path).read_bytes()
    monkeypatch.setattr(os, "fsync", interrupted)
    with pytest.raises(KeyboardInterrupt):
        step(campaign)
    assert Path(campaign.path).read_bytes() == before


@pytest.fixture
def on_margins(tmp_path):
    reference = {"2023-01-08": 60, "2023-01-09": 80}
    return sb.Campaign.start(tmp_path / "m.json", sb.Margins("5x1"), 1, reference=reference)


def test_a_newer_reference_withdraws_an_undated_bid_that_can_still_be_recorded(on_margins):
    assert on_margins.next() == sb.Strategy("85x1")
    assert on_margins.import_history(reference={"2023-01-10": 70}).pending is None
    assert on_margins.record(1, 79).value == 85
    on_margins.undo()
    assert on_margins.next() == sb.Strategy("75x1")


def test_a_newer_reference_leaves_a_bid_for_an_earlier_date(on_margins):
    bid = on_margins.next("2023-01-10")
    assert on_margins.import_history(reference={"2023-01-10": 70}).pending == bid


def test_an_undated_bid_is_not_offered_for_a_day_with_other_values(on_margins):
    assert on_margins.next() == on_margins.next("2023-01-10")
    with pytest.raises(sb.InputError, match="values 85, which are not that day's"):
        on_margins.next("2023-01-09")


@pytest.mark.parametrize("later", [70, 94])
def test_a_dated_bid_uses_no_auction_reported_from_that_date_on(tmp_path, later):
    campaign = sb.Campaign.start(tmp_path / "c.json", VALUES, 1, past=report([92] * 10 + [later] * 10))
    assert campaign.next("2023-01-11") == sb.advise(VALUES, report([92] * 10), 1).strategy
    assert campaign.status().past.length == 20


def test_a_bid_made_before_an_import_says_so(campaign):
    campaign.next()
    assert not any("before the last import" in warning for warning in campaign.warnings())
    campaign.import_history(report([90], first_day=6))
    assert any("before the last import" in warning for warning in campaign.warnings())


def test_a_live_quote_after_daily_closes_makes_none_of_them_known_early(tmp_path):
    reference = {"2023-01-09": 80, "2023-01-10": 70, "2023-01-11 14:33": 60}
    campaign = sb.Campaign.start(tmp_path / "c.json", sb.Margins("5x1"), 1, reference=reference)
    assert campaign.next("2023-01-10 11:00") == sb.Strategy("85x1")
    campaign.skip()
    assert campaign.next("2023-01-11 15:00") == sb.Strategy("65x1")


def test_a_reference_of_narrow_floats_keeps_its_decimals(tmp_path):
    reference = pd.Series([84.1, None], pd.date_range("2023-01-09", periods=2), dtype="float32")
    campaign = sb.Campaign.start(tmp_path / "c.json", sb.Margins("5x1"), 1, reference=reference)
    assert campaign.next() == sb.Strategy("89.1x1")


def test_a_date_before_the_last_result_is_refused(tmp_path):
    reference = {"2023-02-01": 96, "2024-02-01": 52}
    campaign = sb.Campaign.start(tmp_path / "c.json", sb.Margins("2x5"), 1, reference=reference)
    campaign.next("2024-02-23")
    campaign.record(5, 51)
    with pytest.raises(sb.InputError, match="found 2023-02-24, expected 2024-02-23 or later"):
        campaign.next("2023-02-24")
    assert campaign.next("2024-02-23") == sb.Strategy("54x5")
