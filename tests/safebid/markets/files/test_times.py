"""Time as people write it. Each auction here has one bid, whose price is its place in order of time."""

import datetime as dt

import pandas as pd
import pytest

from safebid.markets import read_history
from uniform_price import History, InputError, Round


@pytest.fixture
def read(file):
    def read(header, keys, *, backwards=False, **options):
        rows = [f"{key};{price}" for price, key in enumerate(keys, 1)]
        text = "\n".join([f"{header};price", *rows[:: -1 if backwards else 1]])
        return read_history(file(text), supply=1, **options)

    return read


def in_order(history, auctions):
    return list(history.clearing_prices) == list(range(1, auctions + 1))


def clocks(history):
    return [f"{time:%H:%M}" for time in history.times]


def twelve(hour):
    return f"{(hour - 1) % 12 + 1}:00", "AM" if hour % 24 < 12 else "PM"


RANGES = {
    "tight": lambda h: f"{h:02}:00-{(h + 1) % 24:02}:00",
    "to 24:00": lambda h: f"{h:02}:00-{h + 1:02}:00",
    "spaced": lambda h: f"{h:02}:00 - {(h + 1) % 24:02}:00",
    "en dash": lambda h: f"{h}:00–{h + 1}:00",
    "seconds": lambda h: f"{h:02}:00:00-{h:02}:59:59",
    "word": lambda h: f"{h}:00 to {h + 1}:00",
    "hours alone": lambda h: f"{h:02} - {h + 1:02}",
    "dots": lambda h: f"{h}.00-{h + 1}.00 Uhr",
    "french": lambda h: f"{h}h-{h + 1}h",
    "no colon": lambda h: f"{h:02}00-{h + 1:02}00",
    "zone": lambda h: f"{h:02}:00-{h + 1:02}:00 CEST",
    "am and pm": lambda h: "{} {} - {} {}".format(*twelve(h), *twelve(h + 1)),
    "pm once": lambda h: "{}-{} {}".format(twelve(h)[0], *twelve(h + 1)),
}
HOURS = [f"{hour:02}:00" for hour in range(24)]


@pytest.mark.parametrize("spell", RANGES.values(), ids=RANGES)
@pytest.mark.parametrize("heading", ["time", "Hour", "period", "Delivery period"])
def test_two_days_of_ranges_are_48_auctions_ordered_by_their_starts(read, heading, spell):
    keys = [f"2025-06-0{day};{spell(hour)}" for day in (1, 2) for hour in range(24)]
    history = read(f"date;{heading}", keys, backwards=True)
    assert in_order(history, 48)
    assert clocks(history) == HOURS * 2


@pytest.mark.parametrize(
    "spelling",
    [
        "{0:%Y-%m-%d %H:%M}-{1:%H:%M}",
        "{0:%Y-%m-%dT%H:%M}-{1:%H:%M}",
        "{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M}",
        "{0:%Y-%m-%dT%H:%MZ}/{1:%Y-%m-%dT%H:%MZ}",
    ],
)
@pytest.mark.parametrize("heading", ["date", "MTU (CET/CEST)", "round", "delivery_start", "time"])
def test_a_range_may_stand_in_one_cell_with_its_date(read, heading, spelling):
    times = [dt.datetime(2025, 6, 1) + dt.timedelta(hours=hour) for hour in range(49)]
    history = read(heading, [spelling.format(*times[at : at + 2]) for at in range(48)], backwards=True)
    assert in_order(history, 48)
    assert history.times == tuple(times[:48])


@pytest.mark.parametrize("spelling", ["{}:00-0{}:00", "{}-0{}:00"])
def test_an_offset_west_of_greenwich_is_no_range(read, spelling):
    times = [("00:30", 4), ("01:00", 4), ("01:30", 4), ("01:00", 5), ("01:30", 5), ("13:00", 5)]
    history = read(
        "date", [spelling.format(f"2025-11-02 {time}", west) for time, west in times], backwards=True
    )
    assert in_order(history, 6)


