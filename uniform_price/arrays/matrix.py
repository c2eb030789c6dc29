"""Auctions given as rows of competing bids, such as `[[5, 2, 1], [9, 3, 1]]`."""

import math
from collections.abc import Iterable, Mapping, Set
from typing import TYPE_CHECKING, Any

from uniform_price.errors import InputError, quote
from uniform_price.round import Round

if TYPE_CHECKING:
    from uniform_price.arrays.columns import Columns


def is_number_matrix(given: Any) -> bool:
    """Whether this is a plain two-dimensional NumPy array of integers or floats."""
    return type(given).__name__ == "ndarray" and given.ndim == 2 and given.dtype.kind in "iuf"


def matrix_columns(matrix: Any, supply: int | None) -> "Columns":
    """Each entry is a bid for one unit, and NaN pads a short row. A 0 stands for a bid that nobody made."""
    import numpy as np

    from uniform_price.arrays.columns import Columns

    present = ~np.isnan(matrix)
    gaps = present[:, 1:] & ~present[:, :-1]
    if gaps.any():
        row, column = np.argwhere(gaps)[0]
        raise InputError(
            f"rounds, row {row + 1}, column {column + 1}: found NaN before a bid, expected it only at the end"
        )
    if present.all():  # whole rows are much quicker to put in order than a flat list of bids
        matrix = np.sort(matrix, axis=1)[:, ::-1]
    made = present & (matrix != 0)
    return Columns.of(matrix[made], 1, made.sum(axis=1), present.sum(axis=1) if supply is None else supply)


def row_round(row: Any, supply: int | None, where: str) -> Round:
    """One row as an auction. Without a `supply`, the row is the paper's β: one unit is sold for each bid."""
    if not isinstance(row, Iterable) or isinstance(row, Mapping | Set | bytes):
        raise InputError(f"{where}: found {quote(row)}, expected a Round or a list of competing bids")
    bids: Any = row if isinstance(row, str) else list(row)
    while isinstance(bids, list) and bids and _is_padding(bids[-1]):
        bids.pop()
    try:
        listed = Round(bids, 1)
        sold = sum(listed.quantities) if supply is None else supply
        # A 0 holds a place in the row, and stands for a bid that nobody made.
        made = [
            units if price else 0 for price, units in zip(listed.numerators, listed.quantities, strict=True)
        ]
        return Round.scaled(listed.numerators, listed.denominator, made, sold, bidders=listed.bidders)
    except InputError as error:
        raise InputError(f"{where}, {error}") from None


def _is_padding(entry: object) -> bool:
    return entry is None or (isinstance(entry, float) and math.isnan(entry))
