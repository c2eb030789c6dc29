"""A ledger of what happened, and the strict reading of its file."""

import json
import re
import shutil
from pathlib import Path

import pytest

import safebid as sb

SAMPLES = Path(__file__).parents[2] / "samples"
CAMPAIGNS = sorted(SAMPLES.rglob("campaign-*.json"))


@pytest.fixture
def campaign(tmp_path):
    return sb.Campaign.start(tmp_path / "c.json", "10x2,6x2", 2, total_units=40, horizon=10)


def reformatted(campaign):
    """Without its checksum, the file is checked in full."""
    Path(campaign.path).write_text(json.dumps(json.loads(Path(campaign.path).read_text("utf-8"))))
    return campaign.status()


@pytest.mark.parametrize(
    ("submitted", "price", "warning"),
    [("7x4", 5, None), ("9x4", 5, "could have made it break"), ("9x4", 9, "it broke your RoI")],
)
def test_the_submitted_bid_is_recorded_beside_the_advised_one(campaign, submitted, price, warning):
    advised = campaign.next()
    ledger = campaign.record(4, price, submitted=submitted)
    assert (ledger.last_entry.strategy, ledger.last_entry.advised) == (sb.Strategy(submitted), advised)
    assert (ledger.value, ledger.payment) == (32, 4 * price)
    assert [warning in each for each in campaign.warnings() if "unsafe" in each] == [True] * bool(warning)
    assert reformatted(campaign) == ledger
    assert campaign.undo().pending == advised


def test_the_result_must_fit_the_submitted_bid(campaign):
    campaign.next()
    with pytest.raises(sb.InputError, match="the bid 7x1 wins 1"):
        campaign.record(4, 5, submitted="7x1")


def test_a_bid_made_without_asking_can_be_recorded_even_past_a_total(campaign):
    assert campaign.record(50, 1, submitted="1x50").units == 50
    assert any("A total is passed" in each for each in campaign.warnings())
    assert campaign.next() == sb.Strategy()


def test_a_withdrawn_bid_uses_up_no_auction(campaign):
    before = campaign.path.read_bytes()
    campaign.next("2024-01-02")
    with pytest.raises(sb.InputError, match="withdraw the bid"):
        campaign.next("2024-01-03")
    assert campaign.withdraw().pending is None
    assert campaign.path.read_bytes() == before
    with pytest.raises(sb.InputError, match="no bid"):
        campaign.withdraw()
    assert campaign.next("2024-01-03")


def test_changed_totals_pace_the_next_bid_and_leave_the_last_one_recordable(campaign):
    assert campaign.next().demands[-1] == 4
    assert campaign.set_totals(total_units=20).pending is None
    assert campaign.import_history(reference={"2024-01-02": 5}).pending is None
    assert campaign.record(4, 1).units == 4
    campaign.set_totals(horizon=9)
    assert campaign.next().demands[-1] == (20 - 4) // (9 - 1)
    terms = campaign.set_totals(total_units="none", total_budget=70).terms
    assert (terms.totals.units, terms.totals.budget, terms.horizon) == (None, 70, 9)
    assert campaign.set_totals(total_budget="none").terms.horizon is None


@pytest.mark.parametrize("change", [{}, {"total_units": -1}, {"horizon": 0}, {"total_budget": "much"}])
def test_bad_totals_change_nothing(campaign, change):
    before = campaign.path.read_bytes()
    with pytest.raises(sb.InputError, match=r"total|horizon"):
        campaign.set_totals(**change)
    assert campaign.path.read_bytes() == before


def test_a_label_that_an_earlier_entry_has_is_flagged(campaign):
    flagged = []
    for label in ("monday", None, None, "tuesday", "monday"):
        campaign.next()
        campaign.record(0, 11, label=label)
        flagged.append(any("Entry 1 has the label" in each for each in campaign.warnings()))
    assert flagged == [False] * 4 + [True]


def test_a_file_of_version_3_opens_whole(tmp_path):
    campaign = sb.Campaign(shutil.copy(SAMPLES / "campaign-v3.json", tmp_path))
    ledger = campaign.status()
    [entry] = ledger.entries
    assert (entry.strategy, entry.values) == (sb.Strategy("90x1500"), sb.Valuation("86x500,79x1000"))
    assert (str(entry.date), ledger.value, ledger.payment) == ("2026-01-07 11:00:00+09:00", 122_000, 124_500)
    assert (ledger.terms.totals.units, ledger.terms.totals.budget, ledger.withdrawn) == (6000, 500_000, True)
    assert reformatted(campaign) == ledger
    assert campaign.undo().open_bid.strategy == entry.advised


@pytest.mark.slow
@pytest.mark.parametrize("sample", CAMPAIGNS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_every_earlier_file_becomes_version_3_and_loses_nothing(tmp_path, sample):
    campaign = sb.Campaign(shutil.copy(sample, tmp_path))
    before = campaign.status()
    assert reformatted(campaign) == before
    campaign.next()
    campaign.record(0, 999, submitted=[])
    after = campaign.undo()
    assert json.loads(Path(campaign.path).read_text("utf-8"))["version"] == 3
    assert (after.terms, after.past, after.tally) == (before.terms, before.past, before.tally)
    assert (after.learner, list(after.rows())) == (before.learner, list(before.rows()))


@pytest.mark.parametrize(
    "name", ["campaign-v1.json", "campaign-v2.json", "campaign-v3.json", "campaign-v3-pay-as-bid.json"]
)
def test_any_key_that_is_misspelt_or_repeated_is_refused_by_name(tmp_path, name):
    text, path = (SAMPLES / name).read_text("utf-8"), tmp_path / "c.json"
    keys = [key for key in re.finditer(r'"(\w+)": ', text) if key[1] not in ("format", "version")]
    assert len(keys) > 25
    for key in keys:
        for edited, named in ((f'"{key[1].title()}": ', key[1].title()), (f"{key[0]}null, {key[0]}", key[1])):
            path.write_text(text[: key.start()] + edited + text[key.end() :])
            with pytest.raises(sb.InputError, match=f"the key '{named}'"):
                sb.Campaign(path).status()


@pytest.mark.parametrize(
    ("name", "old", "new", "key"),
    [
        ("campaign-v1.json", '"pairs"', '"total_units": 5, "pairs"', "total_units"),
        ("campaign-v1.json", '"skipped"', '"values": "9", "skipped"', "values"),
        ("campaign-v2.json", '"units": 500', '"advised": "1x500", "units": 500', "advised"),
        ("campaign-v2.json", '"skipped"', '"units": 500, "skipped"', "units"),
        ("campaign-v2.json", '"pending_for": {', '"pending_for": {"units": 5, ', "units"),
    ],
)
def test_a_key_that_would_be_ignored_where_it_stands_is_refused(tmp_path, name, old, new, key):
    (tmp_path / "c.json").write_text((SAMPLES / name).read_text("utf-8").replace(old, new))
    with pytest.raises(sb.InputError, match=f"the key '{key}'"):
        sb.Campaign(tmp_path / "c.json").status()
