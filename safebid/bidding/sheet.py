"""Saving bids as a sheet."""

import datetime as dt
from collections.abc import Iterable
from fractions import Fraction

from uniform_price import Strategy
from uniform_price.exact import exact_text, power_of_ten_below
from uniform_price.support.files import FilePath, require_writable, write_text


def write_sheet(strategy: Strategy, path: FilePath) -> None:
    """Write a CSV table with the headings price and quantity."""
    _write_lines(["price,quantity", *_lines(strategy)], path)


def write_day_sheet(bids: Iterable[tuple[dt.datetime, Strategy]], path: FilePath) -> None:
    """Write a CSV table with the headings time, price and quantity."""
    lines = [f"{slot_text(time)},{line}" for time, strategy in bids for line in _lines(strategy)]
    _write_lines(["time,price,quantity", *lines], path)


def slot_text(time: dt.datetime) -> str:
    return time.isoformat(" ", "auto" if time.second else "minutes")


def _write_lines(lines: list[str], path: FilePath) -> None:
    require_writable(path, (".csv",))
    write_text(path, "".join(f"{line}\n" for line in lines))


def _lines(strategy: Strategy) -> list[str]:
    """No bid is one row of zeros."""
    return [f"{_decimal(price)},{quantity}" for price, quantity in strategy.bids] or ["0,0"]


def _decimal(price: Fraction) -> str:
    """A spreadsheet takes 13/3 for a date, so such a price is cut off. Rounding it up would be unsafe."""
    step = power_of_ten_below(price) / 10**10
    return text if "/" not in (text := exact_text(price)) else exact_text(price // step * step)
