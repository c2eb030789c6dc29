"""The rows of a text table in UTF-8, whatever separates its cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from safebid.markets.tables.columns import NumberedRow
from safebid.markets.tables.headers import SEARCHED_ROWS, Search, count_headings, find_header
from uniform_price import limits
from uniform_price.errors import InputError

TEXT_CELLS = limits.Limit(300_000_000, "cells")

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SEARCHED_BYTES, _SEP_LINE = 1_000_000, 20_000


def separator_of(data: bytes, name: str, search: Search) -> str:
    """The separator in Excel's `sep=` line, or else the one under which the header names the most columns.

    A table of one column comes out as separated by tabs, which keeps a decimal comma inside its cell.
    """
    if declared := _DECLARED.match(data[:_SEP_LINE].decode(errors="replace")):
        return declared[1]
    head = data[:_SEARCHED_BYTES]
    scores = {}
    for separator in _SEPARATORS:
        if separator != "\t" and separator.encode() not in head:
            continue
        start: list[NumberedRow] = []
        parses = False
        with suppress(InputError):
            start.extend(islice(rows(head, separator, name), SEARCHED_ROWS))
            parses = True
        header = find_header(start, search.layouts)
        if header:
            # Split at the wrong mark, `value;note` is one heading; split at the right one, it is two.
            fit = (len(header.fields), sum(map(bool, header.headings)), len(header.headings))
        else:
            fit = (0, max((count_headings(row) for _, row in start), default=0), parses)
        scores[separator] = (bool(search.near_miss(start, header)), *fit)
    return max(scores, key=scores.__getitem__)


def count_lines(data: bytes, separator: str, name: str) -> int:
    """The number of lines. A table past the limits is refused here, before any of it is parsed."""
    lines = _occurrences(data, "\n") or _occurrences(data, "\r")
    limits.ROWS.check(lines - 1, "split the file", name)
    if len(data) > TEXT_CELLS.most:
        TEXT_CELLS.check(_occurrences(data, separator), "remove the columns that are not needed", name)
    return lines


def _occurrences(data: bytes, sign: str) -> int:
    """`bytes.count`, several times quicker for a common sign."""
    codes, block = np.frombuffer(data, np.uint8), 1 << 20
    wanted = sign.encode()[-1]
    return sum(int(np.count_nonzero(codes[at : at + block] == wanted)) for at in range(0, len(codes), block))


def rows(data: bytes, separator: str, name: str) -> Iterator[NumberedRow]:
    """Each row with the number that a spreadsheet would give it."""
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")
    number = 0
    try:
        # Without `strict`, a quotation mark left open would swallow the rows after it.
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        for number, row in enumerate(reader, 1):
            if row:
                yield number, row
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"{name}, row {number + 1}: found an unpaired quotation mark or an overlong cell ({error}), "
            "expected a row of a table"
        ) from None
