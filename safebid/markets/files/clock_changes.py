"""Days of 23 and 25 hours, in tables that give local times without a zone.

The hour that comes twice is told apart by a zone or offset, by numbers that run to 25, by a mark (3A and 3B),
by a DST column, by quarter-hours that start over, or by having exactly twice the rows of every other hour.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from safebid.markets.tables.columns import Indices, run_starts
from safebid.markets.tables.zones import comes_twice, day_length

_SUNDAY = 6
# Some Sunday of a month, as (month, its earliest day).
_FIRST_IN_APRIL, _LAST_IN_OCTOBER, _FIRST_IN_NOVEMBER = (4, 1), (10, 25), (11, 1)
_SECOND_IN_MARCH, _LAST_IN_MARCH, _LAST_IN_SEPTEMBER = (3, 8), (3, 25), (9, 24)


def _is_one_of(day: dt.date, *sundays: tuple[int, int]) -> bool:
    return day.weekday() == _SUNDAY and any(day.month == m and 0 <= day.day - d < 7 for m, d in sundays)


def clocks_go_back(day: dt.date) -> bool:
    """Whether they do in Europe, North America, Australia or New Zealand."""
    return _is_one_of(day, _LAST_IN_OCTOBER, _FIRST_IN_NOVEMBER, _FIRST_IN_APRIL)


def clocks_go_forward(day: dt.date) -> bool:
    """Whether they do in Europe, North America or New Zealand."""
    return _is_one_of(day, _LAST_IN_MARCH, _SECOND_IN_MARCH, _LAST_IN_SEPTEMBER)


def changing_hour(day: dt.date, minutes: int) -> int:
    """The hour that is left out or comes twice, in a market with periods of some minutes.

    It starts at 02:00, but at 01:00 in a North American autumn and in Britain, whose market is half-hourly.
    """
    british = minutes == 30 and _is_one_of(day, _LAST_IN_MARCH, _LAST_IN_OCTOBER)
    return 1 if british or _is_one_of(day, _FIRST_IN_NOVEMBER) else 2


def repeated_rows(
    moments: Sequence[dt.datetime], codes: Indices, marks: Indices, zone: dt.tzinfo | None
) -> tuple[NDArray[np.bool_], dict[dt.date, bool]]:
    """The rows that belong to the second run of an hour, and for each day in doubt whether one was found.

    Row i is at `moments[codes[i]]`, and `marks` differ where the table's other time columns do.
    """
    repeated = np.zeros(len(codes), bool)
    days: dict[dt.date, list[int]] = defaultdict(list)
    dates = [moment.date() for moment in moments]
    long_days = {day for day in set(dates) if _is_long_day(day, zone)}
    for code, day in enumerate(dates):
        if day in long_days:
            days[day].append(code)
    found = {}
    for day, own in days.items():
        night = sorted({moments[code].hour for code in own if _may_come_twice(moments[code], zone)})
        if not night or any(moments[code].tzinfo or moments[code].fold for code in own):
            continue
        rows = np.flatnonzero(np.isin(codes, own))
        if moments[codes[0]].date() > moments[codes[-1]].date() or moments[codes[rows[-1]]].hour == 0:
            rows = rows[::-1]  # the table runs backwards in time
        minute_of = np.zeros(len(moments), np.intp)
        minute_of[own] = [60 * moments[code].hour + moments[code].minute for code in own]
        minutes = minute_of[codes[rows]]
        second_runs = [run for hour in night if (run := _second_run(minutes, marks[rows], hour)) is not None]
        found[day] = len(second_runs) == 1
        if found[day]:
            repeated[rows[second_runs[0]]] = True
    return repeated, found


def _is_long_day(day: dt.date, zone: dt.tzinfo | None) -> bool:
    return day_length(day, zone) > dt.timedelta(1) if zone else clocks_go_back(day)


def _may_come_twice(moment: dt.datetime, zone: dt.tzinfo | None) -> bool:
    return comes_twice(moment, zone) if zone else moment.hour in (1, 2, 3)


def _second_run(minutes: Indices, marks: Indices, hour: int) -> Indices | None:
    """The positions, among a day's rows, at which an hour evidently runs for the second time."""
    inside = minutes // 60 == hour
    own, others = np.flatnonzero(inside), minutes[~inside]
    times, firsts, groups = np.unique(minutes[own], return_index=True, return_inverse=True)
    # Another column tells two auctions apart at each time of this hour, and nowhere else.
    marked = own[marks[own] != marks[own[firsts]][groups]]
    twice_marked = len(set(zip(minutes.tolist(), marks.tolist(), strict=True))) - len(set(minutes.tolist()))
    if twice_marked:
        return marked if twice_marked == len(times) == len(set(minutes[marked].tolist())) else None
    other_runs = run_starts(others)
    if len(other_runs) > len(set(others.tolist())):
        return None  # the rows of an auction do not stand together, so their order says nothing
    # The quarter-hours start over.
    runs = run_starts(minutes[own])
    if len(times) > 1 and minutes[own[runs]].tolist() == 2 * times.tolist():
        return own[runs[len(times)] :]
    # The hour has exactly twice the rows of every other.
    sizes = set(np.diff(other_runs, append=len(others)).tolist())
    if len(times) == 1 and len(other_runs) > 1 and sizes == {len(own) / 2}:
        return own[len(own) // 2 :]
    return None
