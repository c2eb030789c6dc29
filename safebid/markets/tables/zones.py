"""The time zone that a user names, and what its clocks show."""

import datetime as dt
import re
from contextlib import suppress
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from safebid.markets.tables.clocks import fixed_zone
from uniform_price.errors import InputError, quote

_OFFSET = r"[-+]\d\d?(?::?[0-5]\d)?"
_IN_HEADING = re.compile(rf"(?<![a-z])utc(?:{_OFFSET})?(?![a-z])", re.ASCII)


def read_zone(given: object) -> dt.tzinfo:
    """The zone for a name such as Europe/Berlin, JST or +09:00, or for a `tzinfo`."""
    name = getattr(given, "zone", given)  # a zone of pytz cannot be attached to a time, but its name can
    if isinstance(name, dt.tzinfo):
        return name
    if isinstance(name, str):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(name.strip())
        with suppress(ValueError):
            if re.fullmatch(rf"[a-z]+|(?:utc|gmt)?{_OFFSET}", text := name.strip().lower(), re.ASCII):
                return fixed_zone(text)
    raise InputError(f"timezone: found {quote(given)}, expected a zone such as Europe/Berlin, UTC or +09:00")


def heading_zone(heading: str) -> dt.tzinfo | None:
    """The zone in a heading such as `Time (UTC)` or `start_utc+1`."""
    with suppress(ValueError):
        if match := _IN_HEADING.search(heading.lower()):
            return fixed_zone(match[0])
    return None


def is_skipped(moment: dt.datetime, zone: dt.tzinfo) -> bool:
    """Whether the zone's clocks go forward over a local time."""
    return _change_at(moment, zone) > dt.timedelta()


def comes_twice(moment: dt.datetime, zone: dt.tzinfo) -> bool:
    """Whether the zone's clocks go back over a local time."""
    return _change_at(moment, zone) < dt.timedelta()


def _change_at(moment: dt.datetime, zone: dt.tzinfo) -> dt.timedelta:
    return _offset(moment.replace(fold=1), zone) - _offset(moment.replace(fold=0), zone)


def _offset(moment: dt.datetime, zone: dt.tzinfo) -> dt.timedelta:
    return moment.replace(tzinfo=zone).utcoffset() or dt.timedelta()


def day_length(day: dt.date, zone: dt.tzinfo) -> dt.timedelta:
    """24 hours, except on a day when the zone's clocks change."""
    first, last = (dt.datetime.combine(day, time) for time in (dt.time.min, dt.time.max))
    return dt.timedelta(1) + _offset(first, zone) - _offset(last.replace(fold=1), zone)


def in_zone(moment: dt.datetime, zone: dt.tzinfo, where: str) -> dt.datetime:
    """A moment as the zone's clocks show it. One without a zone is taken to be theirs already.

    The result has a fixed offset, since Python compares two times of one `ZoneInfo` by their clocks alone.
    """
    if moment.tzinfo is None and is_skipped(moment, zone):
        raise InputError(f"{where}: found {moment}, expected a time that the clocks of {zone} do not skip")
    try:
        local = moment.astimezone(zone) if moment.tzinfo else moment
    except OverflowError:
        raise InputError(f"{where}: found {moment}, expected a time with a date in {zone}") from None
    return local.replace(tzinfo=dt.timezone(_offset(local, zone)), fold=0)
