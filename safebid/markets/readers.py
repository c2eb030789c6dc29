"""The public readers."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

from safebid.markets.eex.reconstruction import METHODS, reconstruct
from safebid.markets.eex.reports import table_statistics
from safebid.markets.eex.statistics import Statistics
from safebid.markets.files import frames
from safebid.markets.files.bid_table import bid_history
from safebid.markets.files.combining import combine
from safebid.markets.files.sources import Source, open_sources
from safebid.markets.files.valuation_table import table_valuation
from safebid.markets.tables.assembly import HISTORIES, STATISTICS, VALUATIONS
from safebid.markets.tables.columns import Table
from safebid.markets.tables.options import Day, Reading, day_option, listed
from uniform_price import History, InputError, Instance, Valuation
from uniform_price.errors import require_choice
from uniform_price.exact import count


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
) -> Instance:
    """The auctions in bid tables, EEX reports, instance files, frames or arrays, and any valuation with them.

    `supply` stands in for a supply column. `decimal` ("point" or "comma"), `date_order` ("dmy" or "mdy") and
    `encoding` settle what a file leaves open. `since` and `until` are the first and last day kept. EEX
    reports give their completed EUA auctions, or `all_contracts`, with bids from `reconstruct`.
    `history.notes` says what was left out or assumed.

    >>> import numpy as np
    >>> read_instance(np.array([[4, 4, 2], [5, 1, np.nan]])).history.rounds
    (Round('4x2,2x1', supply=3), Round('5x1,1x1', supply=2))
    """
    require_choice("--reconstruction", reconstruction, METHODS)
    supply = None if supply is None else count(supply, "--supply")
    days = day_option(since, "--since"), day_option(until, "--until")
    reading = Reading(supply, decimal, date_order, encoding, all_contracts, *days)
    names = []
    parts: list[tuple[str, Instance]] = []
    reports: list[Table] = []
    place = 0
    for name, part in open_sources(sources, HISTORIES, reading):
        names.append(name)
        if isinstance(part, Instance):
            parts.append((name, part))
        elif part.kind == "bids":
            parts.append((name, Instance(None, bid_history(part, reading))))
        else:
            place = place if reports else len(parts)
            reports.append(part)
    if reports and (statistics := table_statistics(reports, reading)).auctions:
        history = reconstruct(statistics, reconstruction, seed).history
        parts.insert(place, (reports[0].source, Instance(None, history)))
    if not reports and reconstruction != "calibrated":
        reading.notes.append("--reconstruction had no effect: the input holds bids, not statistics.")
    instance = combine(parts, reading) if parts else None
    if instance is None or not instance.history.rounds:
        _refuse_empty(names, reading)
    return instance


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
) -> History:
    """The history of `read_instance`, which describes the options."""
    return read_instance(
        *sources,
        supply=supply,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        all_contracts=all_contracts,
        since=since,
        until=until,
        reconstruction=reconstruction,
        seed=seed,
    ).history


def read_statistics(
    *sources: "Source | Sequence[Source]",
    all_contracts: bool = False,
    since: Day | None = None,
    until: Day | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Statistics:
    """The published figures in EEX reports, or in a table of minimum,maximum,mean,median,nbids,nunits."""
    days = day_option(since, "--since"), day_option(until, "--until")
    reading = Reading(None, decimal, date_order, encoding, all_contracts, *days)
    reports = []
    for name, part in open_sources(sources, STATISTICS, reading):
        if isinstance(part, Instance):
            raise InputError(f"{name}: found an instance file, expected an EEX auction report")
        reports.append(part)
    statistics = table_statistics(reports, reading)
    if not statistics.auctions:
        _refuse_empty([report.source for report in reports], reading)
    return replace(statistics, notes=tuple(reading.all_notes()))


def read_valuation(source: Source, *, decimal: str | None = None, encoding: str | None = None) -> Valuation:
    """The valuation in a `value[, quantity]` table or frame, an instance file, or an array of such rows.

    >>> import numpy as np
    >>> read_valuation(np.array([[95, 25_000], [88, 50_000]]))
    Valuation('95x25000,88x50000')
    """
    reading = Reading(decimal=decimal, encoding=encoding)
    if not isinstance(source, str | os.PathLike) and (
        not frames.is_frame(source) or frames.is_matrix(source)
    ):
        return frames.array_valuation(source)
    (name, part), *others = open_sources([source], VALUATIONS, reading)
    if others:
        raise InputError(f"{others[0][0]}: found a second valuation table, expected only that in {name}")
    if isinstance(part, Table):
        return table_valuation(part, reading)
    if part.values is None:
        raise InputError(f'{name}: found an instance without "values", expected a valuation')
    return part.values


def _refuse_empty(names: list[str], reading: Reading) -> NoReturn:
    reasons = [note for note in reading.notes if "left out" in note.lower()]
    raise InputError(" ".join([f"{listed(names)}: found no auctions, expected at least one.", *reasons]))
