"""Headings of several levels, as pandas holds and saves them. yfinance gives its prices so."""

import re
from collections.abc import Sequence

from safebid.markets.tables.columns import Cell, NumberedRow, as_text, is_blank
from safebid.markets.tables.headers import Layout

_NUMBER = re.compile(r"[-+]?[\d.,]+(?:e[-+]?\d+)?")


def joined_levels(levels: Sequence[Sequence[Cell]], layouts: Sequence[Layout]) -> list[str]:
    """One heading a column: the level with the most known names, then in brackets the levels that vary."""

    def known(level: Sequence[Cell]) -> int:
        return max(len(layout.fields(level)) for layout in layouts)

    main = max(levels, key=known)
    varying = [level for level in levels if level is not main and len(set(level) - {""}) > 1]
    headings = []
    for at, name in enumerate(main):
        others = ", ".join(as_text(level[at]) for level in varying if not is_blank(level[at]))
        headings.append(f"{as_text(name)} ({others})" if others else as_text(name))
    return headings


def with_levels_joined(rows: list[NumberedRow], layouts: Sequence[Layout]) -> list[NumberedRow]:
    """The first rows of a table, with one header in place of a row for each level and one for the index."""
    for at, (number, row) in enumerate(rows[2:], 2):
        names_index = not is_blank(row[0]) and len(row) > 1 and all(map(is_blank, row[1:]))
        if names_index and all(_is_level(above, len(row)) for _, above in rows[:at]):
            levels = [_with_merged_cells_filled(above[1:]) for _, above in rows[:at]]
            return [(number, [row[0], *joined_levels(levels, layouts)]), *rows[at + 1 :]]
    return rows


def _is_level(row: Sequence[Cell], width: int) -> bool:
    has_numbers = any(_NUMBER.fullmatch(as_text(cell)) for cell in row)
    return len(row) == width and not is_blank(row[1]) and not has_numbers


def _with_merged_cells_filled(level: Sequence[Cell]) -> list[Cell]:
    """In a workbook, a heading over several columns stands only in the first."""
    filled: list[Cell] = []
    for cell in level:
        filled.append(filled[-1] if is_blank(cell) else cell)
    return filled
