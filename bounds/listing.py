"""A whole instance as one table in exact numbers, for printing in a paper."""

from collections.abc import Iterator

from uniform_price import Round, Valuation
from uniform_price.support.display import Row


def value_rows(values: Valuation, name: str = "values") -> Iterator[Row]:
    for position, (value, units) in enumerate(values.steps):
        yield {"part": None if position else name, "value or price": value, "units": units}


def round_rows(auction: Round, name: str, about: Row) -> Iterator[Row]:
    """One row for each step of competing bids.

    The first also has the supply, and whatever else is `about` it.
    """
    steps = list(auction.rows()) or [{"price": None, "quantity": 0}]
    for position, step in enumerate(steps):
        bid = {"value or price": step["price"], "units": step["quantity"]}
        bidder = {"bidder": step["bidder"]} if "bidder" in step else {}
        yield (
            {"part": None, **bid, **bidder}
            if position
            else {"part": name, **bid, **bidder, "supply": auction.supply, **about}
        )


def filled(rows: list[Row]) -> list[Row]:
    """The rows with the same columns in each."""
    names = dict.fromkeys(name for row in rows for name in row)
    return [names | row for row in rows]
