"""The public readers."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NoReturn

from safebid.markets.curves.jepx import JEPX, JepxDays
from safebid.markets.curves.two_sided import table_history
from safebid.markets.eex.reconstruction import METHODS, reconstruct
from safebid.markets.eex.reports import table_statistics
from safebid.markets.eex.statistics import Statistics
from safebid.markets.files import frames, layouts
from safebid.markets.files.combining import combine
from safebid.markets.files.local_times import label_in_zone
from safebid.markets.files.price_series import price_series
from safebid.markets.files.reading import Progress, Reading
from safebid.markets.files.selection import Choice, Day, Selection
from safebid.markets.files.sources import Part, Source, open_sources
from safebid.markets.files.valuation_table import table_valuation
from safebid.markets.tables.assembly import row_table
from safebid.markets.tables.columns import Table
from safebid.markets.tables.frames import as_cell
from safebid.markets.tables.headers import Search
from safebid.markets.tables.options import ColumnNames, Zone, listed
from uniform_price import History, InputError, Instance, Round, Valuation
from uniform_price.errors import require_choice
from uniform_price.exact import count
from uniform_price.frozen import unchecked
from uniform_price.support.frames import is_frame, is_pandas

_HISTORIES = Search(
    (layouts.REPORT, layouts.SUMMARY, JEPX, layouts.BIDS),
    "a header such as round,price,quantity,supply, an EEX auction report or JEPX's bid curves",
    layouts.lacking_statistics,
)


def read_instance(
    *sources: "Source | Sequence[Source]",
    supply: int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    all_contracts: bool = False,
    since: Day | None = None,
    until: Day | None = None,
    reconstruction: str = "calibrated",
    seed: int = 0,
    half_hours: Choice | None = None,
    hours: Choice | None = None,
    weekdays: Choice | None = None,
    columns: ColumnNames | None = None,
    timezone: Zone | None = None,
    progress: Progress | None = None,
) -> Instance:
    """The auctions in some sources, and any valuation with them.

    A source is a bid table, an EEX report, a file of JEPX's curves, an instance file, a folder or archive of
    those, a frame, an array or a History. `supply` stands in for a supply column. `decimal` ("point" or
    "comma"), `date_order` ("dmy" or "mdy") and `encoding` settle what a file leaves open. EEX reports give
    their completed EUA auctions, or `all_contracts`, with bids from `reconstruct`.

    `since` and `until` are the first and last day kept. `half_hours` (1 to 48), `hours` (0 to 23) and
    `weekdays` (names, or 0 for Monday to 6) keep only those, as in `hours="9-17"` or `weekdays=[5, 6]`.
    `progress` is called with the bytes read and their total. `history.notes` says what was left out or
    assumed.

    >>> import numpy as np
    >>> read_instance(np.array([[4, 4, 2], [5, 1, np.nan]])).history.rounds
    (Round('4x2,2x1', supply=3), Round('5x1,1x1', supply=2))
    """
    require_choice("--reconstruction", reconstruction, METHODS)
    supply = None if supply is None else count(supply, "--supply")
    reading = Reading(
        supply=supply,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        columns=columns,
        timezone=timezone,
        all_contracts=all_contracts,
        selection=Selection.of(since, until, half_hours, hours, weekdays),
        progress=progress,
    )
    try:
        parts = open_sources(sources, _HISTORIES, reading)
        names, instances = _instances(parts, reading, reconstruction, seed)
        instance = combine(instances, reading) if instances else None
    except MemoryError:
        raise InputError("sources: ran out of memory while reading; pass fewer or smaller files") from None
    if instance is None or not instance.history.length:
        _refuse_empty(names, reading)
    return instance


def _instances(
    parts: Iterable[Part], reading: Reading, reconstruction: str, seed: int
) -> tuple[list[str], list[tuple[str, Instance]]]:
    """The names of the parts, and their instances in order. All reports make one, and so do all curves."""
    names, found = [], []
    reports: list[Part] = []
    curves, first_curves = JepxDays(reading), None
    for part in parts:
        names.append(part.name)
        if isinstance(part.content, Instance):
            found.append((part.order, part.name, _in_zone(part.content, part.name, reading)))
        elif part.content.kind == "bids":
            found.append((part.order, part.name, Instance(None, table_history(part.content, reading))))
        elif part.content.kind == "curves":
            curves.add(part.content)
            first_curves = first_curves or (part.order, part.name)
        else:
            reports.append(part)
    if first_curves:
        found.append((*first_curves, Instance(None, curves.history())))
    if reports and (statistics := table_statistics(_tables(reports, "a report"), reading)).auctions:
        history = reconstruct(statistics, reconstruction, seed).history
        found.append((reports[0].order, reports[0].name, Instance(None, history)))
    if not reports and reconstruction != "calibrated":
        reading.notes.append("--reconstruction had no effect: the input holds bids, not statistics.")
    return names, [(name, instance) for _, name, instance in sorted(found, key=lambda entry: entry[0])]


def _in_zone(instance: Instance, name: str, reading: Reading) -> Instance:
    """An instance with the times in its labels in the zone that the user named."""
    history = instance.history
    labels = tuple(label and label_in_zone(label, name, reading) for label in history.labels)
    if labels == history.labels:
        return instance
    rounds = [
        unchecked(Round, **vars(old) | {"label": label})
        for old, label in zip(history.rounds, labels, strict=True)
    ]
    return Instance(
        instance.values, History(rounds, rules=history.rules, origin=history.origin, notes=history.notes)
    )


def read_history(
    *sources: "Source | Sequence[Source]",
    supply: int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    all_contracts: bool = False,
    since: Day | None = None,
    until: Day | None = None,
    reconstruction: str = "calibrated",
    seed: int = 0,
    half_hours: Choice | None = None,
    hours: Choice | None = None,
    weekdays: Choice | None = None,
    columns: ColumnNames | None = None,
    timezone: Zone | None = None,
    progress: Progress | None = None,
) -> History:
    """The history of `read_instance`, which describes the options."""
    return read_instance(
        *sources,
        supply=supply,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        columns=columns,
        timezone=timezone,
        all_contracts=all_contracts,
        since=since,
        until=until,
        reconstruction=reconstruction,
        seed=seed,
        half_hours=half_hours,
        hours=hours,
        weekdays=weekdays,
        progress=progress,
    ).history


def read_statistics(
    *sources: "Source | Sequence[Source]",
    all_contracts: bool = False,
    since: Day | None = None,
    until: Day | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    half_hours: Choice | None = None,
    hours: Choice | None = None,
    weekdays: Choice | None = None,
    columns: ColumnNames | None = None,
    timezone: Zone | None = None,
) -> Statistics:
    """The published figures in EEX reports, or in a table of minimum,maximum,mean,median,nbids,nunits."""
    reading = Reading(
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        columns=columns,
        timezone=timezone,
        all_contracts=all_contracts,
        selection=Selection.of(since, until, half_hours, hours, weekdays),
    )
    reports = _tables(open_sources(sources, layouts.STATISTICS, reading), "an EEX auction report")
    statistics = table_statistics(reports, reading)
    if not statistics.auctions:
        _refuse_empty([report.source for report in reports], reading)
    return replace(statistics, notes=tuple(reading.all_notes()))


def read_valuation(
    source: Source,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: ColumnNames | None = None,
    timezone: Zone | None = None,
) -> Valuation:
    """The valuation in a `value[, quantity]` table or frame, an instance file, or an array of such rows.

    >>> import numpy as np
    >>> read_valuation(np.array([[95, 25_000], [88, 50_000]]))
    Valuation('95x25000,88x50000')
    """
    reading = Reading(decimal=decimal, encoding=encoding, columns=columns, timezone=timezone)
    has_headings = is_frame(source) and (reading.names or not frames.is_matrix(source))
    if not (has_headings or isinstance(source, str | os.PathLike)):
        reading.require_named_columns()
        return frames.array_valuation(source)
    part, *others = open_sources([source], layouts.VALUATIONS, reading)
    if others:
        raise InputError(
            f"{others[0].name}: found a second valuation table, expected only that in {part.name}"
        )
    if isinstance(part.content, Table):
        return table_valuation(part.content, reading)
    if part.content.values is None:
        raise InputError(f'{part.name}: found an instance without "values", expected a valuation')
    return part.content.values


def read_prices(
    source: Any,
    *,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    columns: ColumnNames | None = None,
    timezone: Zone | None = None,
) -> dict[dt.date, Fraction]:
    """A series of reference prices, oldest first, by date or, if it has times of day, by local datetime.

    The source is a table with a date and a price or close, a folder or archive of such tables, a pandas
    series or frame, or a mapping. Rows without a price are left out, and a price may be negative.

    >>> read_prices({"2025-03-17": 70.11, "2025-03-14": "70.99"})
    {datetime.date(2025, 3, 14): Fraction(7099, 100), datetime.date(2025, 3, 17): Fraction(7011, 100)}
    """
    reading = Reading(
        decimal=decimal, date_order=date_order, encoding=encoding, columns=columns, timezone=timezone
    )
    if isinstance(source, Mapping):
        reading.require_named_columns()
        rows = [("date", "price"), *([as_cell(day), as_cell(price)] for day, price in source.items())]
        return price_series([row_table(enumerate(rows), "prices", layouts.PRICES, reading)], reading)
    if is_pandas(source) and not is_frame(source):
        source = source.to_frame(reading.names.get("price") or "price")
    return price_series(_tables(open_sources([source], layouts.PRICES, reading), "prices"), reading)


def _tables(parts: Iterable[Part], expected: str) -> list[Table]:
    tables = []
    for part in sorted(parts, key=lambda part: part.order):
        if isinstance(part.content, Instance):
            raise InputError(f"{part.name}: found an instance file, expected {expected}")
        tables.append(part.content)
    return tables


def _refuse_empty(names: list[str], reading: Reading) -> NoReturn:
    reasons = [note for note in reading.notes if "left out" in note.lower()]
    raise InputError(" ".join([f"{listed(names)}: found no auctions, expected at least one.", *reasons]))
