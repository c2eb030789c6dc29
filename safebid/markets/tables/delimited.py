"""The rows of a text table, whatever separates its cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from safebid.markets.tables.columns import NumberedRow
from safebid.markets.tables.headers import SEARCHED_ROWS, find_header, lacking
from uniform_price import limits
from uniform_price.errors import InputError

TEXT_CELLS = limits.Limit(100_000_000, "cells")

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SEARCHED_CHARACTERS = 1_000_000


def separator_of(text: str, name: str, kinds: Sequence[str]) -> str:
    """The separator in Excel's `sep=` line, or else the one under which the header names the most columns.

    A table of one column comes out as separated by tabs, which keeps a decimal comma inside its cell.
    """
    if declared := _DECLARED.match(text):
        return declared[1]
    scores = {}
    for separator in _SEPARATORS:
        start: list[NumberedRow] = []
        with suppress(InputError):
            start.extend(islice(rows(text[:_SEARCHED_CHARACTERS], separator, name), SEARCHED_ROWS))
        header = find_header(start, kinds)
        # Split at the wrong mark, `value;note` is one heading; split at the right one, it is two.
        scores[separator] = (
            bool(lacking(start)),
            len(header.fields) if header else 0,
            sum(map(bool, header.headings)) if header else 0,
            len(header.headings) if header else 0,
        )
    return max(scores, key=scores.__getitem__)


def check_size(text: str, separator: str, name: str) -> None:
    """Refuse a table past the limits before any of it is parsed."""
    limits.ROWS.check(max(text.count("\n"), text.count("\r")) - 1, "split the file", name)
    TEXT_CELLS.check(text.count(separator), "remove the columns that are not needed", name)


def rows(text: str, separator: str, name: str) -> Iterator[NumberedRow]:
    """Each row with the number that a spreadsheet would give it."""
    # StringIO would hold four bytes a character.
    data = io.BytesIO(text.encode(errors="replace"))
    lines = io.TextIOWrapper(data, encoding="utf-8", newline="")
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
