"""The one table reader: from text, a workbook or a frame to the recognised columns."""

import re
from array import array
from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count, islice
from operator import itemgetter

import numpy as np

from safebid.markets.tables import delimited, workbook
from safebid.markets.tables.columns import Cell, Column, NumberedRow, Table, as_text, is_blank
from safebid.markets.tables.headers import (
    SEARCHED_ROWS,
    Header,
    Layout,
    Search,
    count_headings,
    find_header,
    shown_row,
)
from safebid.markets.tables.options import NotATable, TableOptions, how_to_name, listed
from safebid.markets.tables.stacked import with_levels_joined
from safebid.markets.tables.totals import MARGIN, without_totals
from uniform_price import limits
from uniform_price.errors import InputError, quote

# Under this size, importing pyarrow takes longer than reading row by row.
BULK_BYTES = 400_000
SINGLE_ROWS = limits.Limit(5_000_000, "rows that have to be read one by one")

_BATCH = 500


class EmptyTable(InputError):
    """A header with no rows under it."""


def text_table(data: bytes, name: str, search: Search, options: TableOptions) -> Table:
    """The table in a text file that is in UTF-8."""
    if not data.isascii():  # files that were joined end to end keep their byte-order marks
        data = data.replace(b"\n" + BOM_UTF8, b"\n").replace(b"\r" + BOM_UTF8, b"\r")
    separator = delimited.separator_of(data, name, search)
    lines = delimited.count_lines(data, separator, name)
    header, body = header_and_body(delimited.rows(data, separator, name), name, search)
    columns = None
    if len(data) >= BULK_BYTES:
        from safebid.markets.tables import regular

        columns = regular.read_columns(data, separator, header, wanted_columns(header, name), name)
    if columns is None:
        way_out = "split the file, or remove its empty rows and the separators inside its cells"
        SINGLE_ROWS.check(lines - 1, way_out, name)
        columns = collect_columns(_reporting(body, lines, options), header, name, separator)
    return finished_table(columns, header, name, options, comma_separated=separator == ",")


def workbook_tables(data: bytes, name: str, search: Search, options: TableOptions) -> list[Table]:
    """The table of each sheet that has a header of one of the layouts."""
    book = workbook.open_workbook(data, name)
    sheets = book.sheets or {"": []}

    def having(layouts: Sequence[Layout]) -> list[str]:
        return [title for title, rows in sheets.items() if find_header(rows[:SEARCHED_ROWS], layouts)]

    chosen = having([search.preferred] if search.preferred else []) or having(search.layouts) or [*sheets][:1]
    tables, empty = {}, []
    for title in chosen:
        source = f"{name}, sheet {quote(title)}" if len(sheets) > 1 else name
        try:
            tables[title] = row_table(sheets[title], source, search, options)
        except EmptyTable as error:
            empty.append(error)
    if not tables:
        raise empty[0]
    if len(tables) > 1:
        options.notes.append(f"{name}: read the sheets {listed([quote(title) for title in tables])}.")
    # A sheet that explains the headings is not worth a note.
    passed = [quote(title) for title, rows in sheets.items() if rows and title not in [*chosen, "Caption"]]
    if passed:
        options.notes.append(f"{name}: ignored {listed(passed)}, where no header was found.")
    options.notes += book.warnings
    return [
        replace(table, columns={f: replace(c, day_zero=book.day_zero) for f, c in table.columns.items()})
        for table in tables.values()
    ]


def row_table(rows: Iterable[NumberedRow], source: str, search: Search, options: TableOptions) -> Table:
    """Find the header among the first rows, and collect the columns under it."""
    header, body = header_and_body(rows, source, search)
    return finished_table(collect_columns(body, header, source), header, source, options)


def header_and_body(
    rows: Iterable[NumberedRow], source: str, search: Search
) -> tuple[Header, Iterator[NumberedRow]]:
    """The header among the first rows, and the rows under it."""
    rows = iter(rows)
    start = with_levels_joined(list(islice(rows, SEARCHED_ROWS)), search.layouts)
    header = find_header(start, search.layouts) or _implied_header(start, search.bare)
    if missing := search.near_miss(start, header):
        raise InputError(f"{source}, {missing}")
    if header is None:
        raise NotATable(f"{source}, {_unknown_header(start, search)}")
    return header, chain((row for row in start if row[0] > header.number), rows)


