"""Which rows of a bid table belong to one round, and in which order the rounds were held.

With both a round and a date column, a round is one name on one day, since the times may be those at which the
bids came in. Ranges, periods and round times that run through midnight make an auction each, whatever its
name. Dates sort by time, as do 2023-01 and 2023-Q1, whole numbers by size, and other names by appearance.
"""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from safebid.markets.files.local_times import REPEATED, on_the_clock
from safebid.markets.files.time_columns import on_a_grid
from safebid.markets.files.timing import Timing, has_times_of_day, read_timing, time_order
from safebid.markets.tables.clocks import clock_of
from safebid.markets.tables.columns import (
    Column,
    Indices,
    Table,
    as_text,
    combinations,
    is_blank,
    varies_within,
)
from safebid.markets.tables.options import TableOptions

_WHOLE = re.compile(r"(-?\d{1,30})(?:[.,]0{1,2})?", re.ASCII)
YEAR_AND_PART = re.compile(r"\d{4}[-/ ](?:W?\d\d|Q\d)", re.ASCII)
# Rows that differ in one of these are never one auction. The longest span comes first.
_SEPARATING = (
    "year",
    "month",
    "date",
    "delivery",
    "day",
    "hour",
    "period",
    "minute",
    "start",
    "end",
    "clock",
)


@dataclass(frozen=True, eq=False)
class Grouping:
    """Row i is in round `rounds[i]`, counted from 0 in order of time."""

    rounds: Indices
    labels: list[str | None]


def group_rows(table: Table, options: TableOptions) -> Grouping:
    """Rounds by their names, their times or both. With neither, the table is one round."""
    timing = read_timing(table, options)
    unused = dict(timing.unused if timing else table.columns)
    grouping = _dated(timing, unused, table.source, options) if timing else _undated(unused, len(table))
    for field in (*_SEPARATING, "round"):
        if field in unused:
            if field != "clock":  # a flag is empty where it is not set
                _refuse_gaps(unused[field], grouping)
            grouping = _split_by(grouping, unused[field], options)
    if "time" in unused and varies_within(unused["time"], grouping.rounds):
        heading = unused["time"].heading
        options.notes.append(f"{table.source}: bids of one round form one auction, whatever their {heading}.")
    return grouping


def _dated(timing: Timing, columns: dict[str, Column], source: str, options: TableOptions) -> Grouping:
    """Rounds by their times, or by their days and a column of names, which is then taken out of `columns`."""
    timing = on_the_clock(timing, source, options)
    name = next((field for field in ("round", "day", "period", "time") if field in columns), None)
    by_time = _is_timetable(timing.moments) if name == "round" else has_times_of_day(timing.moments)
    if timing.scheduled or name is None or by_time:
        return _by_time(timing, source, options)
    return _by_name_and_day(columns.pop(name), timing, options)


def _is_timetable(moments: list[dt.datetime]) -> bool:
    """Whether times are those of periods, which run round the clock, and not those at which bids came in."""
    times = {moment.time() for moment in moments}
    return on_a_grid(moments) and (len(times) >= 23 or (len(times) > 2 and dt.time.min in times))


def _undated(columns: dict[str, Column], rows: int) -> Grouping:
    """Rounds by the column that names them, which is taken out of `columns`."""
    if "day" in columns and "time" in columns and "start" not in columns:
        columns["start"] = columns.pop("time")
    field = next((field for field in ("round", *_SEPARATING[:-1], "time") if field in columns), None)
    # Rounds may be numbered afresh in each year or month.
    for longer in ("month", "year"):
        if field == "round" and longer in columns and varies_within(columns[longer], columns["round"].codes):
            field = longer
    return _by_name(columns.pop(field)) if field else Grouping(np.zeros(rows, np.intp), [None])


def _ranks(keys: Sequence[Any]) -> tuple[Indices, list[int]]:
    """The place of each key among the distinct ones in rising order, and a position of each of those."""
    positions = {key: at for at, key in enumerate(keys)}
    ordered = sorted(positions)
    rank = {key: at for at, key in enumerate(ordered)}
    return np.array([rank[key] for key in keys], np.intp), [positions[key] for key in ordered]


def _name_ranks(column: Column) -> tuple[Indices, list[str]]:
    """Whole numbers and the likes of 2023-01 in rising order, and other names in order of appearance."""
    names = [as_text(cell) for cell in column.cells]
    keys: Sequence[int | str] = [int(match[1]) for match in map(_WHOLE.fullmatch, names) if match]
    if len(keys) == len(names):
        names = list(map(str, keys))
    elif all(map(YEAR_AND_PART.fullmatch, names)):
        keys = names
    else:
        appearance = {name: at for at, name in enumerate(dict.fromkeys(names))}
        keys = [appearance[name] for name in names]
    ranks, positions = _ranks(keys)
    return ranks[column.codes], [names[at] for at in positions]