def test_products_that_start_together_are_different_auctions(read):
    history = read("date;time", ["2025-06-01;12:00-12:15", "2025-06-01;12:00-13:00"])
    assert history.labels == ("2025-06-01 12:00 (to 12:15)", "2025-06-01 12:00 (to 13:00)")


@pytest.mark.parametrize(
    ("heading", "spelling", "first", "periods"),
    [
        ("hour", "{}", 1, 24),
        ("hour", "{}", 0, 24),
        ("Hour Ending", "HE{:02}", 1, 24),
        ("Hour Ending", "{:02}:00", 1, 24),
        ("Stunde", "H{}", 1, 24),
        ("time", "{}", 1, 24),
        ("period", "{}", 1, 24),
        ("Settlement Period", "{}", 1, 48),
        ("slot", "{}", 0, 48),
        ("interval", "{}", 1, 96),
        ("quarter_hour", "Q{}", 1, 96),
    ],
)
def test_numbered_periods_beside_the_date_start_at_their_time(read, heading, spelling, first, periods):
    keys = [f"2025-06-0{day};{spelling.format(first + at)}" for day in (1, 2) for at in range(periods)]
    history = read(f"date;{heading}", keys, backwards=True)
    assert in_order(history, 2 * periods)
    start, step = dt.datetime(2025, 6, 1), dt.timedelta(days=1) / periods
    assert history.times == tuple(start + at * step for at in range(2 * periods))


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("date;hour;quarter", lambda t: f"{t:%F};{t.hour + 1};{t.minute // 15 + 1}"),
        ("date;hour;minute", lambda t: f"{t:%F};{t.hour};{t.minute}"),
        ("date;period", lambda t: f"{t:%F};H{t.hour + 1}Q{t.minute // 15 + 1}"),
        ("date;hour;period", lambda t: f"{t:%F};{t.hour + 1};{4 * t.hour + t.minute // 15 + 1}"),
        ("date;hour;time", lambda t: f"{t:%F};{t.hour + 1};{t:%H:%M}"),
        ("year;month;day;time", lambda t: f"{t.year};{t.month};{t.day};{t:%H:%M}"),
        ("auction;date;from;to", lambda t: f"DA;{t:%F};{t:%H:%M};{t + dt.timedelta(minutes=15):%H:%M}"),
        ("trade date;delivery start", lambda t: f"{t - dt.timedelta(1):%F};{t}"),
        ("trade date;delivery day;slot", lambda t: f"2025-05-01;{t:%F};{4 * t.hour + t.minute // 15 + 1}"),
        ("auction;date;time", lambda t: f"DA;{t:%F};{t:%H%M}"),
        ("date;timestamp", lambda t: f"{t:%F};{t}"),
        ("date;block", lambda t: f"{t:%F};{4 * t.hour + t.minute // 15 + 1}"),
        ("date;product", lambda t: f"{t:%F};H{t.hour + 1:02}Q{t.minute // 15 + 1}"),
        ("interval ending", lambda t: f"{t + dt.timedelta(minutes=15)}"),
    ],
)
def test_quarter_hours_are_read_from_any_columns_that_give_them(read, header, spell):
    times = tuple(dt.datetime(2025, 5, 31) + dt.timedelta(minutes=15 * at) for at in range(192))
    history = read(header, map(spell, times), backwards=True)
    assert in_order(history, 192)
    assert history.times == times


