"""Steps from the columns of a frame, which are found by their headings. No frame library is imported."""

from collections.abc import Iterator, Sequence
from typing import Any

from uniform_price.errors import InputError, quote
from uniform_price.support.headings import BID_QUANTITY, BIDDER, MONEY, PRICE, VALUE, plain_names

_AUCTION = "round auction date"
_KNOWN = f"{PRICE} {VALUE} {BID_QUANTITY} {BIDDER} {_AUCTION} supply"


def named_columns(given: Any) -> list[tuple[str, Any]] | None:
    """Each heading with its array, for a pandas, Polars or Arrow table or a record array; otherwise None.

    The columns stay apart, because one array of them all would widen a float32 and change its decimal.
    """
    if hasattr(given, "iloc"):
        return _pandas_columns(given)
    if names := getattr(getattr(given, "dtype", None), "names", None):
        return [(name, given[name]) for name in names]
    if names := getattr(given, "column_names", None) or getattr(given, "columns", None):
        return [(str(name), given[name].to_numpy()) for name in names]
    return None


def _pandas_columns(given: Any) -> list[tuple[str, Any]]:
    """A named index counts as a column where it holds what the columns lack, as after `groupby("price")`."""
    frame = given if hasattr(given, "columns") else given.to_frame()
    columns = [(str(heading), column.to_numpy()) for heading, column in frame.items()]
    levels = [(str(name), frame.index.get_level_values(at)) for at, name in enumerate(frame.index.names)]
    for names in (f"{PRICE} {VALUE}", BID_QUANTITY, BIDDER):
        if not _matches(columns, names):
            columns += [(levels[at][0], levels[at][1].to_numpy()) for at in _matches(levels, names)]
    return columns


def frame_entries(columns: list[tuple[str, Any]], name: str, widest: int) -> Iterator[Sequence[Any]]:
    """Rows of (level, units) or, if `widest` is 3, (level, units, bidder), whatever the order of the columns.

    Columns under unknown headings take the places that are left, from left to right.
    """
    own, other = (VALUE, PRICE) if name == "values" else (PRICE, VALUE)
    level = _only(columns, _matches(columns, own) or _matches(columns, other), name)
    units = _only(columns, _counts(columns), name)
    bidder = _only(columns, _matches(columns, BIDDER), name) if widest > 2 else None
    if len(columns) == 1 or (level is None and units is None and bidder is None):
        return zip(*(column for _, column in columns), strict=True)
    _refuse_several_auctions(columns, name)
    unknown = [at for at in range(len(columns)) if not _matches(columns[at : at + 1], _KNOWN)]
    if len(unknown) > (level is None) + (units is None) > 0 or (level is None and not unknown):
        raise InputError(
            f"{name}: found the columns {quote([heading for heading, _ in columns])}, "
            f"expected {own.split()[0]} and quantity"
        )
    levels = columns[unknown.pop(0) if level is None else level][1]
    if units is None and unknown:
        units = unknown[0]
    quantities = [1] * len(levels) if units is None else columns[units][1]
    return zip(levels, quantities, *([] if bidder is None else [columns[bidder][1]]), strict=True)


def _matches(columns: list[tuple[str, Any]], names: str) -> list[int]:
    """The columns under the standard name, or else under any of its synonyms."""
    standard, *synonyms = names.split()
    for accepted in ({standard}, set(synonyms)):
        if found := [at for at, (heading, _) in enumerate(columns) if accepted & set(plain_names(heading))]:
            return found
    return []


def _counts(columns: list[tuple[str, Any]]) -> list[int]:
    """`Amount (EUR)` is a payment, not a quantity."""
    return _matches(
        [("" if MONEY.search(heading) else heading, None) for heading, _ in columns], BID_QUANTITY
    )


def _only(columns: list[tuple[str, Any]], found: list[int], name: str) -> int | None:
    if len(found) > 1:
        first, second = (quote(columns[at][0]) for at in found[:2])
        raise InputError(f"{name}: found the columns {first} and {second}, expected only one of them")
    return found[0] if found else None


def _refuse_several_auctions(columns: list[tuple[str, Any]], name: str) -> None:
    for at in _matches(columns, _AUCTION):
        heading, cells = columns[at]
        if len(set(map(str, cells))) > 1:
            raise InputError(
                f"{name}: found several entries under {quote(heading)}, expected the rows of one auction; "
                "read_history takes a table of many"
            )
