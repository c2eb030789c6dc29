"""The day-ahead bid curves of the Japan Electric Power Exchange, `spot_bid_curves_YYYYMMDD.csv`."""

import datetime as dt
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from safebid.markets.curves.days import HALF_HOURS, TICKS, Auctions, Curves, Integers, days_history
from safebid.markets.files.local_times import label_in_zone
from safebid.markets.files.reading import Reading
from safebid.markets.tables.amounts import Numbers
from safebid.markets.tables.columns import Column, Table, as_text, is_blank
from safebid.markets.tables.dates import read_dates
from safebid.markets.tables.headers import Layout
from safebid.markets.tables.options import listed
from uniform_price import History, InputError, limits
from uniform_price.history import ORIGINS
from uniform_price.support.display import counted
from uniform_price.support.files import replacing

JEPX = Layout(
    "curves",
    {
        "date": "電力受渡日 受渡日",
        "half_hour": "商品コード 時刻コード",
        "price": "入札価格",
        "offered": "売入札量累積 売り入札量累積",
        "wanted": "買入札量累積 買い入札量累積",
        "area": "分断エリア連番",
        "origin": "origin",
    },
    needed=("price", "offered", "wanted", "date", "half_hour"),
    numeric=("price", "offered", "wanted"),
    keys=("date",),
)

_HEADER = "電力受渡日,商品コード,入札価格(円/kWh),売入札量累積(MW),買入札量累積(MW),分断エリア連番"
_LOTS_PER_MW = 10
# JEPX leaves the area empty for the whole system. Some saved copies have −1 there.
_WHOLE_SYSTEM = ("", "-1", "-1.0")
_NOTE = (
    "JEPX's curves for the whole system were read in yen per kWh and kWh. A backtest on them leaves out area "
    "splitting, block bids and the reactions of other bidders."
)


class JepxDays:
    """Collects the days of any number of files, keeping of each file only its competing bids."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._days: dict[dt.date, tuple[Auctions, str]] = {}
        self._repeats: list[str] = []
        self._origin = "given"
        self._bids = 0

    def add(self, table: Table) -> None:
        """Take in the days of one table."""
        table = _without_repeated_headers(table)
        if not len(table):
            raise InputError(f"{table.source}: found only header rows, expected the curves of a day")
        if marks := table.columns.get("origin"):
            marked = {self._origin, *map(as_text, marks.cells)} & set(ORIGINS)
            self._origin = max(marked, key=ORIGINS.index)
        for curves, row in _table_curves(table, self._reading):
            auctions, place = Auctions.of(curves), f"{table.source}, row {row}"
            if curves.day not in self._days:
                self._days[curves.day] = auctions, place
                self._bids += len(auctions.prices)
                limits.ROWS.check(self._bids, "pass fewer days", table.source)
                continue
            earlier, earlier_place = self._days[curves.day]
            if not auctions.same_as(earlier):
                raise InputError(
                    f"{place}: found {curves.day} again, with other curves than in {earlier_place}, "
                    "expected each day once; remove one of the two"
                )
            self._repeats.append(f"{place} repeats {curves.day} from {earlier_place}")

    def history(self) -> History:
        """All the days in order of time."""
        days = sorted(self._days)
        notes = [_NOTE if self._origin == "given" else f"The curve files mark their bids as {self._origin}."]
        if self._repeats:
            more = len(self._repeats) - 1
            others = f", and {more:,} more days are repeated" if more else ""
            notes.append(f"{self._repeats[0]}{others}; each day is counted once.")
        if gaps := [(day, later) for day, later in pairwise(days) if (later - day).days > 1]:
            missing = sum((later - day).days - 1 for day, later in gaps)
            after = listed([str(day) for day, _ in gaps])
            notes.append(f"The curves skip {counted(missing, 'day')}, after {after}.")
        relabel = partial(label_in_zone, source="JEPX's curves", options=self._reading)
        return days_history([self._days.pop(day)[0] for day in days], self._origin, notes, relabel)


def _table_curves(table: Table, reading: Reading) -> Iterator[tuple[Curves, int]]:
    """The checked curves of each day for the whole system, and the number of the day's first row."""
    if is_blank(table.columns["wanted"].at(-1)):
        _refuse_truncated(table)
    numbers = Numbers(table, ["price", "offered", "wanted"], [], reading)
    prices = numbers.multiples("price", TICKS, "a price in steps of 0.01 yen")
    offered, wanted = (
        numbers.multiples(name, _LOTS_PER_MW, "a volume in steps of 0.1 MW") for name in ("offered", "wanted")
    )
    half_hours = _half_hours(table.columns["half_hour"])
    dates = table.columns["date"]
    ordinals = np.array([moment.toordinal() for moment in read_dates(dates, reading)])[dates.codes]
    rows = _system_rows(table)
    rows = rows[np.argsort(ordinals[rows] * HALF_HOURS + half_hours[rows], kind="stable")]
    if _ends_inside_a_curve(prices, wanted):
        _refuse_truncated(table)
    rows_of_day = np.bincount(dates.codes[rows], minlength=len(dates.cells))
    if not rows_of_day.all():
        dates.refuse(int(rows_of_day.argmin()), "curves of the whole system for this day too")
    for own in np.split(rows, np.flatnonzero(np.diff(ordinals[rows])) + 1):
        day = dt.date.fromordinal(int(ordinals[own[0]]))
        curves = Curves(day, half_hours[own], prices[own], offered[own], wanted[own])
        _require_cumulative(curves, table, own)
        _require_whole_day(curves, table, own)
        yield curves, int(dates.numbers[own[0]])