def test_a_market_may_change_from_hours_to_quarter_hours(read):
    keys = [f"2025-09-30;{n}" for n in range(1, 25)] + [f"2025-10-01;{n}" for n in range(1, 97)]
    assert clocks(read("date;period", keys))[22:26] == ["22:00", "23:00", "00:00", "00:15"]


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("date;slot", ["2025-06-01;1", "2025-06-01;2", "2025-06-02;1"]),
        ("date;period", ["2025-06-01;base", "2025-06-01;peak", "2025-06-02;base"]),
        ("date;hour", ["2025-06-01;night", "2025-06-01;noon", "2025-06-02;night"]),
        ("auction;date;period", ["DA;2025-06-01;1", "DA;2025-06-01;2", "DA;2025-06-02;1"]),
        ("day;hour", ["1;1", "1;2", "2;1"]),
        ("day;time", ["1;10:00", "1;11:00", "2;10:00"]),
        ("round;slot", ["1;1", "1;2", "2;1"]),
        ("year;round", ["2024;1", "2024;2", "2025;1"]),
        ("hour", ["1", "2", "3"]),
    ],
)
def test_periods_whose_time_is_unknown_are_still_told_apart(read, header, keys):
    history = read(header, keys)
    assert in_order(history, 3)
    assert len(set(history.labels)) in (1, 3)


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("round;block", ["1;1", "1;2"]),
        ("round;from", ["1;Ann", "1;Bo"]),
        ("round;delivery date", ["1;soon", "1;soon"]),
        ("date;timestamp", ["2025-06-01;2025-06-01 10:00:07", "2025-06-01;2025-06-01 10:41:00"]),
        ("round;time", ["1;10:00", "1;10:15"]),
    ],
)
def test_a_column_about_single_bids_splits_no_auction_and_is_named(read, header, keys):
    history = read(header, keys)
    assert len(history) == 1
    assert header.partition(";")[2] in history.notes[0]


def test_a_period_on_only_some_rows_is_refused(read):
    with pytest.raises(InputError, match="row 3, column hour: found an empty cell"):
        read("date;hour", ["2025-06-01;1", "2025-06-01;", "2025-06-01;2"])


LONG_DAY = [*HOURS[:3], *HOURS[2:]]
AUTUMNS = {
    "1 to 25": ("hour", range(1, 26)),
    "0 to 24": ("hour", range(25)),
    "3A and 3B": ("hour", [1, 2, "3A", "3B", *range(4, 25)]),
    "3 twice": ("hour", [1, 2, 3, *range(3, 25)]),
    "marked": ("time", [*HOURS[:2], "02:00A", "02:00B", *HOURS[3:]]),
    "twice": ("time", LONG_DAY),
    "ranges": ("time", [f"{hour}-{int(hour[:2]) + 1:02}:00" for hour in LONG_DAY]),
    "offsets": ("time", [f"{hour}+0{2 - (at > 2)}:00" for at, hour in enumerate(LONG_DAY)]),
    "zones at the change": ("time", [*HOURS[:2], "02:00 (CEST)", "02:00 (CET)", *HOURS[3:]]),
    "flag": ("time;DST flag", [f"{hour};{'NY'[at == 3]}" for at, hour in enumerate(LONG_DAY)]),
    "time and hour": ("time;hour", [f"{hour};{at}" for at, hour in enumerate(LONG_DAY, 1)]),
}


@pytest.mark.parametrize(("heading", "cells"), AUTUMNS.values(), ids=AUTUMNS)
@pytest.mark.parametrize("backwards", [False, True])
def test_the_day_on_which_clocks_go_back_has_25_auctions(read, heading, cells, backwards):
    history = read(f"date;{heading}", [f"2025-10-26;{cell}" for cell in cells], backwards=backwards)
    assert in_order(history, 25)
    assert clocks(history) == LONG_DAY
    assert len(set(history.labels)) == 25


@pytest.mark.parametrize("numbered", [False, True])
def test_the_repeated_quarter_hours_follow_the_first_ones_also_among_other_files(read, file, numbered):
    times = [f"{hour[:2]}:{minute:02}" for hour in LONG_DAY for minute in range(0, 60, 15)]
    read("date;period", [f"2025-10-26;{cell}" for cell in (range(1, 101) if numbered else times)])
    history = read_history(file("date,price\n2025-10-27,101\n", "later.csv"), "t.csv", supply=1)
    assert in_order(history, 101)
    assert clocks(history)[:100] == times