def _unknown_header(start: list[NumberedRow], search: Search) -> str:
    """What stands where the header should, and how to have it read."""
    filled = [(number, row) for number, row in start if not all(map(is_blank, row))]
    if not filled:
        return f"row 1: found nothing, expected {search.expected}"
    number, row = max(filled, key=lambda entry: count_headings(entry[1]))
    layout = search.bare or search.layouts[-1]
    missing = next((field for field in layout.needed if field not in layout.fields(row)), None)
    found = f"row {number}: found {shown_row(row)}"
    if missing and (heading := layout.named.get(missing)):
        return f"{found}, expected {quote(heading)} as the {missing}"
    way_out = f"; {how_to_name(missing)}" if missing and count_headings(row) else ""
    return f"{found}, expected {search.expected}{way_out}"


def _implied_header(start: list[NumberedRow], layout: Layout | None) -> Header | None:
    """One column of numbers needs no header. With commas it does: `95,5` may be one number or two."""
    filled = [row for _, row in start if not all(map(is_blank, row))]
    plain = all(len(row) == 1 and re.fullmatch(r"[\d./]+|#.+", as_text(row[0])) for row in filled)
    return Header(layout, 0, ("1",), {layout.needed[0]: [0]}) if layout and filled and plain else None


def wanted_columns(header: Header, source: str) -> dict[str, int]:
    """The position of each column that is to be collected, from left to right."""
    positions = header.positions(source)
    if header.layout.others_may_be and header.layout.others_may_be not in positions:
        positions |= {f"other {at}": at for at in _unknown_headings(header)}
    if 0 not in positions.values():
        positions[MARGIN] = 0
    return dict(sorted(positions.items(), key=itemgetter(1)))


def _unknown_headings(header: Header) -> dict[int, str]:
    known = {found[0] for found in header.fields.values()}
    return {at: heading for at, heading in enumerate(header.headings) if heading and at not in known}


def collect_columns(
    body: Iterator[NumberedRow], header: Header, source: str, separator: str = ""
) -> dict[str, Column]:
    """The wanted columns of some rows."""
    positions = wanted_columns(header, source)
    # Looking up a new cell gives it the next code.
    codes_of: dict[str, dict[Cell, int]] = {field: defaultdict(count().__next__) for field in positions}
    codes = {field: array("q") for field in positions}
    numbers = array("q")
    for batch in _batches(body, header, source, separator):
        own, rows = zip(*batch, strict=True)
        numbers.extend(own)
        for field, at in positions.items():
            codes[field].extend(map(codes_of[field].__getitem__, map(itemgetter(at), rows)))
    every = np.asarray(numbers, np.intp)
    return {
        field: Column(
            source, header.headings[at], list(codes_of[field]), np.asarray(codes[field], np.intp), every
        )
        for field, at in positions.items()
    }


def finished_table(
    columns: dict[str, Column],
    header: Header,
    source: str,
    options: TableOptions,
    comma_separated: bool = False,
) -> Table:
    """The table of the collected columns, without its totals and with every cell readable."""
    layout = header.layout
    options.found.update(layout.named_fields(header.headings))
    columns = {field: each if field == "label" else each.tidied() for field, each in columns.items()}
    table = Table(source, layout.kind, columns, tuple(_unknown_headings(header).values()), comma_separated)
    table = without_totals(table, layout, options)
    if not len(table):
        raise EmptyTable(f"{source}: found a header and no rows, expected at least one row under it")
    for field, column in table.columns.items():
        if field in layout.names and field not in layout.free_text:
            column.refuse_unreadable()
    return table


def _reporting(body: Iterator[NumberedRow], lines: int, options: TableOptions) -> Iterator[NumberedRow]:
    while rows := list(islice(body, 20 * _BATCH)):
        yield from rows
        options.on_progress(min(rows[-1][0] / max(lines, 1), 1))


def _batches(
    body: Iterator[NumberedRow], header: Header, source: str, separator: str
) -> Iterator[list[NumberedRow]]:
    """The rows that are not empty, each at least as wide as the header."""
    width = len(header.headings)
    named = max(at for at, name in enumerate(header.headings) if name) + 1
    always_filled = {found[0] for field, found in header.fields.items() if field in header.layout.numeric}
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
                if not all(map(is_blank, row[named:])) or (shifted and named - 1 not in always_filled):
                    raise InputError(
                        f"{source}, row {number}: found {len(row)} cells, expected {width} as in the header; "
                        f"a cell that contains {separator!r} needs quotation marks"
                    )
        if batch:
            yield batch
