"""When auctions were held, read from their labels, and which of them fall between two dates."""

import datetime as dt
import re
from collections.abc import Sequence

from uniform_price.errors import InputError, quote

_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?(?!\d)", re.ASCII)
_OFFSET = re.compile(r"Z\b|[-+](?:0\d|1[0-4])(?::?[0-5]\d)?(?![\d:])", re.ASCII)
_YEAR_OR_MONTH = re.compile(r"(\d{4})(?:-(\d\d))?", re.ASCII)


def label_time(label: str | None) -> dt.datetime | None:
    """The local date and time that a label starts with, if it starts with one in ISO form.

    >>> label_time("2024-06-01 12:30 (Tokyo)"), label_time("first")
    (datetime.datetime(2024, 6, 1, 12, 30), None)
    """
    match = _MOMENT.match(label or "")
    try:
        return dt.datetime.fromisoformat(match[0]) if match else None
    except ValueError:
        return None


def label_moment(label: str | None) -> dt.datetime | None:
    """`label_time`, with the offset from UTC where the label states one.

    >>> str(label_moment("2024-06-01 12:30+09:00 (Tokyo)"))
    '2024-06-01 12:30:00+09:00'
    """
    time = label_time(label)
    match = _MOMENT.match(label or "")
    if time is None or match is None or ":" not in match[0]:
        return time
    offset = _OFFSET.match(match.string, match.end())
    return dt.datetime.fromisoformat(match[0] + offset[0]) if offset else time


def positions_between(times: Sequence[dt.datetime], first: object, last: object) -> list[int]:
    """The positions of the times from `first` to `last`, both included. Either may be None."""
    start = dt.datetime.min if first is None else _extent(first)[0]
    end = dt.datetime.max if last is None else _extent(last)[1]
    return [position for position, time in enumerate(times) if start <= time <= end]


def _extent(given: object) -> tuple[dt.datetime, dt.datetime]:
    """The first and the last instant of a year, a month, a day or a moment."""
    text = str(given).strip()
    try:
        if match := _YEAR_OR_MONTH.fullmatch(text):
            year, last_month = int(match[1]), int(match[2] or 12)
            following = dt.datetime(year + last_month // 12, last_month % 12 + 1, 1)
            return dt.datetime(year, int(match[2] or 1), 1), following - dt.timedelta.resolution
        start = dt.datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise InputError(
            f"dates: found {quote(given)}, expected such as 2023, 2023-01 or 2023-01-31"
        ) from None
    return start, start if ":" in text else dt.datetime.combine(start, dt.time.max)
