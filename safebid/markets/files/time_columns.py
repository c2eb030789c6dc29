"""Columns such as `from`, `block` and `timestamp`, which give an auction's time only if their cells agree.

A column headed `from`, `to`, `block` or `product`, or a `timestamp` beside a date, counts only if its cells
look like the periods of a day. Otherwise it is ignored with a note.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from safebid.markets.files.periods import covers_a_day, numbered_periods
from safebid.markets.tables.clocks import clock_of, split_ranges
from safebid.markets.tables.columns import Column, Table, varies_within
from safebid.markets.tables.dates import holds_dates, read_dates
from safebid.markets.tables.options import TableOptions

_GRID_MINUTES = 5


def with_time_columns_settled(table: Table, options: TableOptions) -> Table:
    """The table with each doubtful column either under its proper field or ignored."""
    columns = table.columns
    for name in ("start", "end"):
        if name in columns and not (_holds_times(columns[name]) or _numbers_periods(columns[name])):
            table = table.without(name)
    if "delivery" in columns and not _delivery_matters(columns):
        table = table.without("delivery")
    if "block" in columns:
        is_period = _holds_times(columns["block"], dates=False) or _numbers_periods(columns["block"])
        table = _renamed(table, "block", "period" if is_period else None)
    if "stamp" in columns:
        table = _renamed(table, "stamp", _stamp_field(columns, options))
    return table


def on_a_grid(moments: Sequence[dt.datetime]) -> bool:
    """Whether times are as round as those of a timetable, which those of single bids are not."""
    return not any(each.minute % _GRID_MINUTES or each.second or each.microsecond for each in moments)


def _renamed(table: Table, name: str, field: str | None) -> Table:
    if field is None or field in table.columns:
        return table.without(name)
    return replace(
        table, columns={field if old == name else old: each for old, each in table.columns.items()}
    )


def _holds_times(column: Column, dates: bool = True) -> bool:
    ranges = split_ranges(column.cells[:200])
    clocks = [start for start, _ in ranges if clock_of(start) or (len(start) == 4 and start.isdigit())]
    return 2 * len(clocks) > len(ranges) or (dates and holds_dates(column))


def _numbers_periods(column: Column) -> bool:
    periods = numbered_periods(column)
    return periods is not None and covers_a_day(periods)


def _delivery_matters(columns: dict[str, Column]) -> bool:
    """A day of delivery that only follows from a round's name does not date the round."""
    if "round" not in columns or columns.keys() & {"start", "period", "hour"}:
        return True
    return holds_dates(columns["delivery"]) and varies_within(columns["delivery"], columns["round"].codes)


def _stamp_field(columns: dict[str, Column], options: TableOptions) -> str | None:
    """A timestamp is the date where there is no other. Beside one, it may be a period's start, or a bid's."""
    if "date" not in columns:
        return "date"
    stamps = columns["stamp"]
    return "start" if holds_dates(stamps) and on_a_grid(read_dates(stamps, options)) else None
