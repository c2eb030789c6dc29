"""A valuation from a table of `value[, quantity]`."""

import re

from safebid.markets.tables.amounts import Numbers
from safebid.markets.tables.columns import Table
from safebid.markets.tables.options import TableOptions, how_to_name, located
from uniform_price import InputError, Valuation
from uniform_price.errors import quote
from uniform_price.exact import show


def table_valuation(table: Table, options: TableOptions) -> Valuation:
    """The rows in the order given, which must be from the highest value to the lowest."""
    if "quantity" not in options.names:
        _refuse_unnamed_quantities(table)
    numbers = Numbers(table, ["value"], ["quantity"], options)
    values = [value or 0 for value in numbers.fractions("value")]
    quantities = [quantity or 1 for quantity in numbers.row_counts("quantity", least=1)]
    for row in range(1, len(values)):
        if values[row] > values[row - 1]:
            table.columns["value"].refuse_row(
                row, f"at most the {show(values[row - 1])} above it, since values run from highest to lowest"
            )
    with located(table.source):
        return Valuation(list(zip(values, quantities, strict=True)))


def _refuse_unnamed_quantities(table: Table) -> None:
    """Counting each row as one unit would be a silent misread beside a column such as `Tonnage needed`."""
    for name, column in table.columns.items():
        if name.startswith("other"):
            texts = table.texts(name)
            counting = any(texts == [str(start + row) for row in range(len(texts))] for start in (0, 1))
            if not counting and all(re.fullmatch(r"\d[\d.,'\s]*[a-zA-Z]{0,6}", text) for text in texts):
                raise InputError(
                    f"{table.source}: found numbers under {quote(column.heading)} and no quantity column, "
                    f"expected one; {how_to_name('quantity', column.heading)}, "
                    "or remove it if each row is one unit"
                )
