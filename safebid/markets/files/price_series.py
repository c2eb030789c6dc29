"""A series of reference prices, such as the daily closes of a future."""

import datetime as dt
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from safebid.markets.files.local_times import on_the_clock
from safebid.markets.files.time_columns import with_time_columns_settled
from safebid.markets.files.timing import has_times_of_day, read_timing, time_order, with_nearest_zones
from safebid.markets.tables.amounts import Numbers
from safebid.markets.tables.columns import Table, as_text
from safebid.markets.tables.options import TableOptions, how_to_name
from uniform_price import InputError
from uniform_price.exact import show

_NO_PRICE = ("", "-", "–", ".", "n/a", "n/e", "na", "nan", "null")


def price_series(tables: Iterable[Table], options: TableOptions) -> dict[dt.date, Fraction]:
    """The prices of some tables, oldest first: by day or, if any has a time of day, by time with its zone."""
    rows = [row for table in tables for row in _priced_rows(table, options)]
    moments = [moment for moment, _, _, _ in rows]
    if has_times_of_day(moments):
        keys: list[dt.date] = [moment.replace(fold=0) for moment in with_nearest_zones(moments)]
        order = time_order(moments)
    else:
        keys = [moment.date() for moment in moments]
        order = time_order([moment.replace(tzinfo=None) for moment in moments])
    prices: dict[dt.date, Fraction] = {}
    by_instant: dict[dt.timedelta, Fraction] = {}
    for at in sorted(range(len(rows)), key=order.__getitem__):
        _, price, table, row = rows[at]
        earlier = by_instant.setdefault(order[at], price)
        if earlier != price:
            table.columns["price"].refuse_row(
                row, f"one price for {keys[at]}, and another row has {show(earlier)}"
            )
        # A time without a zone names the hour that comes twice only once. Its first price is known then.
        prices.setdefault(keys[at], price)
    return prices


def _priced_rows(table: Table, options: TableOptions) -> list[tuple[dt.datetime, Fraction, Table, int]]:
    """The time and price of each row that has a price, and where it stands. A holiday often has none."""
    column = table.columns["price"]
    priced = column.rows_where(lambda cell: as_text(cell).lower() not in _NO_PRICE)
    if not priced.any():
        column.refuse_row(0, "a price")
    table = with_time_columns_settled(table.select(np.flatnonzero(priced)), options)
    timing = read_timing(table, options)
    if timing is None:
        raise InputError(
            f"{table.source}: found no dates beside the prices, expected a date column or index; "
            + how_to_name("date")
        )
    timing.require_every_time()
    timing = on_the_clock(timing, table.source, options)
    prices = Numbers(table, ["price"], [], options).fractions("price", signed=True)
    return [
        (timing.moments[code], price or Fraction(0), table, row)
        for row, (code, price) in enumerate(zip(timing.codes.tolist(), prices, strict=True))
    ]
