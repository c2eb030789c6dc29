"""What calamine does not tell about a workbook: error cells, formulas without results, and its date system.

calamine gives an empty cell for the first two, so a row of them would vanish without a word.
"""

import datetime as dt
import io
import posixpath
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from safebid.markets.tables.columns import DAY_ZERO, UNCALCULATED

_DAY_ZERO_1904 = dt.datetime(1904, 1, 1)
_TRUE = ("1", "true")


@dataclass
class Faults:
    """`cells[sheet][row, column]` is the text to stand in a cell; rows count from 1 and columns from 0.

    Sheets count from 0 and include the hidden ones. `doubt` says why other cells may be wrong.
    """

    cells: dict[int, dict[tuple[int, int], str]] = field(default_factory=lambda: defaultdict(dict))
    day_zero: dt.datetime = DAY_ZERO
    doubt: str = ""


def find_faults(data: bytes) -> Faults:
    """The faults of a workbook that calamine has opened."""
    if not data.startswith(b"PK"):
        return _xls_faults(data)
    with ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _ods_faults(archive.read("content.xml"))
        if "xl/workbook.xml" in archive.namelist():
            return _xlsx_faults(archive)
    return Faults(
        doubt="is of a format whose error cells read as empty; save it as .xlsx to have them checked"
    )


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element | None) -> dict[str, str]:
    """An element's attributes without their namespaces, which differ between versions of a format."""
    return {} if element is None else {_local(name): value for name, value in element.items()}


def _xlsx_faults(archive: ZipFile) -> Faults:
    book = fromstring(archive.read("xl/workbook.xml"))
    faults = Faults()
    if _attributes(book.find("{*}workbookPr")).get("date1904") in _TRUE:
        faults.day_zero = _DAY_ZERO_1904
    calculation = _attributes(book.find("{*}calcPr"))
    # A program that cannot calculate stores 0 for each formula, and asks whoever opens the file to do it.
    pending = calculation.get("fullCalcOnLoad") in _TRUE
    manual = calculation.get("calcMode") == "manual" and calculation.get("calcOnSave", "1") not in _TRUE
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    members = {f"/{name.lower()}": name for name in archive.namelist()}
    for position, sheet in enumerate(book.iterfind("{*}sheets/{*}sheet")):
        target = posixpath.normpath(targets.get(_attributes(sheet).get("id"), "")).lower()
        content = archive.read(members[target]) if target in members else b""
        if not re.search(rb"""[<:]f[\s/>]|t=["']e["']""", content):
            continue
        for place, cell in _xlsx_cells(content):
            formula, value = cell.find("{*}f"), cell.findtext("{*}v")
            has_result = value or cell.find("{*}is") is not None or (value == "" and cell.get("t") == "str")
            if cell.get("t") == "e":
                faults.cells[position][place] = value or "#N/A"
            elif formula is not None and (not has_result or (pending and value in ("0", ""))):
                faults.cells[position][place] = f"{UNCALCULATED}={formula.text or '…'}"
            elif formula is not None and (pending or manual):
                faults.doubt = (
                    "was saved without calculating its formulas, so their values may be out of date"
                )
    return faults


def _xlsx_cells(content: bytes) -> Iterator[tuple[tuple[int, int], Element]]:
    """Each cell with its place. A row or cell that names no place follows the one before it."""
    number = 0
    for _, row in iterparse(io.BytesIO(content)):
        if _local(row.tag) != "row":
            continue
        number, column = int(row.get("r", number + 1)), -1
        for cell in row:
            letters = re.match("[A-Z]{1,3}", cell.get("r", ""))
            column = _column_number(letters[0]) if letters else column + 1
            yield (number, column), cell
        row.clear()


def _column_number(letters: str) -> int:
    """A is 0, Z is 25 and AA is 26."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1])) - 1


# A repeated cell is marked this many times at most in each direction. One is enough for a refusal.
_MOST_REPEATS = 100


def _ods_faults(content: bytes) -> Faults:
    faults = Faults()
    if not re.search(rb":formula=|:null-date|error", content):
        return faults
    sheet, number = 0, 1
    for _, element in iterparse(io.BytesIO(content)):
        tag, attributes = _local(element.tag), _attributes(element)
        if tag == "null-date" and "date-value" in attributes:
            faults.day_zero = dt.datetime.fromisoformat(attributes["date-value"][:10])
        elif tag == "table":
            sheet, number = sheet + 1, 1
        elif tag == "table-row":
            height, column = int(attributes.get("number-rows-repeated", 1)), 0
            for cell in element:
                width = int(_attributes(cell).get("number-columns-repeated", 1))
                if text := _ods_fault(cell):
                    for down, across in product(*(range(min(n, _MOST_REPEATS)) for n in (height, width))):
                        faults.cells[sheet][number + down, column + across] = text
                column += width
            number += height
            element.clear()
    return faults


def _ods_fault(cell: Element) -> str:
    kinds = [value for name, value in cell.items() if _local(name) == "value-type"]
    shown, formula = "".join(cell.itertext()).strip(), _attributes(cell).get("formula")
    if "error" in kinds or (formula and re.fullmatch(r"#[A-Z/0]+[!?A]|Err:\d+", shown)):
        return shown or "#N/A"
    return UNCALCULATED + formula.removeprefix("of:") if formula and not kinds and not len(cell) else ""


# The records of an .xls file that matter here, and its codes for errors.
_FORMULA, _END, _DATE_SYSTEM, _SHEET, _BOOLEAN_OR_ERROR = 0x06, 0x0A, 0x22, 0x85, 0x205
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_RESULT_IS_ERROR, _RESULT_IS_EMPTY = 2, 3


def _xls_faults(data: bytes) -> Faults:
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(data)) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    faults, starts = Faults(), []
    for kind, body in _xls_records(stream, 0):
        if kind == _DATE_SYSTEM and body[0]:
            faults.day_zero = _DAY_ZERO_1904
        elif kind == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
    empty, calculated = [], False
    for sheet, start in enumerate(dict.fromkeys(starts)):
        for kind, body in _xls_records(stream, start):
            if kind not in (_FORMULA, _BOOLEAN_OR_ERROR):
                continue
            row, column = struct.unpack_from("<HH", body)
            # A result that is no number ends in two bytes that would make it NaN.
            result = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None
            if result == _RESULT_IS_ERROR or (kind == _BOOLEAN_OR_ERROR and body[7]):
                faults.cells[sheet][row + 1, column] = _XLS_ERRORS.get(body[8 if result else 6], "#N/A")
            if result == _RESULT_IS_EMPTY:
                empty.append((sheet, (row + 1, column)))
            elif kind == _FORMULA:
                calculated = True
    # A program that cannot calculate stores empty text for each formula.
    for sheet, place in [] if calculated else empty:
        faults.cells[sheet][place] = f"{UNCALCULATED}=…"
    return faults


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record, from a place to the end of its section."""
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
