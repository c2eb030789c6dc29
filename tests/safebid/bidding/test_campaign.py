import json
import os
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import safebid as sb

SAMPLE = Path(__file__).parents[2] / "samples" / "campaign-v1.json"
VALUES = sb.Valuation([6, 4, 3, 1, 1])
# After these, 6x1 and 3x4 is the only bid that loses nothing.
PAST = sb.History([sb.Round("9x4,5.5", 5), sb.Round("2x5", 5)] * 40)


@pytest.fixture
def campaign(tmp_path):
    started = sb.Campaign.start(tmp_path / "campaign.json", VALUES, 2, past=PAST)
    assert started.next() == sb.Strategy("6x1,3x4")
    return started


def test_the_bid_stays_the_same_until_a_result_is_recorded(tmp_path):
    campaign = sb.Campaign.start(tmp_path / "c.json", sb.Valuation(range(40, 0, -1)), 4)
    first = campaign.next()
    assert sb.Campaign(campaign.path).next() == first
    campaign.record(first.demands[-1], 3)
    assert campaign.next() != first


def test_status_sums_value_and_spend(campaign):
    campaign.record(3, 3, label="Monday")
    campaign.next()
    ledger = campaign.record(auction=sb.Round("9x4,5", 5))
    assert (ledger.rounds, ledger.units, ledger.value, ledger.payment) == (2, 4, 13 + 6, 9 + 6)
    assert ledger.roi == pytest.approx(4 / 15)
    assert campaign.status() == ledger


def test_it_learns_from_clearing_prices_alone(tmp_path):
    campaign = sb.Campaign.start(tmp_path / "c.json", VALUES, 1)
    for _ in range(25):
        ((price, quantity),) = campaign.next().bids
        campaign.record(quantity * (price > 4.5), 4.5)
    assert campaign.next() == sb.Strategy("5x2")


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ({"units": 2, "price": 4}, "wins 1 at"),
        ({"units": 4, "price": 2}, "wins 5 at"),
        ({"units": 0, "price": 3}, "wins 1 to 5"),
        ({"units": 1, "price": 7}, "wins 0"),
        ({"units": 5, "price": 2, "supply": 4}, "supply"),
        ({"price": 4, "auction": sb.Round("9x4,5", 5)}, "clear at 6"),
        ({"units": 1}, "clearing price"),
        ({"units": -1, "price": 3}, "units"),
        ({"units": 1, "price": "nan"}, "price"),
    ],
)
def test_a_result_that_contradicts_the_bid_changes_nothing(campaign, result, message):
    before = campaign.path.read_bytes()
    with pytest.raises(sb.InputError, match=message):
        campaign.record(**result)
    assert campaign.path.read_bytes() == before


def test_a_skipped_auction_counts_for_nothing_and_undo_restores_the_file(campaign):
    before = campaign.path.read_bytes()
    assert campaign.skip("cancelled").to_dict()["skipped"] == 1
    assert campaign.status().rounds == 0
    with pytest.raises(sb.InputError, match="next bid first"):
        campaign.record(1, 4)
    campaign.undo()
    assert campaign.path.read_bytes() == before
    with pytest.raises(sb.InputError, match="no entries"):
        campaign.undo()


def test_starting_never_overwrites(campaign):
    with pytest.raises(sb.InputError, match="existing file"):
        sb.Campaign.start(campaign.path, VALUES, 1)
    assert campaign.status().pairs == 2


def test_a_full_disk_loses_nothing(campaign, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    before = campaign.path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(sb.InputError, match="No space"):
        campaign.record(1, 4)
    assert campaign.path.read_bytes() == before


def record_in_a_process(campaign, prelude=""):
    code = f"import os, sys, safebid as sb; {prelude}sb.Campaign(sys.argv[1]).record(1, 4)"
    return subprocess.Popen([sys.executable, "-c", code, campaign.path], stderr=subprocess.DEVNULL)


@pytest.mark.slow
def test_a_crash_while_writing_loses_nothing_and_leaves_no_lock(campaign):
    assert record_in_a_process(campaign, "os.fsync = lambda _: os._exit(9); ").wait() == 9
    assert campaign.record(1, 4).rounds == 1


@pytest.mark.slow
def test_of_several_commands_at_once_exactly_one_records_the_result(campaign):
    slowly = "import time; os.fsync = lambda _: time.sleep(0.5); "
    processes = [record_in_a_process(campaign, slowly) for _ in range(4)]
    assert sorted(process.wait() for process in processes) == [0, 1, 1, 1]
    assert campaign.status().rounds == 1


def test_a_file_of_version_1_opens_whole_and_goes_on(tmp_path):
    campaign = sb.Campaign(shutil.copy(SAMPLE, tmp_path))
    ledger = campaign.status()
    assert (ledger.values, ledger.pairs, ledger.seed) == (sb.Valuation("95x500,88x1000"), 2, 7)
    assert ledger.rules == sb.Rules(roi=0.05, tick=0.01, lot=500)
    assert (ledger.past.length, ledger.past.origin) == (3, "synthetic")
    assert [entry.label for entry in ledger.entries] == ["2026-01-08", "cancelled", None]
    assert (ledger.value, ledger.payment) == (47_500 + 135_500, 500 * Fraction("87.5") + 1500 * 80)
    assert ledger.entries[2].auction == sb.Round("85x1500,80x2000", 4000)
    assert campaign.next() == sb.Strategy("87.14x1000")
    campaign.record(0, 90)
    assert campaign.undo() == ledger
    assert sb.classify(ledger.values, campaign.skip() and campaign.next(), ledger.rules) == "undominated"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "version 4"),
        ({"format": "safebid-instance"}, "safebid-campaign"),
        ({"pending": "99x500"}, "safe"),
        ({"entries": [{"bids": "90x500", "units": 500, "price": "91"}]}, "entry 1"),
        ({"entries": [7]}, "entry 1"),
        ({"entries": 7}, "list"),
        ({"values": None}, "values"),
        ({"pairs": "many"}, "pairs"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(tmp_path, change, message):
    (tmp_path / "c.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(sb.InputError, match=message):
        sb.Campaign(tmp_path / "c.json").next()
