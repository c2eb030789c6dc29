"""A double auction as the one-sided auction that a buyer faces.

To a buyer, a seller's offer is a competing bid for the seller's own units: whoever bids less leaves them with
the seller. So the competing bids are all buy and sell orders, and the supply is everything offered.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from safebid.markets.files.bid_table import BidTable, bid_history
from safebid.markets.files.reading import Reading
from safebid.markets.files.sides import VAGUE_FIELDS, names_sides, sell_rows
from safebid.markets.tables.columns import Table
from safebid.markets.tables.options import listed
from uniform_price import History
from uniform_price.errors import quote
from uniform_price.support.display import counted

_LONG_CURVE = 10


def table_history(table: Table, reading: Reading) -> History:
    """The rounds of a bid table, which is a double auction if a column marks any row as a sale."""
    column = table.columns.get("side")
    for name in [name for name in VAGUE_FIELDS if name in table.columns]:
        if column is None and names_sides(table.columns[name]):
            column = table.columns[name]
        else:
            table = table.without(name)
    sells = None if column is None else sell_rows(column)
    if sells is None or not sells.any():
        return bid_history(table, reading)
    bids = BidTable(table, reading, signed=True)
    offered = np.zeros(len(bids.grouping.labels), bids.quantities.dtype)
    np.add.at(offered, bids.grouping.rounds[sells], bids.quantities[sells])
    reading.notes += _remarks(bids, sells)
    bids.prices = np.maximum(bids.prices, 0)
    history = bids.history([max(supply, 1) for supply in offered.tolist()])
    return _without_empty_rounds(history, offered.tolist(), table.source, reading)


def _remarks(bids: BidTable, sells: NDArray[np.bool_]) -> list[str]:
    table = bids.table
    notes = ["A two-sided table was read as a buyer sees it: the supply is all that is offered for sale."]
    if negative := int((bids.prices < 0).sum()):
        notes.append(
            f"{table.source}: negative prices stand at 0 ({counted(negative, 'order')}). Any bid of yours "
            "beats them either way, so the units won are right, and a payment can only be too high."
        )
    if "supply" in table.columns:
        heading = quote(table.columns["supply"].heading)
        notes.append(f"{table.source}: ignored the column {heading}, since the sell orders are the supply.")
    if _looks_cumulative(bids, sells):
        notes.append(
            f"{table.source}: the quantities look like running totals, but each row was read as an order of "
            "its own; if they are totals, give their differences."
        )
    return notes


def _looks_cumulative(bids: BidTable, sells: NDArray[np.bool_]) -> bool:
    """Whether, in the first round, offers only grow with the price and bids only shrink."""
    for side, direction in ((sells, 1), (~sells, -1)):
        rows = np.flatnonzero(side & (bids.grouping.rounds == 0))
        curve = sorted(
            zip(bids.prices[rows].tolist(), (direction * bids.quantities[rows]).tolist(), strict=True)
        )
        quantities = [quantity for _, quantity in curve]
        if len(set(quantities)) < _LONG_CURVE or quantities != sorted(quantities):
            return False
    return True


def _without_empty_rounds(history: History, offered: Sequence[int], source: str, reading: Reading) -> History:
    empty = [label or str(at + 1) for at, label in enumerate(history.labels) if not offered[at]]
    if not empty:
        return history
    reading.notes.append(
        f"{source}: left out {counted(len(empty), 'auction')} with nothing for sale ({listed(empty)})."
    )
    return history.select(at for at, supply in enumerate(offered) if supply)