def _half_hours(column: Column) -> Integers:
    """Each row's half-hour, counted from 0."""
    codes = {str(number + 1): number for number in range(HALF_HOURS)}
    texts = [as_text(cell).removesuffix(".0").lstrip("0") for cell in column.cells]
    for code, text in enumerate(texts):
        if text not in codes:
            column.refuse(code, f"a half-hour from 1 to {HALF_HOURS}")
    return np.array([codes[text] for text in texts], np.int64)[column.codes]


def _system_rows(table: Table) -> NDArray[np.intp]:
    """The rows that are not those of a split area."""
    if (column := table.columns.get("area")) is None:
        return np.arange(len(table))
    texts = [as_text(cell) for cell in column.cells]
    for code, text in enumerate(texts):
        if text not in _WHOLE_SYSTEM and not text.removesuffix(".0").isdigit():
            column.refuse(code, "the number of an area, or nothing for the whole system")
    return np.flatnonzero(np.array([text in _WHOLE_SYSTEM for text in texts])[column.codes])


def _without_repeated_headers(table: Table) -> Table:
    """Daily files that were joined end to end keep their header rows."""
    dates = table.columns["date"]
    if dates.heading not in dates.cells:
        return table
    return table.select(np.flatnonzero(dates.rows_where(lambda cell: cell != dates.heading)))


def _refuse_truncated(table: Table) -> NoReturn:
    raise InputError(
        f"{table.source}, row {table.columns['price'].numbers[-1]}: found the end of the file inside "
        "a curve, expected a whole day; the file is truncated, so download it again"
    )


def _ends_inside_a_curve(prices: Integers, wanted: Integers) -> bool:
    """JEPX ends every curve where nothing more is bid for. Files that end none so are not held to that."""
    ends = np.flatnonzero(np.diff(prices) < 0)
    return bool(wanted[-1] and len(ends) and not wanted[ends].any())


def _require_cumulative(curves: Curves, table: Table, rows: NDArray[np.intp]) -> None:
    inside = np.diff(curves.half_hours) == 0
    checks = {
        "price": (np.diff(curves.prices) < 0, "at least"),
        "offered": (np.diff(curves.offered) < 0, "at least"),
        "wanted": (np.diff(curves.wanted) > 0, "at most"),
    }
    for name, (wrong, bound) in checks.items():
        if (wrong & inside).any():
            at = int(np.argmax(wrong & inside))
            column, before = table.columns[name], rows[at]
            reason = "since the curves are cumulative"
            if name == "price":
                reason = f"since prices rise; {curves.day} may be repeated in the file"
            earlier = f"the {as_text(column.at(before))} of row {column.numbers[before]}"
            column.refuse_row(rows[at + 1], f"{bound} {earlier}, {reason}")


def _require_whole_day(curves: Curves, table: Table, rows: NDArray[np.intp]) -> None:
    numbers, lasts = table.columns["price"].numbers[rows], curves.lasts
    if len(lasts) < HALF_HOURS:
        missing = min(set(range(HALF_HOURS)) - set(curves.half_hours[lasts].tolist()))
        row = numbers[lasts[missing - 1] if missing else 0]
        raise InputError(
            f"{table.source}, row {row}: found {curves.day} without half-hour {missing + 1}, expected all "
            f"{HALF_HOURS}; the day is truncated, so download it again"
        )
    unfinished = lasts[curves.wanted[lasts] > 0]
    if 0 < len(unfinished) < HALF_HOURS / 2:
        table.columns["wanted"].refuse_row(
            rows[unfinished[0]], "0 at the end of a curve, as in the day's other half-hours; it is truncated"
        )
    unsupplied = lasts[curves.offered[lasts] == 0]
    if len(unsupplied):
        table.columns["offered"].refuse_row(rows[unsupplied[0]], "some volume for sale in each half-hour")


def write_day(curves: Curves, folder: Path, origin: str, encoding: str) -> Path:
    """Write a day as JEPX does, with one more column that says where its bids come from."""
    path = folder / f"spot_bid_curves_{curves.day:%Y%m%d}.csv"
    points = zip(
        (curves.half_hours + 1).tolist(),
        (curves.prices / TICKS).tolist(),
        (curves.offered / _LOTS_PER_MW).tolist(),
        (curves.wanted / _LOTS_PER_MW).tolist(),
        strict=True,
    )
    day = f"{curves.day:%Y%m%d}"
    lines = [f"{day},{at},{price:.2f},{sell:.1f},{buy:.1f},," for at, price, sell, buy in points]
    lines[0] += origin
    with replacing(path, sync=False) as temporary:
        temporary.write_bytes("\n".join([f"{_HEADER},origin", *lines, ""]).encode(encoding))
    return path
