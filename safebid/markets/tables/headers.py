"""Which layout a header row announces, and which column is which."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from safebid.markets.tables.columns import Cell, NumberedRow, as_text
from uniform_price.errors import InputError, quote
from uniform_price.support.headings import MONEY, SCALE, plain_names, words

SEARCHED_ROWS = 100
_SEARCHED_COLUMNS = 16_384


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of one kind of table, each under a standard name that is called its field."""

    kind: str
    # Each field's headings, separated by spaces. The first beats the others.
    names: Mapping[str, str]
    # The fields that make a row this header. The first holds a number in every row.
    needed: tuple[str, ...]
    # Numbers that are rarely repeated and never left empty, which a large file has parsed in bulk.
    numeric: tuple[str, ...] = ()
    # Numbers of units, which a heading with a currency cannot be.
    counts: tuple[str, ...] = ()
    # Fields that show a row to be data, even beside the word `Total`.
    keys: tuple[str, ...] = ()
    # Fields that may hold any text.
    free_text: tuple[str, ...] = ()
    # Without this field, the columns under unknown headings are kept as `other 0`, `other 1`, ….
    others_may_be: str | None = None
    # Whether a row is the header of something else, although it has the needed fields.
    ruled_out: Callable[[Sequence[Cell]], bool] | None = None

    @cached_property
    def _lookup(self) -> dict[str, tuple[str, bool]]:
        """Each heading's field, and whether the heading is only a synonym."""
        return {
            name: (field, rank > 0)
            for field, names in self.names.items()
            for rank, name in enumerate(names.split())
        }

    def fields(self, row: Sequence[Cell]) -> dict[str, list[int]]:
        """The columns that could be each field."""
        found: dict[str, dict[bool, list[int]]] = {}
        for position, cell in enumerate(row[:_SEARCHED_COLUMNS]):
            if not isinstance(cell, str) or len(cell) >= 100 or cell[:1].isdigit():
                continue
            name = next((name for name in plain_names(cell) if name in self._lookup), None)
            if name is None:
                continue
            field, is_synonym = self._lookup[name]
            if not (field in self.counts and MONEY.search(cell)):
                found.setdefault(field, {}).setdefault(is_synonym, []).append(position)
        return {field: ranks[min(ranks)] for field, ranks in found.items()}


@dataclass(frozen=True)
class Header:
    """A header row. `fields` maps each standard name to the columns that could be it."""

    layout: Layout
    number: int
    headings: tuple[str, ...]
    fields: dict[str, list[int]]

    def positions(self, source: str) -> dict[str, int]:
        """The one column of each field; refuses rivals for a field, and units that hide a factor."""
        where = f"{source}, row {self.number}"
        measured = (self.layout.needed[0], *self.layout.counts)
        for field, (position, *rivals) in self.fields.items():
            heading = self.headings[position]
            if rivals:
                raise InputError(
                    f"{where}: found the columns {quote(heading)} and {quote(self.headings[rivals[0]])}, "
                    f"expected one for the {field}; rename or remove the other"
                )
            if field in measured and any(SCALE.fullmatch(word) for word in words(heading)[1:]):
                raise InputError(
                    f"{where}: found the scaled unit in {quote(heading)}, expected plain units; "
                    "convert the column, or drop the unit if all other input is in it too"
                )
        return {field: found[0] for field, found in self.fields.items()}


@dataclass(frozen=True)
class Search:
    """What a reader looks for: layouts from the most to the least specific."""

    layouts: tuple[Layout, ...]
    # Ends the message for a file that has none of them.
    expected: str
    # Says what is missing, given the first rows and the header found in them, if any.
    near_miss: Callable[[Sequence[NumberedRow], Header | None], str | None] = lambda rows, header: None
    # A layout whose one needed column may come without a header.
    bare: Layout | None = None
    # In a workbook that has a sheet of this layout, the other layouts are not looked for.
    preferred: Layout | None = None


def has_headings(row: Sequence[Cell]) -> bool:
    """Whether any cell is text that does not start as a number does."""
    return any(isinstance(cell, str) and cell and not cell[0].isdigit() for cell in row)


def find_header(rows: Iterable[NumberedRow], layouts: Sequence[Layout]) -> Header | None:
    """The row above the data that names the most columns of one of the layouts."""
    best = None
    for number, row in rows:
        if best:
            key = best.fields[best.layout.needed[0]][0]
            if key < len(row) and re.match(r"\W*\d", as_text(row[key])):
                break
        header = _header(number, row[:_SEARCHED_COLUMNS], layouts)
        if header and (best is None or len(header.fields) > len(best.fields)):
            best = header
    return best


def _header(number: int, row: Sequence[Cell], layouts: Sequence[Layout]) -> Header | None:
    for layout in layouts if has_headings(row) else ():
        fields = layout.fields(row)
        if all(field in fields for field in layout.needed) and not (
            layout.ruled_out and layout.ruled_out(row)
        ):
            return Header(layout, number, tuple(" ".join(as_text(cell).split()) for cell in row), fields)
    return None