def _by_name(column: Column) -> Grouping:
    rounds, names = _name_ranks(column)
    if "" in names:
        row = int(np.argmax(rounds == names.index("")))
        column.refuse_row(row, "the round of this bid: a number, a name or a date")
    # Rounds numbered 1, 2, 3, … say nothing that their positions do not.
    counting = all(name == str(at) for at, name in enumerate(names, 1))
    return Grouping(rounds, [None if counting else name for name in names])


def _refuse_gaps(column: Column, grouping: Grouping) -> None:
    """An entry on only some rows of a round may be meant for all of them, or may start another round."""
    if not any(map(is_blank, column.cells)):
        return
    blank = column.rows_where(is_blank)
    mixed = blank & np.isin(grouping.rounds, grouping.rounds[~blank])
    if mixed.any():
        column.refuse_row(int(mixed.argmax()), "an entry, as on other rows of this round")


def _split_by(grouping: Grouping, column: Column, options: TableOptions) -> Grouping:
    """Each round cut into one for each entry of a column, which the labels then name."""
    if not varies_within(column, grouping.rounds):
        return grouping
    options.notes.append(f"{column.source}: each {column.heading} counts as an auction of its own.")
    ranks, names = _name_ranks(column)
    firsts, rounds = combinations(grouping.rounds, ranks)
    wholes = grouping.rounds[firsts].tolist()
    labels: list[str | None] = [
        f"{grouping.labels[whole] or whole + 1} ({f'{column.heading} {names[rank]}'.strip()})"
        for whole, rank in zip(wholes, ranks[firsts].tolist(), strict=True)
    ]
    return Grouping(rounds, labels)


def _by_time(timing: Timing, source: str, options: TableOptions) -> Grouping:
    """A round for each time. Periods that start together and end apart are different products."""
    timing.require_every_time()
    instants = time_order(timing.moments)
    ends = [end and _end_order(end) for end in timing.ends]
    ranks, positions = _ranks(list(zip(instants, ends, strict=True)) if any(ends) else instants)
    moments = [timing.moments[at] for at in positions]
    starting = Counter(instants[at] for at in positions)
    timed = has_times_of_day(moments)
    labels: list[str | None] = []
    for at, moment in zip(positions, moments, strict=True):
        tag, end = timing.tags[at], timing.ends[at]
        remarks = [tag] if tag else []
        if moment.fold:
            remarks.append(REPEATED)
        if end and starting[instants[at]] > 1:
            remarks.append(f"to {end}")
        shown = _time_label(moment, timing.scheduled, timed or bool(tag))
        labels.append(f"{shown} ({', '.join(remarks)})" if remarks else shown)
    if not timing.scheduled and len({moment.date() for moment in moments}) < len(moments):
        options.notes.append(f"{source}: each time of day counts as one auction; a round column groups them.")
    return Grouping(ranks[timing.codes], labels)


def _end_order(end: str) -> str:
    """Text that is equal for 9:00 and 09:00, and for 24:00 and 00:00."""
    clock = clock_of(end)
    return end if clock is None else f"{clock.elapsed.seconds or 86_400:05}"


def _time_label(moment: dt.datetime, scheduled: bool, timed: bool) -> str:
    """ISO text. A period's has no seconds, and a midnight that need not be told from a date has no time."""
    if moment.time() == dt.time.min and not (timed and (scheduled or moment.tzinfo)):
        return str(moment.date())
    to_the_minute = scheduled and not (moment.second or moment.microsecond)
    return moment.isoformat(" ", "minutes" if to_the_minute else "auto")


def _by_name_and_day(name: Column, timing: Timing, options: TableOptions) -> Grouping:
    """A round is a name on a day, as in `EU` on Monday and `EU` on Tuesday."""
    names = _by_name(name)
    instants = time_order(timing.moments)
    firsts, codes = combinations(names.rounds, timing.codes)
    keys = []
    starts: dict[tuple[dt.date, int], dt.timedelta] = {}
    for named, held_at in zip(names.rounds[firsts].tolist(), timing.codes[firsts].tolist(), strict=True):
        keys.append(key := (timing.moments[held_at].date(), named))
        starts[key] = min(starts.get(key, dt.timedelta.max), instants[held_at])
    ranks, positions = _ranks([(starts[key], key) for key in keys])
    ordered = [keys[at] for at in positions]
    if len(ordered) > len(names.labels):
        options.notes.append(f"{name.source}: a {name.heading} counts as a new auction on each of its days.")
    if len(keys) > len(ordered):
        options.notes.append(f"{name.source}: bids with the same {name.heading} and day form one auction.")
    held = Counter(day for day, _ in ordered)
    labels: list[str | None] = [
        f"{day} ({names.labels[at] or at + 1})" if names.labels[at] or held[day] > 1 else str(day)
        for day, at in ordered
    ]
    return Grouping(ranks[codes], labels)
