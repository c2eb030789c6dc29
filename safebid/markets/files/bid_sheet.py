"""Your own bid, from a saved sheet or from the JSON that a command printed."""

from fractions import Fraction
from typing import Any

from safebid.markets.files.instance_file import parse_json
from safebid.markets.files.layouts import BID_SHEETS
from safebid.markets.files.sides import VAGUE_FIELDS, is_sale
from safebid.markets.tables import assembly
from safebid.markets.tables.amounts import Numbers
from safebid.markets.tables.columns import Table
from safebid.markets.tables.options import TableOptions, how_to_name, located
from safebid.markets.tables.text import as_utf8, path_name, read_bytes
from safebid.markets.tables.workbook import is_workbook
from uniform_price import InputError, Strategy
from uniform_price.errors import quote
from uniform_price.exact import amount, count
from uniform_price.support.files import FilePath

_ONLY_BUYING = "a bid to buy, since safebid does not model a seller's own offer"


def read_bid_sheet(path: FilePath, **given: Any) -> Strategy:
    """The bid in a table of price and quantity, or in JSON with the key "bids", under some `TableOptions`."""
    name, data, options = path_name(path), read_bytes(path), TableOptions(**given)
    search = BID_SHEETS.naming(options.names)
    if is_workbook(data):
        table, *others = assembly.workbook_tables(data, name, search, options)
        if others:
            raise InputError(f"{others[0].source}: found a second bid, expected only that in {table.source}")
        pairs = _table_pairs(table, options)
    elif (text := as_utf8(data, name, options)).lstrip().startswith(b"{"):
        pairs = _json_pairs(parse_json(text.decode(), name), name)
    else:
        pairs = _table_pairs(assembly.text_table(text, name, search, options), options)
    options.require_named_columns()
    with located(name):
        return Strategy(sorted(pairs, reverse=True))


def _table_pairs(table: Table, options: TableOptions) -> list[tuple[Fraction, int]]:
    if "quantity" not in table.columns:
        raise InputError(
            f"{table.source}: found no quantity column, expected the headings price and quantity; "
            + how_to_name("quantity")
        )
    _refuse_sales(table)
    for field in ("round", "date", "stamp", "day", "time", "hour", "period", "bidder", "side"):
        if field in table.columns and len(set(table.texts(field)) - {""}) > 1:
            raise InputError(
                f"{table.source}: found several entries under {quote(table.columns[field].heading)}, "
                "expected your one bid for one auction"
            )
    numbers = Numbers(table, ["price"], ["quantity"], options)
    rows = zip(numbers.fractions("price"), numbers.row_counts("quantity", least=0), strict=True)
    return [(price or Fraction(0), quantity) for price, quantity in rows if quantity]


def _refuse_sales(table: Table) -> None:
    for field in ("side", *VAGUE_FIELDS):
        if column := table.columns.get(field):
            for code, cell in enumerate(column.cells):
                if is_sale(cell, vague=field in VAGUE_FIELDS):
                    column.refuse(code, _ONLY_BUYING)


def _json_pairs(document: object, name: str) -> list[tuple[Fraction, int]]:
    bids = document.get("bids") if isinstance(document, dict) else None
    if not isinstance(bids, list) or not all(isinstance(bid, dict) for bid in bids):
        raise InputError(f'{name}: found no list of "bids", expected what `safebid solve --json` prints')
    for at, bid in enumerate(bids, 1):
        if is_sale(str(bid.get("side")), vague=False):
            raise InputError(f"{name}, bid {at}, side: found {quote(bid['side'])}, expected {_ONLY_BUYING}")
    with located(name):
        return [
            (amount(bid.get("price"), f"bid {at}, price"), count(bid.get("quantity"), f"bid {at}, quantity"))
            for at, bid in enumerate(bids, 1)
        ]
