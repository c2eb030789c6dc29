"""The columns of a large text table in bulk, with pyarrow. Reading row by row is the slow twin of this.

A table is regular if every line under its header is one row, as wide as the header and not empty, and no cell
holds a separator or a quotation mark. For any other, `read_columns` returns None.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from safebid.markets.tables.columns import Column, Indices, LazyCells, Parsed, is_blank
from safebid.markets.tables.headers import Header

BLOCK_BYTES = 1 << 20

_LINE_END = re.compile(rb"\r\n|\r|\n")
_SIMPLY_QUOTED = '^(?:"[^"]*"|[^"]*)$'
_FLOAT = re.compile(r"-?[\d.]{1,30}(?:e[-+]?\d{1,3})?")
_MARKS = {b".": "point", b",": "comma"}
# A decimal of up to 15 digits survives being a float, and an integer of up to 18 fits 64 bits.
_FLOAT_DIGITS, _INTEGER_DIGITS = 15, 18


@contextmanager
def _system_memory() -> Iterator[None]:
    """pyarrow's own allocator reserves a gigabyte of addresses, which counts against a cap on memory."""
    usual = pa.default_memory_pool()
    pa.set_memory_pool(pa.system_memory_pool())
    try:
        yield
    finally:
        pa.set_memory_pool(usual)


@_system_memory()
def read_columns(
    data: bytes, separator: str, header: Header, positions: Mapping[str, int], source: str
) -> dict[str, Column] | None:
    """The columns at some positions, exactly as reading row by row would give them."""
    start = _body_start(data, header.number)
    if start is None or not separator.isascii() or separator == " ":
        return None
    texts = _texts(data, start, separator, len(header.headings), set(positions.values()))
    if texts is None or not all(map(len, texts.values())):
        return None
    rows = np.arange(len(texts[positions[header.layout.needed[0]]]))
    numbers = rows + header.number + 1
    columns = {}
    for field, at in positions.items():
        parsed = _parsed(texts[at]) if field in header.layout.numeric else None
        cells, codes = (_lazy(texts[at]), rows) if parsed else _distinct(texts[at])
        columns[field] = Column(source, header.headings[at], cells, codes, numbers, parsed)
    key = columns[header.layout.needed[0]]
    may_have_empty_rows = not key.parsed and any(map(is_blank, key.cells))
    return None if may_have_empty_rows else columns


def _body_start(data: bytes, lines: int) -> int | None:
    """Where the line under the header starts, unless a quoted line break makes lines and rows differ."""
    start = 0
    for _ in range(lines):
        end = _LINE_END.search(data, start)
        if end is None or data.count(b'"', start, end.start()) % 2:
            return None
        start = end.end()
    return start


def _texts(
    data: bytes, start: int, separator: str, width: int, wanted: set[int]
) -> dict[int, pa.ChunkedArray] | None:
    """The wanted columns as text without quotation marks."""
    end = len(data)
    while end > start and data[end - 1] in b"\r\n":
        end -= 1
    quoted = data.find(b'"', start) >= 0
    names = [str(at) for at in range(width)]
    try:
        table = csv.read_csv(
            pa.py_buffer(memoryview(data)[start:end]),
            csv.ReadOptions(column_names=names, block_size=BLOCK_BYTES, use_threads=False),
            csv.ParseOptions(delimiter=separator, quote_char=False, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=names if quoted else [names[at] for at in sorted(wanted)],
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if quoted and not all(pc.all(pc.match_substring_regex(each, _SIMPLY_QUOTED)).as_py() for each in table):
        return None
    texts = {at: table[names[at]] for at in wanted}
    if data.find(b" ", start) >= 0:
        texts = {at: pc.ascii_ltrim(each, " ") for at, each in texts.items()}
    return {at: pc.ascii_trim(each, '"') for at, each in texts.items()} if quoted else texts


def _lazy(texts: pa.ChunkedArray) -> LazyCells:
    return LazyCells(len(texts), lambda row: texts[int(row)].as_py())


def _distinct(texts: pa.ChunkedArray) -> tuple[list[str], Indices]:
    """The distinct cells in order of appearance, and each row's."""
    # Equal cells mostly stand together, and comparing neighbours is quicker than hashing each.
    runs = [pc.run_end_encode(chunk) for chunk in texts.chunks]
    lengths = np.concatenate([np.diff(_as_numpy([each.run_ends], np.int32), prepend=0) for each in runs])
    encoded = pa.chunked_array([each.values for each in runs]).dictionary_encode()
    codes = _as_numpy([chunk.indices for chunk in encoded.chunks], np.int32).astype(np.intp)
    return encoded.chunks[-1].dictionary.to_pylist(), np.repeat(codes, lengths)


def _parsed(texts: pa.ChunkedArray) -> Parsed | None:
    """The numbers in a column of nothing but digits, signs, exponents and one kind of decimal mark."""
    signs, longest, exponents = set(), 0, False
    for chunk in texts.chunks:
        _, offsets, characters = chunk.buffers()
        ends = np.frombuffer(offsets, np.int32)[chunk.offset : chunk.offset + len(chunk) + 1]
        others = bytes(memoryview(characters or b"")[ends[0] : ends[-1]]).translate(None, b"0123456789-")
        if others.translate(None, b".,e+") or others.count(b"+") > others.count(b"e+"):
            return None
        exponents = exponents or b"e" in others
        signs |= {sign for sign in _MARKS if sign in others}
        longest = max(longest, int(np.diff(ends).max(initial=0)))
    try:
        if not (signs or exponents) and longest <= _INTEGER_DIGITS:
            return Parsed(_as_numpy(texts.cast(pa.int64()).chunks, np.int64))
        if len(signs) != 1:
            return None
        texts = pc.replace_substring(texts, ",", ".") if b"," in signs else texts
        floats = texts.cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    if (longest > _FLOAT_DIGITS or exponents) and not _print_as_written(floats, texts):
        return None
    return Parsed(_as_numpy(floats.chunks, np.float64), _MARKS[signs.pop()])


def _print_as_written(floats: pa.ChunkedArray, texts: pa.ChunkedArray) -> bool:
    """Whether each float prints as the very number that was written, as when a program wrote floats."""
    differing = texts.filter(pc.not_equal(floats.cast(pa.string()), texts))
    doubtful = differing.filter(pc.match_substring_regex(differing, f"e|.{{{_FLOAT_DIGITS + 1}}}"))
    written = (text for chunk in doubtful.chunks for text in chunk.to_pylist())
    return all(_FLOAT.fullmatch(text) and Decimal(text) == Decimal(repr(float(text))) for text in written)


def _as_numpy(chunks: list[pa.Array], dtype: type) -> NDArray[Any]:
    """pyarrow's own `to_numpy` imports pandas, which takes longer than reading most files."""
    parts: list[NDArray[Any]] = [
        np.frombuffer(each.buffers()[1], dtype)[each.offset :][: len(each)] for each in chunks if len(each)
    ]
    return np.concatenate([np.zeros(0, dtype), *parts])
