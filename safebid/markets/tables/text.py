"""From a path to bytes, and from bytes to text."""

import codecs
import os

from safebid.markets.tables.options import Reading
from uniform_price import limits
from uniform_price.errors import InputError
from uniform_price.files import FilePath

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def path_name(path: FilePath) -> str:
    """A path as messages show it, on one line."""
    name = os.fsdecode(path)
    return name if name and name.isprintable() else repr(name)


def read_bytes(path: FilePath) -> bytes:
    """A whole file or pipe, up to the size limit."""
    name = path_name(path)
    blocks: list[bytes] = []
    size = 0
    try:
        with open(path, "rb") as file:
            stated = os.fstat(file.fileno()).st_size
            while max(size, stated) <= limits.BYTES.most and (block := file.read(1 << 22)):
                blocks.append(block)
                size += len(block)
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot read the file ({getattr(error, 'strerror', error)})") from None
    limits.BYTES.check(max(size, stated), "split the file", name)
    return b"".join(blocks)


def decode(data: bytes, name: str, reading: Reading) -> str:
    """Text by its byte-order mark, else the encoding asked for, else as UTF-16, UTF-8 or Windows-1252."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        reading.used.add("encoding")
        encoding = reading.encoding or _unmarked_utf16(data[:400])
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            text = data.decode("cp1252")
            reading.notes.append(
                f"{name} is not UTF-8 and was read as Windows-1252; --encoding sets another."
            )
    except ValueError as error:
        place = f", byte {error.start + 1:,}" if isinstance(error, UnicodeDecodeError) else ""
        raise InputError(
            f"{name}{place}: found bytes that are not {encoding or 'UTF-8 or Windows-1252'}, "
            "expected text or a workbook; --encoding names another encoding"
        ) from None
    if "\0" in text:
        raise InputError(f"{name}: found binary data, expected a text table, a workbook or an instance file")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError(f"{name}: found an empty file, expected a table or an instance")
    return text


def _unmarked_utf16(start: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