def test_an_hour_that_may_have_come_twice_is_not_merged_silently(file):
    rows = "".join(f"2025-10-26,{hour},1\n" * size for hour, size in zip(HOURS, [1, 2, 5, 3], strict=False))
    notes = read_history(file("date,time,price\n" + rows), supply=1).notes
    assert "if clocks went back on 2025-10-26, the hour that came twice was read as one" in notes[0]


@pytest.mark.parametrize("hours", [range(1, 24), [1, 2, *range(4, 25)]])
def test_the_day_on_which_clocks_go_forward_has_no_two_o_clock(read, hours):
    assert clocks(read("date;hour", [f"2025-03-30;{hour}" for hour in hours])) == HOURS[:2] + HOURS[3:]


STAMPS = pd.date_range("2025-06-01 23:00", periods=3, freq="h")
INDEXES = {
    "named": STAMPS.rename("delivery_start"),
    "named anything": STAMPS.rename("ts"),
    "named as another column": STAMPS.rename("price"),
    "zoned": STAMPS.tz_localize("America/New_York"),
    "periods": STAMPS.to_period("h"),
    "objects": pd.Index(STAMPS.to_pydatetime(), dtype=object),
    "text": STAMPS.astype(str),
    "categories": pd.CategoricalIndex(STAMPS),
    "arrow": STAMPS.astype("timestamp[s][pyarrow]"),
    "intervals": pd.interval_range(STAMPS[0], periods=3, freq="h"),
    "date and hour": pd.MultiIndex.from_arrays([STAMPS.date, STAMPS.hour], names=["when", "hour"]),
    "date and time": pd.MultiIndex.from_arrays([STAMPS.date, STAMPS.time]),
    "date and offset": pd.MultiIndex.from_arrays([STAMPS.normalize(), STAMPS - STAMPS.normalize()]),
    "date and range": pd.MultiIndex.from_arrays([STAMPS.date, ["23:00-24:00", "0:00-1:00", "1:00-2:00"]]),
    "time and bid": pd.MultiIndex.from_arrays([STAMPS, [0, 0, 0]]),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_an_index_of_any_name_or_kind_gives_a_round_for_each_time(index):
    frame = pd.DataFrame({"price": [1, 2, 3], "quantity": 1, "supply": 1}, index=index)
    history = read_history(frame.iloc[[2, 0, 1, 0]])
    assert in_order(history, 3)
    assert history.times == tuple(STAMPS)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([dt.date(2025, month, 1) for month in (1, 2, 3)]),
        pd.period_range("2025-01", periods=3, freq="M"),
    ],
)
def test_an_index_of_days_or_months_gives_dates(index):
    history = read_history(pd.DataFrame({"price": [1, 2, 3]}, index=index), supply=1)
    assert history.labels == ("2025-01-01", "2025-02-01", "2025-03-01")


def test_an_index_of_months_in_text_names_the_rounds():
    frame = pd.DataFrame({"price": [2, 1]}, index=["2025-01", "2024-12"])
    assert read_history(frame, supply=1).labels == ("2024-12", "2025-01")


def test_an_index_of_hours_counts_beside_a_column_of_days():
    frame = pd.DataFrame({"price": [1, 2, 3], "date": STAMPS.date}, index=STAMPS)
    assert read_history(frame, supply=1).times == tuple(STAMPS)


def test_an_index_that_may_name_the_auctions_is_not_ignored_silently():
    frame = pd.DataFrame({"price": [1, 2, 3]}, index=pd.Index(["a", "a", "b"], name="tender"))
    assert "ignored the column 'index tender'" in read_history(frame, supply=1).notes[0]
    stacked = pd.concat([pd.DataFrame({"price": [1, 2]})] * 2, keys=[1, 2])
    assert "ignored the columns 'index', 'index'" in read_history(stacked, supply=1).notes[0]
    assert len(read_history(stacked.rename_axis(["auction", None]), supply=1)) == 2


