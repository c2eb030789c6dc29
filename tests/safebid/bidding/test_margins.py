import datetime as dt
import pickle

import pytest

import safebid as sb

HISTORY = sb.History(sb.Round([(80, 9)], 9, label=f"2023-01-{day}") for day in (10, 11, 12))


@pytest.mark.parametrize("given", ["5x50,-2x100", " +5x50, −2x100", [(5, 50), (-2.0, 100)]])
def test_margins_are_added_to_the_reference_price(given):
    margins = sb.Margins(given)
    assert margins.at(80) == sb.Valuation("85x50,78x100")
    assert margins.at(1) == sb.Valuation("6x50")
    assert sb.Margins(str(margins)) == margins == pickle.loads(pickle.dumps(margins))


@pytest.mark.parametrize(
    ("given", "message"),
    [("-2x5,5x5", "rises"), ("", "item 1"), ([], "none"), ("--2", "item 1"), ("5x0", "units")],
)
def test_bad_margins_are_refused(given, message):
    with pytest.raises(sb.InputError, match=message):
        sb.Margins(given)


def test_each_auction_is_valued_at_the_close_of_the_day_before():
    reference = {"2023-01-09": 80, "2023-01-10": -1, "2023-01-12": 99, "2023-01-11": None}
    assert sb.Margins("5x2").contexts(HISTORY, reference) == [sb.Valuation(f"{v}x2") for v in (85, 4, 4)]
    with pytest.raises(sb.InputError, match="no price before 2023-01-10"):
        sb.Margins("5x2").contexts(HISTORY, {"2023-01-10": 80})
    with pytest.raises(sb.InputError, match="no value above 0"):
        sb.Margins("1x2").contexts(HISTORY, reference)


def test_the_tracker_takes_a_negative_reference_price_and_a_plain_date():
    tracker = sb.Tracker([6, 4], 1, reference={"2023-01-09": -3})
    tracker.announce(dt.date(2023, 1, 10))
    assert tracker.propose() == sb.Strategy("5x2")
