"""Dates from cells, with one order of day and month for the whole column."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress

from safebid.markets.tables.columns import Cell, Column, as_text
from safebid.markets.tables.options import Reading
from uniform_price.errors import InputError, quote

_MONTH_NAMES = (
    "jan january januar, feb february februar, mar march mär mrz märz, apr april, may mai, jun june juni, "
    "jul july juli, aug august, sep sept september, oct october okt oktober, nov november, "
    "dec december dez dezember"
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES.split(","), 1) for name in names.split()}
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? ")
_CLOCK = re.compile(
    r"(?:^|,? |(?<=\d)t)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)?"
    r" ?(z|utc|gmt|ces?t|[-+]\d\d:?\d\d)?$",
    re.ASCII,
)
_ZONES = {"z": "+0000", "utc": "+0000", "gmt": "+0000", "cet": "+0100", "cest": "+0200"}
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAMED = (
    re.compile(rf"{_DAY}[-./ ]*(?P<month>[a-zä]+)[-./, ]*(?P<year>\d{{4}}|\d\d)", re.ASCII),
    re.compile(rf"(?P<month>[a-zä]+)[-./ ]*{_DAY}[-./, ]+(?P<year>\d{{4}}|\d\d)", re.ASCII),
    re.compile(rf"(?P<year>\d{{4}})[-./ ](?P<month>[a-zä]+)[-./ ]{_DAY}", re.ASCII),
    re.compile(r"(?P<month>[a-zä]+)[-./, ]+(?P<year>\d{4})(?P<day>)", re.ASCII),
)
_SERIAL_ZERO = dt.datetime(1899, 12, 30)
_EXPECTED = "a date such as 2023-01-31"


def looks_like_date(cell: Cell) -> bool:
    """Whether a round's name is spelled as a date. A bare number is not."""
    return isinstance(cell, str) and not cell.isdigit() and bool(_spellings(_split(cell)[0]))


def read_dates(column: Column, reading: Reading) -> list[dt.datetime]:
    """Each distinct cell of a column as a moment."""
    reading.used.add("date_order")
    options = [_moments(cell) for cell in column.cells]
    order, reason = reading.date_order, f"--date-order {reading.date_order} says"
    for code, found in enumerate(options):
        if not found:
            column.refuse(code, _EXPECTED)
        if (
            order is None
            and len(found) == 1
            and "any" not in found
            and not _year_in_doubt(column.cells[code])
        ):
            order, reason = next(iter(found)), f"in {quote(column.cells[code])}"
    moments = []
    for code, found in enumerate(options):
        cell = column.cells[code]
        if reading.date_order is None and _year_in_doubt(cell):
            column.refuse(code, "a year of four digits, or --date-order dmy or mdy if the year comes last")
        # Nobody puts the month first with dots.
        dotted = "dmy" if re.match(r"\s*\d\d?\.", as_text(cell)) else None
        moment = found.get("any") or found.get(order or dotted or "")
        if moment is None and order:
            column.refuse(code, f"the {'day' if order == 'dmy' else 'month'} first, as {reason}")
        if moment is None:
            raise InputError(
                f"{column.place(column.first(code))}: found {quote(cell)}, which is {found['dmy'].date()} "
                f"with --date-order dmy and {found['mdy'].date()} with --date-order mdy; pass one"
            )
        moments.append(moment)
    return moments


def time_of_day(cell: Cell) -> dt.time | None:
    """The time in a cell, with or without a date before it."""
    clock = _split(as_text(cell))[1]
    if clock is None and re.fullmatch(r"(?:0|\d{5})[.,]\d{1,20}", text := as_text(cell)):
        seconds = round(float(text.replace(",", ".")) % 1 * 86_400)
        return (_SERIAL_ZERO + dt.timedelta(seconds=seconds)).time()
    return clock


def date_label(moment: dt.datetime) -> str:
    """ISO text, with the time unless it is midnight."""
    return str(moment.date()) if moment.time() == dt.time() else moment.isoformat(" ")


def label_date(label: str | None) -> dt.datetime | None:
    """The moment that a round's label starts with, if it starts with an ISO date."""
    match = re.match(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d[-+:.\dZ]*)?(?!\d)", label or "")
    with suppress(ValueError):
        return dt.datetime.fromisoformat(match[0]) if match else None
    return None


def instant(moment: dt.datetime) -> dt.timedelta:
    """A sort key under which moments with and without a time zone compare."""
    return moment.replace(tzinfo=None) - _SERIAL_ZERO - (moment.utcoffset() or dt.timedelta())


def _year_in_doubt(cell: Cell) -> bool:
    """23-01-09 may well start with the year."""
    return bool(re.match(r"\d\d-\d\d-\d\d(?!\d)", as_text(cell)))


def _moments(cell: Cell) -> dict[str, dt.datetime]:
    """The valid readings of a cell, under "any", or under "dmy" and "mdy" where the order matters."""
    text, clock = _split(as_text(cell))
    if re.fullmatch(r"[2-7]\d{4}(?:[.,]\d{1,20})?", text, re.ASCII):
        seconds = round(float(text.replace(",", ".")) * 86_400)
        return {"any": _SERIAL_ZERO + dt.timedelta(seconds=seconds)}
    if re.fullmatch(r"(?:19|20)\d{6}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    found = {}
    for order, parts in _spellings(text).items():
        with suppress(ValueError):
            found[order] = dt.datetime.combine(dt.date(*parts), clock or dt.time())
    return found


def _spellings(text: str) -> dict[str, tuple[int, int, int]]:
    """Year, month and day, not yet checked against the calendar."""
    if match := _YEAR_FIRST.fullmatch(text):
        return {"any": (int(match[1]), int(match[3]), int(match[4]))}
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), _year(match[4])
        if first == second:
            return {"any": (year, first, first)}
        return {"dmy": (year, second, first), "mdy": (year, first, second)}
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and match["month"] in _MONTHS:
            return {"any": (_year(match["year"]), _MONTHS[match["month"]], int(match["day"] or 1))}
    return {}


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 69 else 1900)


def _split(cell: str) -> tuple[str, dt.time | None]:
    """The date part of a cell, and the time after it."""
    if len(cell) > 100:
        return "", None
    text = _WEEKDAY.sub("", " ".join(unicodedata.normalize("NFKC", cell).lower().split()))
    if match := _CLOCK.search(text):
        hour = int(match[1]) % 12 + 12 * (match[5] == "pm") if match[5] else int(match[1])
        zone = _ZONES.get(match[6], match[6] or "")
        with suppress(ValueError):
            clock = dt.time.fromisoformat(f"{hour:02}:{match[2]}:{match[3] or '00'}.{match[4] or 0}{zone}")
            return text[: match.start()], clock
    return text, None
