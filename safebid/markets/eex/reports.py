"""Statistics from EEX's yearly reports, and from the table of the paper's authors."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from safebid.markets.eex.statistics import CENTS, Auction, Statistics
from safebid.markets.files.reading import Reading
from safebid.markets.tables.amounts import Numbers
from safebid.markets.tables.clocks import clock_of, plain_text
from safebid.markets.tables.columns import Table
from safebid.markets.tables.dates import read_dates
from safebid.markets.tables.options import listed
from uniform_price import InputError, limits
from uniform_price.errors import quote
from uniform_price.support.display import counted
from uniform_price.support.headings import words

BIDS = limits.Limit(100_000, "bids in one auction")
# Reconstruction works in floats and 64-bit integers, which hold cents and lots exactly up to here.
_HIGHEST = {"price": 10**9, "minimum": 10**9, "maximum": 10**9, "mean": 10**9, "median": 10**9}
_HIGHEST |= {"volume": 10**15, "demand": 10**15, "cover": 10**3, "bidders": BIDS.most // 4}

_Figures = dict[str, Sequence[Fraction | int | None]]

_SPREAD = ("minimum", "maximum", "mean", "median")
_COMPLETED = ("", "successful", "succesful", "success", "completed", "complete", "cleared", "erfolgreich")
_NO_FIGURE = ("", "-", "–", "n/a", "0", "0.0", "0,0", "0.00", "0,00")


def table_statistics(tables: Sequence[Table], reading: Reading) -> Statistics:
    """The auctions of some reports that the options keep, oldest first, with notes on the rest."""
    if len({table.kind for table in tables}) > 1:
        summary = next(table for table in tables if table.kind == "summary")
        raise InputError(
            f"{summary.source}: found a table without clearing prices beside an EEX report, "
            "expected one kind, since their units differ"
        )
    reading.selection.require_times_of_day(False, tables[0].source)
    tables = _first_market(tables, reading)
    found = _once_each([entry for table in tables for entry in _auctions(table, reading)], reading)
    if all(auction.date for _, _, auction in found):
        found.sort(key=lambda entry: (entry[2].date, entry[1], not entry[2].is_eua))
    auctions = [auction for source, _, auction in found if reading.selection.keeps(auction.date, source)]
    if len(auctions) < len(found):
        reading.notes.append(
            f"Left out {counted(len(found) - len(auctions), 'auction')} {reading.selection.left_out}."
        )
    if tables[0].kind == "report":
        reading.used.add("all_contracts")
    if not reading.all_contracts and (others := Counter(a.contract for a in auctions if not a.is_eua)):
        auctions = [auction for auction in auctions if auction.is_eua]
        reading.notes.append(
            f"Left out {counted(others.total(), 'auction')} of contracts other than EUA "
            f"({listed(sorted(map(quote, others)))}); `all_contracts` keeps them."
        )
    return Statistics(tuple(auctions))


def _first_market(tables: Sequence[Table], reading: Reading) -> Sequence[Table]:
    """A sheet for ETS2 is about another market, whose prices do not belong among those of the first."""
    second = [table for table in tables if re.search(r", sheet .*ETS ?2\W*$", table.source)]
    if reading.all_contracts or len(second) == len(tables):
        return tables
    reading.notes += [
        f"{table.source}: left out, as another market; `all_contracts` keeps it." for table in second
    ]
    return [table for table in tables if table not in second]


def _once_each(
    entries: list[tuple[str, dt.timedelta, Auction]], reading: Reading
) -> list[tuple[str, dt.timedelta, Auction]]:
    """Reports overlap when one was downloaded during the year and again after it."""
    kept = []
    seen: dict[tuple[object, ...], list[tuple[str, Auction]]] = {}
    for entry in entries:
        source, _, auction = entry
        earlier = seen.setdefault((auction.date, auction.contract), []) if auction.date else []
        if any(_figures(auction) == _figures(other) for _, other in earlier):
            continue
        for place, other in earlier:
            if (
                place != source
                and auction.name == other.name
                and len({p for p, _ in earlier}) == len(earlier)
            ):
                raise InputError(
                    f"{source}: found other figures for the auction of {auction.label} than in {place}, "
                    "expected the same; leave out the older file"
                )
        earlier.append((source, auction))
        kept.append(entry)
    if len(kept) < len(entries):
        reading.notes.append(f"Counted {counted(len(entries) - len(kept), 'auction')} given twice only once.")
    return kept


def _figures(auction: Auction) -> tuple[object, ...]:
    return auction.price, auction.volume, auction.minimum, auction.maximum


def _auctions(table: Table, reading: Reading) -> Iterator[tuple[str, dt.timedelta, Auction]]:
    """Each completed auction of a table, with its source and its time of day."""
    if table.kind == "report":
        table = _completed(table, reading)
        for name, column in table.columns.items():
            if name not in ("name", "time"):
                column.refuse_unreadable()
        if "contract" not in table.columns:
            reading.notes.append(f"{table.source} has no Contract column, so all its auctions count as EUA.")
    days: list[dt.date | None] = [None] * len(table)
    if dates := table.columns.get("date"):
        moments = read_dates(dates, reading)
        days = [moments[code].date() for code in dates.codes.tolist()]
    figures = _figure_columns(table, reading)
    times, contracts, names = (table.texts(name) for name in ("time", "contract", "name"))
    for row in range(len(table)):
        own = {name: column[row] for name, column in figures.items()}
        minimum, maximum, mean, median = (Fraction(own[name] or 0) for name in _SPREAD)
        for name in ("maximum", "price", "mean", "median"):
            if (figure := own[name]) is not None and not minimum <= figure <= maximum:
                table.columns[name].refuse_row(row, "a price from the minimum bid to the maximum bid")
        volume, bids = max(1, round(own["volume"] or 0)), int(own["bids"] or 0)
        BIDS.check(bids, "check the column", table.columns["bids"].place(row) if bids else "")
        demand = bids if table.kind == "summary" else own["demand"] or round((own["cover"] or 0) * volume)
        auction = Auction(
            minimum,
            maximum,
            mean,
            median,
            volume=volume,
            price=None if own["price"] is None else Fraction(own["price"]),
            demand=int(demand) or None,
            bids=bids or None,
            successful=int(own["successful"] or 0) or None,
            bidders=int(own["bidders"] or 0) or None,
            date=days[row],
            contract=" ".join(words(contracts[row])).upper(),
            name=" ".join(names[row].split()),
        )
        clock = clock_of(plain_text(times[row]))
        yield table.source, clock.elapsed if clock else dt.timedelta(), auction


def _figure_columns(table: Table, reading: Reading) -> _Figures:
    counts = ("volume", "demand", "bids", "successful", "bidders")
    numbers = Numbers(table, ("price", *_SPREAD, "cover"), counts, reading)
    figures: _Figures = {
        "price": numbers.fractions("price"),
        **{name: numbers.fractions(name, blanks=table.kind == "report") for name in _SPREAD},
        **{name: numbers.row_counts(name, blanks=True) for name in counts[1:]},
        "cover": numbers.fractions("cover", blanks=True),
    }
    if table.kind == "report":
        figures |= _with_price_for_spread(table, figures, reading)
        figures["volume"] = numbers.row_counts("volume", least=1)
        for name in ("price", "minimum", "maximum"):
            for row, figure in enumerate(figures[name]):
                if figure and figure * CENTS % 1:
                    table.columns[name].refuse_row(row, "a price in whole cents")
    else:
        # The unit count is a quotient, which need not have been rounded.
        figures["volume"] = numbers.fractions("volume")
        figures["bids"] = numbers.row_counts("bids", least=1)
    for name, most in _HIGHEST.items():
        for row, figure in enumerate(figures[name]):
            if figure is not None and (figure > most or (name == "volume" and not figure)):
                table.columns[name].refuse_row(row, f"a number above 0 and up to {most:,}")
    return figures


def _with_price_for_spread(table: Table, figures: _Figures, reading: Reading) -> _Figures:
    """The first auctions of 2012 have a price and a volume, and no word about their bids."""
    bare = [row for row in range(len(table)) if all(figures[name][row] is None for name in _SPREAD)]
    filled = {name: list(figures[name]) for name in _SPREAD}
    for name, column in filled.items():
        for row in bare:
            column[row] = figures["price"][row]
        if None in column:
            table.columns[name].refuse_row(column.index(None), "a finite number such as 84.5")
    if bare:
        reading.notes.append(
            f"{table.source}: took the clearing price for every bid in {counted(len(bare), 'auction')} "
            "without a minimum, maximum, mean or median bid."
        )
    return dict(filled)


def _completed(table: Table, reading: Reading) -> Table:
    """Older reports have no status, and show a cancelled auction by leaving out its price."""
    kept = []
    reasons: dict[str, list[str]] = {}
    for row, (status, price) in enumerate(zip(table.texts("status"), table.texts("price"), strict=True)):
        if " ".join(words(status)) not in _COMPLETED:
            reason = f"with the status {quote(status)}"
        elif not words(status) and price.lower() in _NO_FIGURE:
            reason = "without a clearing price"
        else:
            kept.append(row)
            continue
        reasons.setdefault(reason, []).append(str(table.columns["price"].numbers[row]))
    for reason, rows in reasons.items():
        where = f"{'row' if len(rows) == 1 else 'rows'} {listed(rows)}"
        reading.notes.append(f"{table.source}: left out {counted(len(rows), 'auction')} {reason} ({where}).")
    return table.select(kept)
