"""Your own bid, from a saved sheet or from the JSON that a command printed."""

from fractions import Fraction

from safebid.markets.files.instance_file import parse_json
from safebid.markets.files.layouts import BID_SHEETS
from safebid.markets.tables import assembly
from safebid.markets.tables.amounts import Numbers
from safebid.markets.tables.columns import Table
from safebid.markets.tables.options import TableOptions, located
from safebid.markets.tables.text import as_utf8, path_name, read_bytes
from safebid.markets.tables.workbook import is_workbook
from uniform_price import InputError, Strategy
from uniform_price.errors import quote
from uniform_price.exact import amount, count
from uniform_price.support.files import FilePath


def read_bid_sheet(path: FilePath, *, decimal: str | None = None, encoding: str | None = None) -> Strategy:
    """The bid in a table with the headings price and quantity, or in JSON with the key "bids"."""
    name, data, options = path_name(path), read_bytes(path), TableOptions(decimal=decimal, encoding=encoding)
    if is_workbook(data):
        table, *others = assembly.workbook_tables(data, name, BID_SHEETS, options)
        if others:
            raise InputError(f"{others[0].source}: found a second bid, expected only that in {table.source}")
        pairs = _table_pairs(table, options)
    elif (text := as_utf8(data, name, options)).lstrip().startswith(b"{"):
        pairs = _json_pairs(parse_json(text.decode(), name), name)
    else:
        pairs = _table_pairs(assembly.text_table(text, name, BID_SHEETS, options), options)
    with located(name):
        return Strategy(sorted(pairs, reverse=True))


def _table_pairs(table: Table, options: TableOptions) -> list[tuple[Fraction, int]]:
    if "quantity" not in table.columns:
        raise InputError(
            f"{table.source}: found no quantity column, expected the headings price and quantity"
        )
    for field in ("round", "date", "stamp", "day", "time", "hour", "period", "bidder", "side"):
        if field in table.columns and len(set(table.texts(field)) - {""}) > 1:
            raise InputError(
                f"{table.source}: found several entries under {quote(table.columns[field].heading)}, "
                "expected your one bid for one auction"
            )
    numbers = Numbers(table, ["price"], ["quantity"], options)
    rows = zip(numbers.fractions("price"), numbers.row_counts("quantity", least=0), strict=True)
    return [(price or Fraction(0), quantity) for price, quantity in rows if quantity]


def _json_pairs(document: object, name: str) -> list[tuple[Fraction, int]]:
    bids = document.get("bids") if isinstance(document, dict) else None
    if not isinstance(bids, list) or not all(isinstance(bid, dict) for bid in bids):
        raise InputError(f'{name}: found no list of "bids", expected what `safebid solve --json` prints')
    with located(name):
        return [
            (amount(bid.get("price"), f"bid {at}, price"), count(bid.get("quantity"), f"bid {at}, quantity"))
            for at, bid in enumerate(bids, 1)
        ]
