"""The totals and remarks that people put under a table."""

import re

import numpy as np

from safebid.markets.tables.columns import Column, Table, as_text, is_blank, is_unreadable
from safebid.markets.tables.headers import Layout
from safebid.markets.tables.options import TableOptions

# The field of a first column that is not read otherwise. The word `Total` would stand there.
MARGIN = "margin"

_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt|average|avg|mean|mittelwert):?", re.IGNORECASE)
_REMARK = re.compile(r"[#*].*|[^\W\d]{2,}:? .*[^\W\d]{3}.*", re.DOTALL)


def without_footer(table: Table, layout: Layout, options: TableOptions) -> Table:
    """Leave out a totals row and remarks under the table, with a note."""
    margin = table.columns.pop(MARGIN, None)
    columns = [column for field, column in table.columns.items() if field != "label"]
    keys = [column for field, column in table.columns.items() if field in layout.keys]
    end = len(table)
    while end and _is_footer(end - 1, columns, keys, margin):
        end -= 1
    if end == len(table):
        return table
    options.notes.append(
        f"{table.source}: left out the totals or remarks from row {columns[0].numbers[end]} on."
    )
    return table.select(np.arange(end))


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
