"""A table held by columns, in which each distinct cell is stored, and later parsed, only once."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from uniform_price.errors import InputError, quote

Cell: TypeAlias = str | float
NumberedRow: TypeAlias = tuple[int, Sequence[Cell]]
Indices: TypeAlias = NDArray[np.intp]


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def as_text(cell: Cell) -> str:
    """A cell as a name: trimmed, and without the `.0` that a spreadsheet gives whole numbers."""
    return cell.strip() if isinstance(cell, str) else repr(cell).removesuffix(".0")


def words(text: str) -> list[str]:
    """The words of a heading or a code, in plain lower-case letters."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `cells[codes[i]]`, and is row `numbers[i]` of the source."""

    source: str
    heading: str
    cells: list[Cell]
    codes: Indices
    numbers: Indices

    def at(self, row: int) -> Cell:
        return self.cells[int(self.codes[row])]

    def place(self, row: int) -> str:
        """The words that locate a row's cell."""
        return f"{self.source}, row {self.numbers[row]}, column {self.heading}"

    def first(self, code: int) -> int:
        """The first row that holds a cell."""
        return int(np.argmax(self.codes == code))

    def refuse(self, code: int, expected: str) -> NoReturn:
        """Raise the error for a cell, at the first row that holds it."""
        self.refuse_row(self.first(code), expected)

    def refuse_row(self, row: int, expected: str) -> NoReturn:
        cell = self.at(row)
        found = "an empty cell" if is_blank(cell) else quote(as_text(cell))
        raise InputError(f"{self.place(row)}: found {found}, expected {expected}")

    def select(self, rows: Indices) -> "Column":
        kept, codes = np.unique(self.codes[rows], return_inverse=True)
        cells = [self.cells[code] for code in kept.tolist()]
        return replace(self, cells=cells, codes=codes, numbers=self.numbers[rows])


@dataclass(frozen=True, eq=False)
class Table:
    """The recognised columns of a `bids`, `values`, `report` or `summary` table, by their standard names."""

    source: str
    kind: str
    columns: dict[str, Column]
    ignored: tuple[str, ...] = ()
    comma_separated: bool = False

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).codes)

    def select(self, rows: Iterable[int]) -> "Table":
        """The table with only some rows."""
        chosen = np.fromiter(rows, np.intp)
        return replace(self, columns={name: column.select(chosen) for name, column in self.columns.items()})

    def texts(self, name: str) -> list[str]:
        """A column as text, one entry a row; all empty if the table has no such column."""
        if name not in self.columns:
            return [""] * len(self)
        texts = [as_text(cell) for cell in self.columns[name].cells]
        return [texts[code] for code in self.columns[name].codes.tolist()]
