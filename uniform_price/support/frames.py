"""What counts as a frame, and the steps in its columns. No frame library is imported."""

from collections.abc import Iterator, Sequence
from typing import Any

from uniform_price.errors import InputError, quote
from uniform_price.support.headings import BID_QUANTITY, BIDDER, PRICE, VALUE, Lookup

_NAMES = {"price": PRICE, "value": VALUE, "quantity": BID_QUANTITY, "bidder": BIDDER}
_LOOKUP = Lookup(_NAMES | {"auction": "round auction date", "supply": "supply"}, counts=["quantity"])


def is_pandas(given: object) -> bool:
    """Whether something is a pandas frame or series."""
    return hasattr(given, "iloc")


def is_frame(given: object) -> bool:
    """Whether something is a pandas frame."""
    return is_pandas(given) and hasattr(given, "columns")


def named_columns(given: Any) -> list[tuple[str, Any]] | None:
    """Each heading with its array, for a pandas, Polars or Arrow table or a record array; otherwise None.

    The columns stay apart, because one array of them all would widen a float32 and change its decimal.
    """
    if is_pandas(given):
        return _pandas_columns(given)
    if names := getattr(getattr(given, "dtype", None), "names", None):
        return [(name, given[name]) for name in names]
    if names := getattr(given, "column_names", None) or getattr(given, "columns", None):
        return [(str(name), given[name].to_numpy()) for name in names]
    return None


def _pandas_columns(given: Any) -> list[tuple[str, Any]]:
    """A named index counts as a column where it holds what the columns lack, as after `groupby("price")`."""
    frame = given if is_frame(given) else given.to_frame()
    columns = [(str(heading), column.to_numpy()) for heading, column in frame.items()]
    levels = [(str(name), frame.index.get_level_values(at)) for at, name in enumerate(frame.index.names)]
    in_columns, in_index = _fields(columns), _fields(levels)
    for alike in (("price", "value"), ("quantity",), ("bidder",)):
        if in_columns.keys().isdisjoint(alike):
            positions = [at for field in alike for at in in_index.get(field, [])]
            columns += [(levels[at][0], levels[at][1].to_numpy()) for at in positions]
    return columns


def frame_entries(columns: list[tuple[str, Any]], name: str, widest: int) -> Iterator[Sequence[Any]]:
    """Rows of (level, units) or, if `widest` is 3, (level, units, bidder), whatever the order of the columns.

    Columns under unknown headings take the places that are left, from left to right.
    """
    own, other = ("value", "price") if name == "values" else ("price", "value")
    fields = _fields(columns)
    level = _only(columns, fields.get(own) or fields.get(other, []), name)
    units = _only(columns, fields.get("quantity", []), name)
    bidder = _only(columns, fields.get("bidder", []), name) if widest > 2 else None
    if len(columns) == 1 or (level is None and units is None and bidder is None):
        return zip(*(column for _, column in columns), strict=True)
    _refuse_several_auctions([columns[at] for at in fields.get("auction", [])], name)
    unknown = [at for at, (heading, _) in enumerate(columns) if not _LOOKUP.known_name(heading)]
    places_left = [level, units].count(None)
    if 0 < places_left < len(unknown) or (level is None and not unknown):
        raise InputError(
            f"{name}: found the columns {quote([heading for heading, _ in columns])}, "
            f"expected {own} and quantity"
        )
    levels = columns[unknown.pop(0) if level is None else level][1]
    if units is None and unknown:
        units = unknown[0]
    quantities = [1] * len(levels) if units is None else columns[units][1]
    return zip(levels, quantities, *([] if bidder is None else [columns[bidder][1]]), strict=True)


def _fields(columns: list[tuple[str, Any]]) -> dict[str, list[int]]:
    return _LOOKUP.fields(heading for heading, _ in columns)


def _only(columns: list[tuple[str, Any]], found: list[int], name: str) -> int | None:
    if len(found) > 1:
        first, second = (quote(columns[at][0]) for at in found[:2])
        raise InputError(f"{name}: found the columns {first} and {second}, expected only one of them")
    return found[0] if found else None


def _refuse_several_auctions(columns: list[tuple[str, Any]], name: str) -> None:
    for heading, cells in columns:
        if len(set(map(str, cells))) > 1:
            raise InputError(
                f"{name}: found several entries under {quote(heading)}, expected the rows of one auction; "
                "read_history takes a table of many"
            )
