"""The totals and remarks that people put under a table, and the subtotals inside it."""

import re

import numpy as np
from numpy.typing import NDArray

from safebid.markets.tables.columns import Column, Indices, Table, as_text, is_blank, is_unreadable
from safebid.markets.tables.headers import Layout
from safebid.markets.tables.options import TableOptions, listed

# The field of a first column that is not read otherwise. The word `Total` would stand there.
MARGIN = "margin"

_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt|average|avg|mean|mittelwert):?", re.IGNORECASE)
_SUBTOTAL = re.compile(
    r"(?:sub[- ]?totals?|zwischensumme|teilergebnis|sous-total|小計)(?:\W.*)?|(?:gesamtergebnis|合計):?",
    re.IGNORECASE,
)
# A spreadsheet heads the subtotal of the rows called `EU` with `EU Total`.
_TOTAL_OF = re.compile(
    r"(?:totals?|sum|summe)(?: of| for)?:? (.+?):?|(.+) (?:total|sub-?total|sum|average|summe|ergebnis):?",
    re.IGNORECASE,
)
_PARTS_OF_TOTALS = ("total", "sum", "gesamt", "ergebnis", "average", "avg", "mean", "mittelwert", "計")
_REMARK = re.compile(r"[#*].*|[^\W\d]{2,}:? .*[^\W\d]{3}.*", re.DOTALL)


def without_totals(table: Table, layout: Layout, options: TableOptions) -> Table:
    """Leave out subtotals, and the totals and remarks under the table, with a note."""
    margin = table.columns.pop(MARGIN, None)
    columns = [column for field, column in table.columns.items() if field != "label"]
    keys = [column for field, column in table.columns.items() if field in layout.keys]
    subtotals = _subtotals(table, layout, keys, margin)
    end = len(table)
    while end and (subtotals[end - 1] or _is_footer(end - 1, columns, keys, margin)):
        end -= 1
    if end == len(table) and not subtotals.any():
        return table
    numbers = columns[0].numbers
    if inside := [str(number) for number in numbers[:end][subtotals[:end]]]:
        where = "subtotal in row" if len(inside) == 1 else "subtotals in rows"
        options.notes.append(f"{table.source}: left out the {where} {listed(inside)}.")
    if end < len(table):
        options.notes.append(f"{table.source}: left out the totals or remarks from row {numbers[end]} on.")
    return table.select(np.flatnonzero(~subtotals[:end]))


def _subtotals(table: Table, layout: Layout, keys: list[Column], margin: Column | None) -> NDArray[np.bool_]:
    """Whether each row sums up some rows above it."""
    found = np.zeros(len(table), bool)
    for field, column in [(MARGIN, margin), *table.columns.items()]:
        if column is None or field == "label" or not _mentions_total(column.all_text()):
            continue
        holds_names = field not in (*layout.keys, *layout.needed)
        for code, text in enumerate(column.cells):
            if not (isinstance(text, str) and _mentions_total(text)):
                continue
            rows = np.flatnonzero(column.codes == code)
            if _SUBTOTAL.fullmatch(text):
                found[rows] = True
            elif _sums_rows_above(column, rows):
                # Beside a key, `Total` in any other column is somebody's name.
                without_key = [
                    row for row in rows.tolist() if keys and all(is_blank(key.at(row)) for key in keys)
                ]
                found[without_key if holds_names else rows] = True
    return found


def _mentions_total(text: str) -> bool:
    lower = text.lower()
    return any(part in lower for part in _PARTS_OF_TOTALS)


def _sums_rows_above(column: Column, rows: Indices) -> bool:
    """Whether a cell such as `Total` or `EU Total` stands alone under other rows, unlike a round's name."""
    first = int(rows[0])
    if first == 0 or first + 1 in rows[:2]:
        return False
    text, above = as_text(column.at(first)), as_text(column.at(first - 1))
    of_name = _TOTAL_OF.fullmatch(text)
    return bool(_TOTAL.fullmatch(text) or (of_name and above in of_name.groups()))


def _is_footer(row: int, columns: list[Column], keys: list[Column], margin: Column | None) -> bool:
    filled = [(column, text) for column in columns if (text := as_text(column.at(row)))]
    # Beside a key, `Total` in a column that is not read is somebody's name.
    if margin and all(is_blank(key.at(row)) for key in keys) and _TOTAL.fullmatch(as_text(margin.at(row))):
        filled = [(margin, as_text(margin.at(row)))]
    if not filled:
        return True
    column, text = filled[0]
    if _TOTAL.fullmatch(text):
        return column.first(int(column.codes[row])) == row
    if len(filled) > 1 or is_unreadable(text):
        return False
    return text == "```" or (len(columns) > 1 and bool(_REMARK.fullmatch(text)))
