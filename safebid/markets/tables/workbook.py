"""The sheets of an .xlsx, .xls or .ods workbook.

A number is taken to 15 significant digits, as the spreadsheet shows it, and day numbers count from 1904 if
the workbook's do. A note warns of a workbook whose stored results may be out of date.
"""

import datetime as dt
import io
import marshal
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

from safebid.markets.tables.cell_faults import find_faults
from safebid.markets.tables.columns import Cell, NumberedRow
from uniform_price import limits
from uniform_price.errors import InputError, quote

SHEET_CELLS = limits.Limit(25_000_000, "cells up to the last one in use")
UNPACKED = limits.Limit(500_000_000, "bytes unpacked")
MEMORY = 2_000_000_000
SECONDS = 120

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WAY_OUT = "delete stray cells far from the table, or save the table as CSV"


def is_workbook(data: bytes) -> bool:
    """Whether a file starts as workbooks do, whatever its suffix."""
    return data.startswith((_ZIP, _COMPOUND))


@dataclass(frozen=True)
class Workbook:
    """The filled rows of each visible sheet, by its title. Dates arrive as ISO text."""

    sheets: dict[str, list[NumberedRow]]
    day_zero: dt.datetime
    warnings: list[str]


def open_workbook(data: bytes, name: str) -> Workbook:
    """A workbook, with text in its error cells and in those whose formulas have no result."""
    unpacked = _unpack(data, name)
    try:
        faults = find_faults(data)
    except Exception as error:  # the parsers of XML, zip and compound files each raise their own kinds
        raise _damaged(name, str(error)) from None
    sheets = {title: _marked(rows, faults.cells.get(position, {})) for position, title, rows in unpacked}
    filled = {title: rows for title, rows in sheets.items() if rows}
    return Workbook(filled, faults.day_zero, [f"{name} {faults.doubt}."] if faults.doubt else [])


def _marked(rows: list[NumberedRow], marks: dict[tuple[int, int], str]) -> list[NumberedRow]:
    if not marks:
        return rows
    by_number: dict[int, list[Cell]] = {number: list(cells) for number, cells in rows}
    for (number, column), text in marks.items():
        cells = by_number.setdefault(number, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text
    return sorted(by_number.items())


def _unpack(data: bytes, name: str) -> list[tuple[int, str, list[NumberedRow]]]:
    """The position, title and filled rows of each visible sheet, as calamine sees them."""
    if data.startswith(_ZIP):
        UNPACKED.check(_unpacked_size(data, name), "split the workbook", name)
    worker = Path(__file__).with_name("sheet_worker.py")
    command = [sys.executable, "-I", "-S", str(worker), str(MEMORY), str(SHEET_CELLS.most)]
    try:
        done = subprocess.run(
            [*command, *filter(None, sys.path)], input=data, capture_output=True, timeout=SECONDS
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{name}: unpacking passed the limit of {SECONDS} seconds; {_WAY_OUT}") from None
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip()
        if "memory allocation" in complaint or "MemoryError" in complaint:
            raise InputError(
                f"{name}: unpacking needs more memory than the limit of {MEMORY:,} bytes; {_WAY_OUT}"
            )
        if "ModuleNotFoundError" in complaint:
            raise InputError(f"{name}: reading a workbook needs python-calamine; install it, or save as CSV")
        raise _damaged(name, complaint.rpartition("\n")[2])
    outcome, found = marshal.loads(done.stdout)
    if outcome == "cells":
        SHEET_CELLS.check(found, _WAY_OUT, name)
    if outcome == "damaged" and found.startswith("Cell limit exceeded"):  # calamine's own limit is higher
        raise InputError(
            f"{name}: too many {SHEET_CELLS.what}, and the limit is {SHEET_CELLS.most:,}; {_WAY_OUT}"
        )
    if outcome == "password":
        raise InputError(f"{name}: found a workbook with a password, expected one saved without")
    if outcome == "damaged":
        raise _damaged(name, found)
    return list(found)


def _unpacked_size(data: bytes, name: str) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError) as error:
        raise _damaged(name, str(error)) from None


def _damaged(name: str, detail: str) -> InputError:
    return InputError(
        f"{name}: found a damaged workbook or archive ({quote(detail)}), "
        "expected .xlsx, .xls, .ods or .zip; save or download it again"
    )
