"""From a path to bytes, and from bytes to text."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

import numpy as np

from safebid.markets.tables.options import NotATable, TableOptions
from uniform_price import limits
from uniform_price.errors import InputError
from uniform_price.support.files import FilePath

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Four kana or common kanji in a row, which Western text in a Windows code page does not resemble.
_SHIFT_JIS = re.compile(rb"(?:[\x82\x83\x88-\x98][\x40-\xfc]){4}")
_HEAD = 4_096


def path_name(path: FilePath) -> str:
    """A path as messages show it, on one line."""
    name = os.fsdecode(path)
    return name if name and name.isprintable() else repr(name)


@contextmanager
def opened(path: FilePath) -> Iterator[IO[bytes]]:
    """A file or pipe to read from. What the system refuses becomes an InputError."""
    try:
        file = open(path, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path_name(path)}: cannot read the file ({reason})") from None
    with file:
        limits.BYTES.check(os.fstat(file.fileno()).st_size, "split the file", path_name(path))
        yield file


def read_all(file: IO[bytes], name: str) -> bytes:
    """The rest of a stream, up to the size limit."""
    blocks: list[bytes] = []
    size, step = 0, 1 << 22
    with suppress(OSError):
        step = max(step, os.fstat(file.fileno()).st_size)  # a single block is not copied when joined
    while size <= limits.BYTES.most and (block := file.read(step)):
        blocks.append(block)
        size += len(block)
    limits.BYTES.check(size, "split the file", name)
    return b"".join(blocks)


def read_bytes(path: FilePath) -> bytes:
    """A whole file or pipe, up to the size limit."""
    with opened(path) as file:
        return read_all(file, path_name(path))


def decode(data: bytes, name: str, options: TableOptions) -> str:
    """Text by its byte-order mark, else in the encoding asked for, else in the one that fits."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        options.used.add("encoding")
        encoding = options.encoding or _unmarked_utf16(data[:400])
    try:
        text = data.decode(encoding) if encoding else _guessed(data, name, options)
    except ValueError as error:
        place = f", byte {error.start + 1:,}" if isinstance(error, UnicodeDecodeError) else ""
        raise NotATable(
            f"{name}{place}: found bytes that are not {encoding or 'UTF-8 or Windows-1252'}, "
            "expected text or a workbook; `encoding` names another encoding"
        ) from None
    if "\0" in text:
        raise NotATable(f"{name}: found binary data, expected a text table, a workbook or an instance file")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise NotATable(f"{name}: found an empty file, expected a table or an instance")
    return text


def as_utf8(data: bytes, name: str, options: TableOptions) -> bytes:
    """`decode`, as UTF-8 again. Where only the first lines need it, the rest is never turned into text."""
    cut = data.find(b"\n", _HEAD) + 1
    rest = np.frombuffer(data, np.uint8, offset=cut)
    # On ASCII without zeros, UTF-8 agrees with every encoding that can be guessed.
    is_ascii = cut and len(rest) and rest.min() > 0 and rest.max() < 128 and data[-1:] != b"\x1a"
    if is_ascii and options.encoding is None:
        with suppress(NotATable):
            head = decode(data[:cut], name, options).encode(errors="replace")
            return data if head == data[:cut] else head + rest.data
    return decode(data, name, options).encode(errors="replace")


def _guessed(data: bytes, name: str, options: TableOptions) -> str:
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    if _SHIFT_JIS.search(data[:_HEAD]):
        with suppress(UnicodeDecodeError):
            return data.decode("cp932")
    text = data.decode("cp1252")
    if "\0" not in text:
        options.notes.append(f"{name} is not UTF-8 and was read as Windows-1252; `encoding` sets another.")
    return text


def _unmarked_utf16(start: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
