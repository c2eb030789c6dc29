"""Which rows of a bid table belong to one round, and in which order the rounds were held."""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from safebid.markets.tables.columns import Column, Indices, Table, as_text, is_blank
from safebid.markets.tables.dates import date_label, instant, looks_like_date, read_dates, time_of_day
from safebid.markets.tables.options import Reading

_WHOLE = re.compile(r"(-?\d{1,30})(?:[.,]0{1,2})?", re.ASCII)
_YEAR_AND_PART = re.compile(r"\d{4}[-/ ](?:W?\d\d|Q\d)", re.ASCII)


@dataclass(frozen=True, eq=False)
class Grouping:
    """Row i is in round `rounds[i]`, counted from 0 in order of time."""

    rounds: Indices
    labels: list[str | None]


def group_rows(table: Table, reading: Reading) -> Grouping:
    """Rounds by the round column, the date column or both. With neither, the table is one round."""
    name, date, time = (table.columns.get(field) for field in ("round", "date", "time"))
    if not (name or date):
        name, time = time, None
    if name and not date and _holds_dates(name):
        name, date = None, name
    if date and name:
        return _by_name_and_date(name, date, time, reading)
    if date:
        moments, codes = _moments(date, time, reading)
        ordered = sorted({instant(moment): moment for moment in moments}.items())
        rank = {key: at for at, (key, _) in enumerate(ordered)}
        rounds = np.array([rank[instant(moment)] for moment in moments], np.intp)[codes]
        days = len({moment.date() for moment in moments})
        if days < len(ordered):
            reading.notes.append(
                f"{table.source}: each time of day counts as one auction; a round column groups them."
            )
        return Grouping(rounds, [date_label(moment) for _, moment in ordered])
    if name:
        return _by_name(name)
    return Grouping(np.zeros(len(table), np.intp), [None])


def _holds_dates(column: Column) -> bool:
    """One mistyped date must not turn the others into names, which would leave them unsorted."""
    return 2 * sum(map(looks_like_date, column.cells)) >= len(column.cells)


def _moments(date: Column, time: Column | None, reading: Reading) -> tuple[list[dt.datetime], Indices]:
    """The distinct moments, and each row's."""
    moments = read_dates(date, reading)
    if time is None:
        return moments, date.codes
    clocks = [time_of_day(cell) for cell in time.cells]
    for code, clock in enumerate(clocks):
        if clock is None and not is_blank(time.cells[code]):
            time.refuse(code, "a time such as 11:00")
    pairs, codes = np.unique(date.codes * len(clocks) + time.codes, return_inverse=True)
    days = ((moments[pair // len(clocks)], clocks[pair % len(clocks)]) for pair in pairs.tolist())
    return [dt.datetime.combine(day, clock) if clock else day for day, clock in days], codes


def _by_name(column: Column) -> Grouping:
    """Whole numbers and the likes of 2023-01 in rising order, and other names in order of appearance."""
    names = [as_text(cell) for cell in column.cells]
    if "" in names:
        column.refuse(names.index(""), "the round of this bid: a number, a name or a date")
    ordered = list(dict.fromkeys(names))
    numbers = [int(match[1]) for name in names if (match := _WHOLE.fullmatch(name))]
    if len(numbers) == len(names):
        names, ordered = list(map(str, numbers)), list(map(str, sorted(set(numbers))))
    elif all(_YEAR_AND_PART.fullmatch(name) for name in ordered):
        ordered.sort()
    rank = {name: at for at, name in enumerate(ordered)}
    # Rounds numbered 1, 2, 3, … say nothing that their positions do not.
    counting = all(name == str(at) for at, name in enumerate(ordered, 1))
    labels: list[str | None] = [None if counting else name for name in ordered]
    return Grouping(np.array([rank[name] for name in names], np.intp)[column.codes], labels)


def _by_name_and_date(name: Column, date: Column, time: Column | None, reading: Reading) -> Grouping:
    """A round is a name on a day, as in `EU` on Monday and `EU` on Tuesday."""
    names = _by_name(name)
    moments, held_at = _moments(date, time, reading)
    pairs, codes = np.unique(names.rounds * len(moments) + held_at, return_inverse=True)
    keys = []
    starts: dict[tuple[dt.date, int], dt.timedelta] = {}
    for pair in pairs.tolist():
        moment = moments[pair % len(moments)]
        keys.append(key := (moment.date(), pair // len(moments)))
        starts[key] = min(starts.get(key, dt.timedelta.max), instant(moment))
    ordered = sorted(starts, key=lambda key: (starts[key], key))
    if len(ordered) > len(names.labels):
        reading.notes.append(f"{name.source}: a {name.heading} counts as a new auction on each of its days.")
    if len(keys) > len(ordered):
        reading.notes.append(f"{name.source}: bids with the same {name.heading} and day form one auction.")
    rank = {key: at for at, key in enumerate(ordered)}
    held = Counter(day for day, _ in ordered)
    labels: list[str | None] = [
        f"{day} ({names.labels[at] or at + 1})" if names.labels[at] or held[day] > 1 else str(day)
        for day, at in ordered
    ]
    return Grouping(np.array([rank[key] for key in keys], np.intp)[codes], labels)
