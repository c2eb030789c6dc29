"""Times in zones, and when a reference price was known."""

import datetime as dt
from zoneinfo import ZoneInfo

import pytest

import safebid as sb
from safebid.bidding.reference import Reference

HOUR, DAY = dt.timedelta(hours=1), dt.timedelta(days=1)
BERLIN, TOKYO = ZoneInfo("Europe/Berlin"), ZoneInfo("Asia/Tokyo")
ZONES = [dt.UTC, BERLIN, TOKYO, ZoneInfo("America/Los_Angeles"), ZoneInfo("Asia/Kolkata")]
CLOSES = {6: 69, 7: 70, 10: 71, 11: 72, 12: 99}  # by day of March 2025
MARGINS = sb.Margins("1x10")
START = dt.datetime(2025, 3, 6, tzinfo=dt.UTC)
HOURLY = {START + number * HOUR: 100 + number for number in range(200)}


def market(times, price=70):
    return sb.History(sb.Round([(price, 100)], 100, label=str(time)) for time in times)


def held(zone=None):
    return [dt.datetime(2025, 3, day, 11, tzinfo=zone) for day in (7, 10, 11)]


def written_in(zone, prices):
    return {time.astimezone(zone): price for time, price in prices.items()}


@pytest.mark.parametrize("exchange", [BERLIN, TOKYO, ZoneInfo("America/New_York")], ids=str)
@pytest.mark.parametrize("zone", ZONES, ids=str)
def test_a_days_close_counts_from_the_next_day_in_whatever_zone_its_midnight_is_written(exchange, zone):
    closes = {dt.datetime(2025, 3, day, tzinfo=exchange): price for day, price in CLOSES.items()}
    advice = sb.advise(MARGINS, market(held()), 1, reference=written_in(zone, closes), date="2025-03-12")
    assert (advice.reference[0].date(), advice.strategy) == (dt.date(2025, 3, 11), sb.Strategy("73x10"))
    assert [bid.prices[0] for bid in advice.walk_forward.bids] == [70, 71, 72]
    assert any("unclear" in each for each in advice.warnings) == (zone != exchange)


@pytest.mark.parametrize("zone", ZONES, ids=str)
@pytest.mark.parametrize("clock", [dt.time(17), dt.time(17, 30)], ids=str)
def test_a_close_stamped_at_its_own_time_is_known_the_next_morning(zone, clock):
    closes = {dt.datetime.combine(dt.date(2025, 3, day), clock, BERLIN): p for day, p in CLOSES.items()}
    advice = sb.advise(
        MARGINS, market(held(BERLIN)), reference=written_in(zone, closes), date="2025-03-12 11:00"
    )
    assert (advice.reference[1], advice.warnings) == (72, ())


@pytest.mark.parametrize("auctions", [TOKYO, dt.UTC, ZoneInfo("America/Los_Angeles")], ids=str)
@pytest.mark.parametrize("quotes", [dt.UTC, TOKYO, ZoneInfo("Asia/Kolkata")], ids=str)
def test_the_same_instants_in_any_zone_give_the_same_bid(tmp_path, auctions, quotes):
    history = market([time.astimezone(auctions) for time in held(TOKYO)])
    reference, due = written_in(quotes, HOURLY), "2025-03-12 11:00+09:00"
    # That is 02:00 in UTC, so the last price known is that of 01:00: hour 6 × 24 + 1 of the series.
    advice = sb.advise(MARGINS, history, 1, reference=reference, date=due)
    assert (advice.strategy, advice.warnings) == (sb.Strategy("246x10"), ())
    assert [bid.prices[0] for bid in advice.walk_forward.bids] == [126, 198, 222]
    campaign = sb.Campaign.start(tmp_path / "c.json", MARGINS, 1, past=history, reference=reference)
    assert campaign.next(due) == campaign.next("2025-03-12 02:00Z") == advice.strategy
    assert campaign.status().terms.reference == Reference(HOURLY)


def test_a_date_without_a_zone_is_on_the_clock_of_the_auctions(tmp_path):
    history, due = market(held(TOKYO)), "2025-03-12 11:00"
    campaign = sb.Campaign.start(tmp_path / "c.json", MARGINS, 1, past=history, reference=HOURLY)
    advice = sb.advise(MARGINS, history, 1, reference=HOURLY, date=due)
    assert campaign.next(due) == advice.strategy == sb.Strategy("246x10")


def test_a_simulation_tells_the_tracker_the_zone():
    tracker = sb.Tracker([200], 1, reference=HOURLY)
    seen = []
    tracker.observe = lambda _: seen.append(tracker.forecast().prices[0])
    sb.simulate(tracker, market(held(TOKYO)[:1]))
    assert seen == [125]


def test_times_of_which_only_some_have_a_zone_come_with_a_warning():
    advice = sb.advise(MARGINS, market(held()), reference=HOURLY, date="2025-03-12 11:00")
    assert ["have a zone" in each for each in advice.warnings] == [True]


def test_one_instant_with_two_prices_is_refused():
    with pytest.raises(sb.InputError, match="found 70 and 71, expected one price"):
        Reference({"2024-01-02 10:00+01:00": 70, "2024-01-02 09:00+00:00": 71})


def test_the_hour_that_comes_twice_keeps_its_order():
    quotes = {"2024-10-27 02:20+02:00": 1, "2024-10-27 02:50+02:00": 2, "2024-10-27 02:20+01:00": 3}
    times = ["2024-10-27 02:40+02:00", "2024-10-27 02:10+01:00", "2024-10-27 02:40+01:00"]
    assert [values.total(1) for values in sb.Margins("0x1").contexts(market(times), quotes)] == [1, 2, 3]


@pytest.mark.parametrize(
    ("every", "weekends", "days_later", "stale"),
    [
        (1, False, 3, False),
        (1, False, 4, True),
        (1, True, 1, False),
        (1, True, 2, True),
        (7, False, 7, False),
        (7, False, 10, True),
    ],
)
def test_one_missed_close_makes_the_reference_stale(every, weekends, days_later, stale):
    friday = dt.date(2022, 2, 25)
    days = [friday - number * every * DAY for number in range(14)]
    closes = {day: 88 for day in days if weekends or day.weekday() < 5}
    advice = sb.advise(MARGINS, market([friday]), reference=closes, date=friday + days_later * DAY)
    assert any("reference price is stale" in each for each in advice.warnings) == stale


@pytest.mark.parametrize("stated", [None, "Europe/Berlin"])
@pytest.mark.parametrize("zone", ZONES)
def test_midnights_that_are_read_from_a_file_count_at_the_same_instant_in_any_zone(tmp_path, zone, stated):
    # Tokyo's day ends at 15:00 UTC, so an auction at 16:00 UTC knows that day's close.
    stamps = {dt.datetime(2025, 3, day, tzinfo=TOKYO): close for day, close in CLOSES.items()}
    rows = "".join(f"{stamp.astimezone(zone).isoformat()},{close}\n" for stamp, close in stamps.items())
    (tmp_path / "p.csv").write_text(f"date,price\n{rows}")
    prices = sb.read_prices(tmp_path / "p.csv", timezone=stated)
    history = market([dt.datetime(2025, 3, 11, hour, tzinfo=dt.UTC) for hour in (14, 16)])
    assert MARGINS.contexts(history, prices) == [MARGINS.at(71), MARGINS.at(72)]
