"""The one table reader: from text, a workbook or a frame to the recognised columns."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice
from operator import itemgetter

import numpy as np

from safebid.markets.tables import delimited, workbook
from safebid.markets.tables.columns import Cell, Column, NumberedRow, Table, as_text, is_blank
from safebid.markets.tables.headers import SEARCHED_ROWS, Header, find_header, lacking
from safebid.markets.tables.options import Reading, listed
from uniform_price import limits
from uniform_price.errors import InputError, quote

HISTORIES = ("report", "summary", "bids")
STATISTICS = ("report", "summary")
VALUATIONS = ("values", "prices")
BID_SHEETS = ("bids",)

_EXPECTED: dict[Sequence[str], str] = {
    HISTORIES: "a header such as round,price,quantity,supply, or an EEX auction report",
    STATISTICS: "an EEX auction report, or the header minimum,maximum,mean,median,nbids,nunits",
    VALUATIONS: "a header such as value,quantity",
    BID_SHEETS: "the header price,quantity",
}
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt|average|avg|mean|mittelwert):?", re.IGNORECASE)
_REMARK = re.compile(r"[#*].*|[^\W\d]{2,}:? .*[^\W\d]{3}.*", re.DOTALL)
_BATCH = 500


def text_table(text: str, name: str, kinds: Sequence[str], reading: Reading) -> Table:
    """The table in a text file."""
    separator = delimited.separator_of(text, name, kinds)
    delimited.check_size(text, separator, name)
    rows = delimited.rows(text, separator, name)
    return row_table(rows, name, kinds, reading, separator)


def workbook_tables(data: bytes, name: str, kinds: Sequence[str], reading: Reading) -> list[Table]:
    """The table of each sheet that has a header of one of the kinds."""
    sheets = workbook.sheets(data, name)
    if len(sheets) <= 1:
        return [row_table(sheets[0][1] if sheets else [], name, kinds, reading)]
    # Beside a sheet of values, one with a price column holds bids.
    tiers = [kinds[:1], kinds] if kinds == VALUATIONS else [kinds]
    found = ([sheet for sheet in sheets if find_header(sheet[1][:SEARCHED_ROWS], tier)] for tier in tiers)
    chosen = next(filter(None, found), sheets[:1])
    if len(chosen) > 1:
        reading.notes.append(f"{name}: read the sheets {listed([quote(title) for title, _ in chosen])}.")
    tables = [row_table(rows, f"{name}, sheet {quote(title)}", kinds, reading) for title, rows in chosen]
    # EEX's reports come with a sheet of captions, which is not worth a note.
    passed = [quote(title) for title, rows in sheets if rows and title not in dict(chosen)]
    if passed and tables[0].kind != "report":
        reading.notes.append(f"{name}: ignored {listed(passed)}, where no header was found.")
    return tables


def row_table(
    rows: Iterable[NumberedRow], source: str, kinds: Sequence[str], reading: Reading, separator: str = ""
) -> Table:
    """Find the header among the first rows, and collect the columns under it."""
    rows = iter(rows)
    start = list(islice(rows, SEARCHED_ROWS))
    header = find_header(start, kinds) or _bare_values(start, kinds)
    # Above its header a report has `Prices` and `Volumes`, which must not pass for the header of bids.
    below = [row for row in start if header is None or (header.kind == "bids" and row[0] > header.number)]
    if kinds != VALUATIONS and (missing := lacking(below)):
        raise InputError(f"{source}, {missing}")
    if header is None:
        filled = ((number, row) for number, row in start if not all(map(is_blank, row)))
        number, row = next(filled, (1, []))
        found = quote(",".join(map(as_text, row[:20]))) if row else "nothing"
        raise InputError(f"{source}, row {number}: found {found}, expected {_EXPECTED[kinds]}")
    positions = header.positions(source)
    ignored = {at: name for at, name in enumerate(header.headings) if name and at not in positions.values()}
    if header.kind == "values" and "quantity" not in positions:
        # The valuation reader makes sure that none of these is a quantity under an unknown name.
        positions |= {f"other {at}": at for at in ignored}
    if 0 not in positions.values():
        positions["margin"] = 0  # where the word `Total` would stand
    body = chain((row for row in start if row[0] > header.number), rows)
    columns = _columns(_batches(body, header, source, separator), header, positions, source)
    table = Table(source, header.kind, columns, tuple(ignored.values()), separator == ",")
    table = _without_footer(table, reading)
    if not len(table):
        raise InputError(f"{source}: found a header and no rows, expected at least one row under it")
    return table


def _bare_values(start: list[NumberedRow], kinds: Sequence[str]) -> Header | None:
    """One column of numbers needs no header. With commas it does: `95,5` may be one number or two."""
    filled = [row for _, row in start if not all(map(is_blank, row))]
    plain = all(len(row) == 1 and re.fullmatch(r"[\d./]+", as_text(row[0])) for row in filled)
    return Header("values", 0, ("1",), {"value": [0]}) if kinds == VALUATIONS and filled and plain else None


def _batches(
    body: Iterator[NumberedRow], header: Header, source: str, separator: str
) -> Iterator[list[NumberedRow]]:
    """The rows that are not empty, each at least as wide as the header."""
    width = len(header.headings)
    named = max(at for at, name in enumerate(header.headings) if name) + 1
    seen = usual = 0
    while batch := list(islice(body, _BATCH)):
        batch = [row for row in batch if str(row[1][0]).strip() or not all(map(is_blank, row[1]))]
        seen += len(batch)
        limits.ROWS.check(seen, "split the table", source)
        for at, (number, row) in enumerate(batch):
            usual = usual or len(row)
            if len(row) < width:
                batch[at] = number, [*row, *[""] * (width - len(row))]
            elif len(row) > width and separator:
                # A comma inside a number shifts the cells after it, perhaps only into an empty last column.
                shifted = separator == "," and len(row) > usual and not is_blank(row[named - 1])
                if not all(map(is_blank, row[named:])) or (shifted and named - 1 not in _taken(header)):
                    raise InputError(
                        f"{source}, row {number}: found {len(row)} cells, expected {width} as in the header; "
                        f"a cell that contains {separator!r} needs quotation marks"
                    )
        if batch:
            yield batch


def _taken(header: Header) -> set[int]:
    """The columns that always hold something."""
    return {found[0] for field, found in header.fields.items() if field in ("price", "value", "quantity")}


def _columns(
    batches: Iterator[list[NumberedRow]], header: Header, positions: dict[str, int], source: str
) -> dict[str, Column]:
    codes_of: dict[str, dict[Cell, int]] = {field: defaultdict(count().__next__) for field in positions}
    codes: dict[str, list[int]] = {field: [] for field in positions}
    numbers: list[int] = []
    for batch in batches:
        own, rows = zip(*batch, strict=True)
        numbers += own
        for field, at in positions.items():
            codes[field] += map(codes_of[field].__getitem__, map(itemgetter(at), rows))
    every = np.array(numbers, np.intp)
    return {
        field: Column(
            source, header.headings[at], list(codes_of[field]), np.array(codes[field], np.intp), every
        )
        for field, at in sorted(positions.items(), key=lambda item: item[1])
    }


def _without_footer(table: Table, reading: Reading) -> Table:
    """Leave out a totals row and remarks under the table."""
    margin = table.columns.pop("margin", None)
    columns = [column for field, column in table.columns.items() if field != "label"]
    keys = [table.columns[field] for field in ("round", "date", "time") if field in table.columns]
    end = len(table)
    while end:
        filled = [(column, text) for column in columns if (text := as_text(column.at(end - 1)))]
        # Beside a round or a date, `Total` in a column that is not read is somebody's name.
        if margin and all(is_blank(key.at(end - 1)) for key in keys):
            text = as_text(margin.at(end - 1))
            filled = [(margin, text)] if _TOTAL.fullmatch(text) else filled
        if filled:
            column, text = filled[0]
            total = _TOTAL.fullmatch(text) and column.first(int(column.codes[end - 1])) == end - 1
            remark = len(filled) == 1 and (text == "```" or (len(columns) > 1 and _REMARK.fullmatch(text)))
            if not (total or remark):
                break
        end -= 1
    if end == len(table):
        return table
    reading.notes.append(
        f"{table.source}: left out the totals or remarks from row {columns[0].numbers[end]} on."
    )
    return table.select(range(end))