@pytest.mark.parametrize("keys", [range(3), STAMPS, STAMPS.to_period("h")])
def test_an_index_may_repeat_a_column(keys):
    frame = pd.DataFrame({"round": keys, "price": [1, 2, 3]}, index=pd.Index(keys, name="round"))
    history = read_history(frame, supply=1)
    assert in_order(history, 3)
    assert not any("ignored" in note for note in history.notes)


WEEK = [dt.datetime(2025, 6, 2) + dt.timedelta(minutes=30 * at) for at in range(7 * 48)]
TIMED = History([Round("1", 1, label=f"{time:%F %H:%M}") for time in WEEK])


@pytest.mark.parametrize(
    ("options", "keeps"),
    [
        ({"hours": 0}, lambda t: t.hour == 0),
        ({"hours": "9-11, 20"}, lambda t: t.hour in (9, 10, 11, 20)),
        ({"hours": "22-1"}, lambda t: t.hour in (22, 23, 0, 1)),
        ({"half_hours": [1, 26, 48]}, lambda t: f"{t:%H:%M}" in ("00:00", "12:30", "23:30")),
        ({"weekdays": "Mon-Fri"}, lambda t: t.day <= 6),
        ({"weekdays": ["weekend"]}, lambda t: t.day >= 7),
        ({"weekdays": 0, "hours": range(12)}, lambda t: t.day == 2 and t.hour < 12),
    ],
)
def test_some_half_hours_hours_or_weekdays_can_be_kept(options, keeps):
    history = read_history(TIMED, **options)
    assert history.times == tuple(filter(keeps, WEEK))
    assert history.notes[0].startswith(f"Left out {len(WEEK) - len(history)} auctions")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hours": 24}, "hours: found 24, expected hours from 0 to 23"),
        ({"hours": []}, "hours: found none"),
        ({"half_hours": "0-3"}, "half_hours: found '0-3'"),
        ({"weekdays": "1-5"}, "weekdays: found '1-5', expected days such as mon-fri"),
        ({"weekdays": "s"}, "weekdays: found 's'"),
        ({"hours": 0}, "found no time of day, expected times to apply `hours` to"),
        ({"weekdays": "sun"}, r"found no auctions.*on other days of the week"),
    ],
)
def test_a_choice_of_times_that_cannot_be_met_is_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read("date", ["2025-06-02"], **options)


@pytest.mark.parametrize(
    ("headings", "later", "earlier"),
    [
        ("time", "2024-01-13 1pm-2pm", "2024-01-13 11am-12pm"),
        ("date", "2024-01-13 13-14", "2024-01-13 11-12"),
        ("date", "13.01.2024 13.00-14.00", "13.01.2024 11.00-12.00"),
        ("date,hours", "2024-01-13,13:00-14:00", "2024-01-13,11:00-12:00"),
        ("Datum,Zeitraum", "2024-01-13,13:00-14:00", "2024-01-13,11:00-12:00"),
        ("date,start hour", "2024-01-13,13", "2024-01-13,11"),
    ],
)
def test_short_ranges_after_a_date_and_rarer_headings_give_the_hour(tmp_path, headings, later, earlier):
    (path := tmp_path / "bids.csv").write_text(f"{headings},price\n{later},9\n{earlier},7\n")
    history = read_history(path, supply=1)
    assert [time.hour for time in history.times] == [11, 13] and list(history.clearing_prices) == [7, 9]


def test_the_note_on_an_ignored_column_says_that_a_date_is_one_auction(tmp_path):
    (path := tmp_path / "bids.csv").write_text("date,zone,price\n2024-01-13,north,9\n2024-01-13,south,7\n")
    assert "rows of the same date and time are one auction" in read_history(path, supply=1).notes[0]
