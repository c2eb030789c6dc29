"""NumPy arrays and pandas frames as sources. pandas is recognised by its methods and never imported."""

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import chain, count
from numbers import Integral
from typing import Any

import numpy as np

from safebid.markets.tables.columns import Cell, NumberedRow
from safebid.markets.tables.headers import is_known
from safebid.markets.tables.options import Reading, located
from uniform_price import History, InputError, Round, Valuation, limits
from uniform_price.exact import amount, common_denominator


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "iloc")


def is_matrix(frame: Any) -> bool:
    """Whether a frame's columns are only numbered, as in 0, 1, 2 or bid1, bid2, bid3."""
    names = [str(name) for name in frame.columns]
    stems = {re.sub(r"\d+$", "", name) for name in names}
    return len(stems) == 1 and all(name[-1:].isdigit() for name in names)


def frame_rows(frame: Any, name: str) -> Iterator[NumberedRow]:
    """The column names as row 0, then the rows from 1. An index of rounds or dates counts as a column."""
    limits.ROWS.check(len(frame), "pass fewer", name)
    headings = [str(heading) for heading in frame.columns]
    columns = [frame.iloc[:, at] for at in range(len(headings))]
    for level, heading in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        heading = "date" if heading is None and index.dtype.kind == "M" else str(heading)
        if is_known(heading) and heading not in headings:
            headings.append(heading)
            columns.append(index)
    cells = [_cells(column.to_numpy(), np.asarray(column.isna())) for column in columns]
    return chain([(0, headings)], zip(count(1), zip(*cells, strict=True)))


def matrix_history(source: Any, name: str, reading: Reading) -> History:
    """One row per auction and one column per competing bid, with NaN past a row's end."""
    array = source.to_numpy() if is_frame(source) else source
    if array.ndim != 2 or not array.size:
        raise InputError(f"{name}: found the shape {array.shape}, expected one row of bids for each auction")
    limits.EXPANDED.check(array.size, "pass a table of prices and quantities instead", name)
    missing = np.asarray(source.isna()) if is_frame(source) else np.ma.getmaskarray(array)
    array = np.asarray(array)
    if array.dtype.kind in "fO":
        missing = missing | (array != array)
    lengths = (~missing).sum(axis=1)
    for row, position in np.argwhere(missing & (np.arange(array.shape[1]) < lengths[:, None]))[:1]:
        raise InputError(
            f"{name}, row {row + 1}, column {position + 1}: found NaN before a bid, "
            "expected it only at the end"
        )
    prices = _prices(array, missing, name)
    labels: list[str | None] = [None] * len(array)
    if is_frame(source) and source.index.dtype.kind not in "iu":
        labels = [str(label).removesuffix(" 00:00:00") for label in source.index]
    reading.used.add("supply")
    rounds = []
    for row, (length, label) in enumerate(zip(lengths.tolist(), labels, strict=True)):
        # Zeros stand for the bids that nobody made.
        bids = [price for price in (next(prices) for _ in range(length)) if price]
        with located(f"{name}, row {row + 1}"):
            numerators, denominator = common_denominator(bids, "competing bids")
            supply = reading.supply or length
            rounds.append(Round.scaled(numerators, denominator, [1] * len(bids), supply, 1, label))
    return History(rounds)


def array_valuation(source: Any) -> Valuation:
    """Values, or rows of (value, units), in an array, a series or a frame with numbered columns."""
    # Iterating over pandas objects would widen a float32, and so change the decimal that it prints as.
    if is_frame(source):
        source = zip(*(column.to_numpy() for _, column in source.items()), strict=True)
    elif hasattr(source, "to_numpy"):
        source = source.to_numpy()
    if isinstance(source, np.ndarray) and source.ndim not in (1, 2):
        raise InputError(f"array: found the shape {source.shape}, expected values or (value, units) rows")
    return Valuation(source)


def _prices(array: Any, missing: Any, name: str) -> Iterator[Fraction]:
    """The entries that are not missing, row by row."""
    known: dict[Cell, Fraction] = {}
    present = array[~missing]
    for at, cell in enumerate(_cells(present, np.zeros(len(present), bool))):
        if cell not in known:
            try:
                known[cell] = amount(cell, name)
            except InputError:
                row, position = np.argwhere(~missing)[at] + 1
                amount(cell, f"{name}, row {row}, column {position}")
        yield known[cell]


def _cells(values: Any, missing: Any) -> list[Cell]:
    if values.dtype.kind == "f" and values.dtype != np.float64:
        # A float32 also means the decimal that it prints as.
        values = values.astype(str).astype(np.float64)
    if values.dtype.kind == "M":
        values = np.datetime_as_string(values.astype("datetime64[us]"))
    cells: list[Cell] = values.tolist() if values.dtype.kind in "iufU" else list(map(_cell, values))
    for row in np.flatnonzero(missing).tolist():
        cells[row] = ""
    return cells


def _cell(entry: object) -> Cell:
    if isinstance(entry, str | bool | np.bool_):
        return str(entry)
    if isinstance(entry, float | np.floating):
        return float(str(entry))
    if isinstance(entry, Integral):
        return int(entry)
    if isinstance(entry, Decimal) and entry.is_finite() and abs(entry.adjusted()) < limits.DIGITS.most:
        entry = Fraction(entry)
    # As a ratio, an exact number cannot be mistaken for one with thousands separators.
    return f"{entry.numerator}/{entry.denominator}" if isinstance(entry, Fraction) else str(entry)
