import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from safebid.markets import read_history, read_prices, synthetic_curves, write_synthetic_curves
from uniform_price import InputError


def labels(file, times, zone, heading="date"):
    rows = "".join(f"{time},{price},1\n" for price, time in enumerate(times, 1))
    return read_history(file(f"{heading},price,supply\n{rows}"), timezone=zone).labels


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "JST", "+09:00", "UTC+9", ZoneInfo("Asia/Tokyo")])
@pytest.mark.parametrize("time", ["2031-03-04 08:00", "2031-03-03T23:00Z", "2031-03-03 18:00:00-05:00"])
def test_a_time_is_taken_to_be_in_the_zone_unless_it_states_another(file, zone, time):
    assert labels(file, [time], zone) == ("2031-03-04 08:00:00+09:00",)
    instant = dt.datetime(2031, 3, 3, 23, tzinfo=dt.UTC)
    assert read_prices({time: 5}, timezone=zone) == {instant: 5}


def test_a_heading_may_state_utc(file):
    assert labels(file, ["2031-03-03 23:00"], None, "Timestamp (UTC)") == ("2031-03-03 23:00:00+00:00",)
    assert labels(file, ["2031-03-03,23:00"], "JST", "date,time_utc") == ("2031-03-04 08:00:00+09:00",)


def test_auctions_are_kept_by_the_clocks_of_the_zone(file):
    name = file("date,price,supply\n2031-03-03 03:00Z,1,1\n2031-03-03 12:00Z,2,1\n")
    assert read_history(name, hours=12, timezone="Asia/Tokyo").clearing_prices == (1,)


def test_closes_stamped_in_utc_get_their_days_back(file):
    expected = {dt.date(2031, 3, 6): 69, dt.date(2031, 3, 7): 70}
    in_utc = {"2031-03-05 23:00Z": 69, "2031-03-06 23:00Z": 70}
    assert read_prices(in_utc, timezone="Europe/Berlin") == expected
    # A close that is stamped with its day must not seem known that morning in a zone further east.
    in_new_york = {"2031-03-06 00:00-05:00": 69, "2031-03-07 00:00-05:00": 70}
    assert read_prices(in_new_york, timezone="Europe/Berlin") == expected


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/London", "2031-10-26", 25),
        ("Europe/Helsinki", "2031-03-30", 23),
        ("Australia/Sydney", "2031-10-05", 23),
        ("America/Chicago", "2031-11-02", 25),
        ("Asia/Tokyo", "2031-03-30", 23),
    ],
)
def test_numbered_hours_follow_each_other_on_the_day_that_the_zones_clocks_change(file, zone, day, hours):
    found = labels(file, [f"{day},{hour}" for hour in range(1, hours + 1)], zone, "date,hour")
    midnight = dt.datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(zone)).astimezone(dt.UTC)
    assert [dt.datetime.fromisoformat(label[:22]) for label in found] == [
        midnight + dt.timedelta(hours=hour) for hour in range(hours)
    ]


def test_the_hour_that_comes_twice_gets_both_offsets(file):
    found = labels(file, [f"2031-10-26 0{hour}:00" for hour in (1, 2, 2, 3)], "Europe/Berlin")
    assert [label[11:] for label in found] == [
        "01:00:00+02:00",
        "02:00:00+02:00",
        "02:00:00+01:00",
        "03:00:00+01:00",
    ]


def test_a_period_that_ends_as_clocks_go_forward_starts_before_that(file):
    found = labels(file, ["2031-03-30 01:45", "2031-03-30 03:00", "2031-03-30 03:15"], "Europe/Berlin", "end")
    assert [label[11:] for label in found] == ["01:30+01:00", "01:45+01:00", "03:00+02:00"]


def test_curves_and_saved_histories_take_the_zone_too():
    write_synthetic_curves("curves", days=1)
    history = read_history("curves", timezone="Asia/Tokyo")
    assert history.labels[25] == "2030-01-01 12:30+09:00"
    assert read_history(synthetic_curves(days=1), timezone="Asia/Tokyo") == history
    assert read_history(history, timezone="UTC").labels[25] == "2030-01-01 03:30+00:00"


def test_days_have_no_zone_and_a_note_says_so(file):
    history = read_history(file("date,price,supply\n2031-03-03,1,1\n"), timezone="Asia/Tokyo")
    assert history.labels == ("2031-03-03",)
    assert history.notes == ("`timezone` had no effect: the input has no times of day.",)


@pytest.mark.parametrize("zone", ["Tokyo", "", "Europe", "+25:00", "+01:75", 9])
def test_an_unknown_zone_is_refused(file, zone):
    with pytest.raises(InputError, match=r"^timezone: found .* expected a zone such as Europe/Berlin"):
        labels(file, ["2031-03-03 11:00"], zone)


def test_times_that_the_zone_does_not_have_are_refused(file):
    with pytest.raises(InputError, match="found 2031-03-30 02:30:00, expected a time that the clocks of"):
        labels(file, ["2031-03-30 02:30"], "Europe/Berlin")
    with pytest.raises(InputError, match="found 25 hours on 2031-10-26"):
        labels(file, [f"2031-10-26,{hour}" for hour in range(1, 26)], "Asia/Tokyo", "date,hour")
