"""Which kind of table a header row announces, and which column is which."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from safebid.markets.tables.amounts import CURRENCY
from safebid.markets.tables.columns import Cell, NumberedRow, as_text, words
from uniform_price.errors import InputError, quote

SEARCHED_ROWS = 100
_SEARCHED_COLUMNS = 16_384

_QUANTITY = "quantity quantities qty volume vol units size amount tonnes tons allowances count menge anzahl"
_SPREAD = {
    "minimum": "minimumbid minimum min minbid minimumprice minprice minimumbidprice lowestbid",
    "maximum": "maximumbid maximum max maxbid maximumprice maxprice maximumbidprice highestbid",
    "mean": "mean meanprice meanbid meanbidprice average averageprice averagebid avg",
    "median": "median medianprice medianbid medianbidprice",
    "bids": "numberofbidssubmitted nbids numberofbids totalnumberofbids bidssubmitted bids",
}
_DATE = "date auctiondate tradedate tradingdate tradingday datetime timestamp datum"

# Kinds from the most to the least specific. A column's first name beats its synonyms.
_NAMES = {
    "report": {
        "price": "auctionprice clearingprice auctionclearingprice price",
        "volume": "auctionvolume volume auctionedvolume volumeauctioned supply",
        "date": _DATE,
        **_SPREAD,
        "time": "time auctiontime",
        "name": "auctionname name auction",
        "contract": "contract product",
        "status": "status auctionstatus",
        "demand": "totalamountofbids totalbidvolume totalvolumeofbids demand",
        "successful": "numberofsuccessfulbids numberofsuccesfulbids successfulbids",
        "bidders": "totalnumberofbidders numberofbidders bidders",
        "cover": "coverratio",
    },
    "summary": {"volume": "nunits numberofunits units", **_SPREAD, "date": _DATE},
    "bids": {
        "price": "price prices bid bids bidprice competingbid limitprice unitprice preis gebot prix",
        "quantity": f"{_QUANTITY} bidquantity bidqty bidvolume bidsize quantitybid volumebid demand",
        "supply": "supply k auctionvolume auctionsize offered volumeoffered unitsoffered totalsupply "
        "capacity angebot",
        "round": "round rounds auction roundid auctionid roundno auctionno roundnumber auctionnumber "
        "roundname auctionname period session day t runde auktion",
        "date": _DATE,
        "time": "auctiontime time",
        "bidder": "bidder bidderindex bidderid bidderno biddernumber participant bieter",
        "label": "roundlabel",
        "origin": "origin",
        "tick": "pricetick",
        "lot": "lotsize",
    },
    "values": {
        "value": "value values marginalvalue valuation unitvalue willingnesstopay wtp worth v wert",
        "quantity": _QUANTITY,
    },
    # A demand curve that its owner headed `price`, where only a valuation can be meant.
    "prices": {"value": "price prices maxprice maximumprice limitprice preis", "quantity": _QUANTITY},
}
_NEEDED = {
    "report": ("price", "volume", "date", "minimum", "maximum", "mean", "median"),
    "summary": ("minimum", "maximum", "mean", "median", "bids", "volume"),
    "bids": ("price",),
    "values": ("value",),
    "prices": ("value",),
}
_LOOKUP = {
    kind: {
        name: (field, rank > 0) for field, names in fields.items() for rank, name in enumerate(names.split())
    }
    for kind, fields in _NAMES.items()
}
_MONEY = re.compile(rf"(?<![a-z])(?:{CURRENCY})(?![a-z])|[€$£¥]", re.IGNORECASE)
_FILLER = re.compile(
    rf"{CURRENCY}|t|tco2e?|co2e?|tonnes?|tons?|euas?|[kmg]wh?|unit|units|per|in"
    r"|[^\x00-\x7f]{1,2}"  # what another code page makes of a currency sign
)
_SCALE = re.compile(r"k|m|[km]t(?:co2e?)?|[kmt]eur|mio|mn|bn|tsd|thousands?|millions?|1?000s?|lots|cents?|ct")
_COUNTED = ("quantity", "supply", "volume", "demand")
_MEASURED = ("price", "value", *_COUNTED)


@dataclass(frozen=True)
class Header:
    """A header row. `fields` maps each standard name to the columns that could be it."""

    kind: str
    number: int
    headings: tuple[str, ...]
    fields: dict[str, list[int]]

    def positions(self, source: str) -> dict[str, int]:
        """The one column of each field; refuses rivals for a field, and units that hide a factor."""
        where = f"{source}, row {self.number}"
        for field, (position, *rivals) in self.fields.items():
            heading = self.headings[position]
            if rivals:
                raise InputError(
                    f"{where}: found the columns {quote(heading)} and {quote(self.headings[rivals[0]])}, "
                    f"expected one for the {field}; rename or remove the other"
                )
            if field in _MEASURED and any(_SCALE.fullmatch(word) for word in words(heading)[1:]):
                raise InputError(
                    f"{where}: found the scaled unit in {quote(heading)}, expected plain units; "
                    "convert the column, or drop the unit if all other input is in it too"
                )
        return {field: found[0] for field, found in self.fields.items()}


def find_header(rows: Iterable[NumberedRow], kinds: Sequence[str]) -> Header | None:
    """The row above the data that names the most columns of one of the kinds."""
    best = None
    for number, row in rows:
        if best:
            key = best.fields[_NEEDED[best.kind][0]][0]
            if key < len(row) and re.match(r"\W*\d", as_text(row[key])):
                break
        header = _header(number, row[:_SEARCHED_COLUMNS], kinds)
        if header and (best is None or len(header.fields) > len(best.fields)):
            best = header
    return best


def is_known(heading: str) -> bool:
    """Whether any kind of table has a column of this name."""
    return any(_key(heading) in names for names in _LOOKUP.values())


def lacking(rows: Iterable[NumberedRow]) -> str | None:
    """What is missing from a row that is nearly the header of auction statistics."""
    for number, row in rows:
        report, summary = (_fields(row[:_SEARCHED_COLUMNS], kind) for kind in ("report", "summary"))
        if _has_spread(report):
            kind, fields = ("report", report) if {"price", "date"} & report.keys() else ("summary", summary)
            missing = [_NAMES[kind][field].split()[0] for field in _NEEDED[kind] if field not in fields]
            if missing:
                return f"row {number}: found auction statistics, expected also a column for {missing[0]!r}"
    return None


def _has_spread(fields: dict[str, list[int]]) -> bool:
    return len(fields.keys() & {"minimum", "maximum", "mean", "median"}) >= 3


def _header(number: int, row: Sequence[Cell], kinds: Sequence[str]) -> Header | None:
    for kind in kinds:
        fields = _fields(row, kind)
        if all(field in fields for field in _NEEDED[kind]):
            # Clearing prices in a report that lacks a column must not pass for bids, nor bids for values.
            if kind in ("bids", "prices") and _has_spread(_fields(row, "report")):
                continue
            if kind == "prices" and _fields(row, "bids").keys() & {"round", "date", "supply"}:
                continue
            headings = tuple(" ".join(as_text(cell).split()) for cell in row)
            return Header("values" if kind == "prices" else kind, number, headings, fields)
    return None


def _fields(row: Sequence[Cell], kind: str) -> dict[str, list[int]]:
    found: dict[str, dict[bool, list[int]]] = {}
    for position, cell in enumerate(row):
        if isinstance(cell, str) and len(cell) < 100 and (match := _LOOKUP[kind].get(_key(cell))):
            if match[0] in _COUNTED and _MONEY.search(cell):
                continue  # `Amount (EUR)` is a payment
            found.setdefault(match[0], {}).setdefault(match[1], []).append(position)
    return {field: ranks[min(ranks)] for field, ranks in found.items()}


@lru_cache(maxsize=1024)
def _key(heading: str) -> str:
    """A heading without its case, spacing and units.

    >>> _key("Price (EUR/t)"), _key("Mean Price EUR/tCO2"), _key("units"), _key("auction_volume_t")
    ('price', 'meanprice', 'units', 'auctionvolume')
    """
    kept = words(re.sub(r"[(\[].*?[)\]]", " ", heading, flags=re.DOTALL))
    while len(kept) > 1 and (_FILLER.fullmatch(kept[-1]) or _SCALE.fullmatch(kept[-1])):
        if any("".join(kept) in names for names in _LOOKUP.values()):
            break
        kept.pop()
    return "".join(kept)
