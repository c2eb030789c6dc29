"""pandas frames as tables. pandas is never imported."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain, count
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from safebid.markets.tables import assembly
from safebid.markets.tables.columns import (
    Cell,
    Column,
    Indices,
    LazyCells,
    NumberedRow,
    Parsed,
    Table,
    is_blank,
)
from safebid.markets.tables.headers import SEARCHED_ROWS, Header, Search
from safebid.markets.tables.options import TableOptions
from uniform_price import limits

# Each heading with its pandas series or index.
NamedColumns = Sequence[tuple[str, Any]]


def frame_table(columns: NamedColumns, name: str, search: Search, options: TableOptions) -> Table:
    """The table in a frame's columns. Their headings are row 0, but the header may be further down."""
    limits.ROWS.check(len(columns[0][1]) if columns else 0, "pass fewer", name)
    header, _ = assembly.header_and_body(_rows(columns, SEARCHED_ROWS), name, search)
    whole = _whole_columns(columns, header, name) if header.number == 0 and len(header.headings) > 1 else None
    if whole is None:
        return assembly.row_table(_rows(columns, None), name, search, options)
    return assembly.finished_table(whole, header, name, options)


def _rows(columns: NamedColumns, most: int | None) -> Iterator[NumberedRow]:
    cells = [cells_of(column.array[:most]) for _, column in columns]
    return chain([(0, [heading for heading, _ in columns])], zip(count(1), zip(*cells, strict=True)))


def _whole_columns(columns: NamedColumns, header: Header, name: str) -> dict[str, Column] | None:
    """The wanted columns without a pass over the rows, unless some rows may be empty."""
    rows = np.arange(len(columns[0][1]))
    numbers = rows + 1
    found = {}
    for field, at in assembly.wanted_columns(header, name).items():
        entries = columns[at][1].array
        values = _finite_numbers(entries) if field in header.layout.numeric else None
        cells, codes = _distinct(entries) if values is None else (LazyCells(len(rows), values.item), rows)
        parsed = None if values is None else Parsed(values)
        found[field] = Column(name, header.headings[at], cells, codes, numbers, parsed)
    key = found[header.layout.needed[0]]
    return found if key.parsed or not any(map(is_blank, key.cells)) else None


def _finite_numbers(entries: Any) -> NDArray[Any] | None:
    if not len(entries) or entries.dtype.kind not in "if" or entries.isna().any():
        return None
    values = widened(entries.to_numpy())
    if values.dtype.kind == "i":
        return values.astype(np.int64, copy=False)
    return values if values.dtype.kind == "f" and np.isfinite(values).all() else None


def _distinct(entries: Any) -> tuple[list[Cell], Indices]:
    """The distinct cells in order of appearance, and each row's."""
    codes = np.arange(len(entries))
    # Among arbitrary objects, pandas would take True for 1.
    if str(entries.dtype) != "object" and str(entries.dtype) != "float16":
        codes, entries = entries.factorize(use_na_sentinel=False)
    code_of: dict[Cell, int] = defaultdict(count().__next__)
    recoded = np.array([code_of[cell] for cell in cells_of(entries)], np.intp)
    return list(code_of), recoded[codes]


def widened(values: NDArray[Any]) -> NDArray[Any]:
    """Narrow floats as the 64-bit ones that print alike, so that a float32 84.1 stays 84.1."""
    narrow = values.dtype.kind == "f" and values.dtype != np.float64
    return values.astype(str).astype(np.float64) if narrow else values


def cells_of(entries: Any) -> list[Cell]:
    """A pandas array as cells, with "" for what is missing."""
    missing = np.asarray(entries.isna())
    # With a missing entry among them, pandas would turn integers into floats and widen narrow floats.
    present = iter(array_cells(np.asarray(entries[~missing].to_numpy())))
    return ["" if is_missing else next(present) for is_missing in missing.tolist()]


def array_cells(values: NDArray[Any]) -> list[Cell]:
    """A NumPy array of one dimension as cells."""
    values = widened(values)
    if values.dtype.kind == "M":
        values = np.datetime_as_string(values.astype("datetime64[us]"))
    if values.dtype.kind == "m":
        values = values.astype("timedelta64[us]").astype(object)
    cells: list[Cell] = values.tolist() if values.dtype.kind in "iufU" else list(map(as_cell, values))
    return cells


def as_cell(entry: object) -> Cell:
    """Any Python or NumPy object as a cell."""
    if entry is None:
        return ""
    if isinstance(entry, str | bool | np.bool_):
        return str(entry)
    if isinstance(entry, float | np.floating):
        return float(str(entry))
    if isinstance(entry, Integral):
        return int(entry)
    if isinstance(entry, Decimal) and entry.is_finite() and abs(entry.adjusted()) < limits.DIGITS.most:
        entry = Fraction(entry)
    if hasattr(entry, "left") and hasattr(entry, "right"):  # a pandas interval
        return f"{entry.left} - {entry.right}"
    # As a ratio, an exact number cannot be mistaken for one with thousands separators.
    return f"{entry.numerator}/{entry.denominator}" if isinstance(entry, Fraction) else str(entry)
