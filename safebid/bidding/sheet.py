"""Saving a bid as a sheet."""

from fractions import Fraction

from uniform_price import Strategy
from uniform_price.exact import exact_text, power_of_ten_below
from uniform_price.support.files import FilePath, require_writable, write_text


def write_sheet(strategy: Strategy, path: FilePath) -> None:
    """Write a CSV table with the headings price and quantity. No bid is one row of zeros."""
    require_writable(path, (".csv",))
    rows = [f"{_decimal(price)},{quantity}\n" for price, quantity in strategy.bids]
    write_text(path, "price,quantity\n" + ("".join(rows) or "0,0\n"))


def _decimal(price: Fraction) -> str:
    """A spreadsheet takes 13/3 for a date, so such a price is cut off. Rounding it up would be unsafe."""
    step = power_of_ten_below(price) / 10**10
    return text if "/" not in (text := exact_text(price)) else exact_text(price // step * step)
