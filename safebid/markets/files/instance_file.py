"""Instance files, and the careful JSON reading that other safebid files share."""

import json
from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from functools import lru_cache
from typing import Any, NoReturn

from safebid.markets.tables.options import NotATable, TableOptions, located
from safebid.markets.tables.text import decode, path_name, read_bytes
from uniform_price import History, InputError, Instance, Round, Rules, Valuation, limits
from uniform_price.errors import quote
from uniform_price.exact import amount, common_denominator, count, exact_text
from uniform_price.support.files import FilePath

FORMAT, VERSION = "safebid-instance", 2
DEPTH = limits.Limit(32, "levels of nesting")
ENTRIES = limits.Limit(25_000_000, "JSON entries")

_RULES_OF_VERSION_2 = ("pricing", "reserve", "cost_of_capital")
_RULES = ("roi", "tick", "lot", "budget", "ties", "bidder", *_RULES_OF_VERSION_2)


def load_json(path: FilePath) -> object:
    """The document in a JSON file, within the limits. Numbers with a point come as exact `Decimal`s."""
    name = path_name(path)
    return parse_json(decode(read_bytes(path), name, TableOptions()), name)


def parse_json(text: str, name: str) -> object:
    """`load_json` for text that has been read already."""

    def whole(digits: str) -> int:
        limits.DIGITS.check(len(digits.lstrip("-")), "round it", name)
        return int(digits)

    def decimal(digits: str) -> Decimal:
        if len(digits) > 100 or "e" in digits.lower():
            amount(digits.lstrip("-"), name)  # refuses 1e999999999 unbuilt
        return Decimal(digits)

    def constant(word: str) -> NoReturn:
        raise InputError(f"{name}: found {word}, expected a finite number")

    def mapping(pairs: list[tuple[str, object]]) -> dict[str, object]:
        found: dict[str, object] = {}
        for key, entry in pairs:
            if key in found:
                raise InputError(f"{name}: found the key {quote(key)} twice in one object, expected it once")
            found[key] = entry
        return found

    ENTRIES.check(text.count(","), "split the file", name)
    try:
        document = json.loads(
            text, parse_int=whole, parse_float=decimal, parse_constant=constant, object_pairs_hook=mapping
        )
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20]
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: found "
            f"{quote(rest) if rest.strip() else 'the end of the file'}, expected valid JSON ({error.msg})"
        ) from None
    except RecursionError:
        raise InputError(
            f"{name}: too many {DEPTH.what}, and the limit is {DEPTH.most}; flatten it"
        ) from None
    DEPTH.check(_depth(document), "flatten it", name)
    return document


def _depth(document: object) -> int:
    depth, level = 0, [document]
    while nested := [entry for entry in level if isinstance(entry, list | dict)]:
        depth += 1
        level = [entry for each in nested for entry in (each.values() if isinstance(each, dict) else each)]
    return depth


def check_format(document: object, name: str, version: int, where: str) -> dict[str, Any]:
    """The document, if it is an object of the format `name` and no newer than `version`."""
    if not isinstance(document, dict):
        raise NotATable(f'{where}: found {quote(document)}, expected an object with "format": "{name}"')
    if name == FORMAT and document.get("format") == "safebid-distribution":
        raise InputError(
            f"{where}: found a distribution, not a history; `learn` plays it and read_distribution opens it"
        )
    if document.get("format") != name:
        found = f"the format {quote(document['format'])}" if "format" in document else 'no "format"'
        raise NotATable(f'{where}: found {found}, expected "format": "{name}"')
    stated = count(_needed(document, "version", where), f"{where}, version")
    if stated > version:
        raise InputError(
            f"{where}: found {name} version {quote(stated)}, expected at most version {version}; "
            "upgrade safebid to read it"
        )
    return document


def strict_object(
    document: object, keys: Collection[str], where: str, *, remarks: bool = False
) -> dict[str, Any]:
    """The document, if it is an object with no keys but these. `parse_json` has refused repeated keys.

    With `remarks` it may have others, such as "author", unless one looks like a slip for a missing key.
    """
    if not isinstance(document, dict):
        raise InputError(f"{where}: found {quote(document)}, expected an object")
    for key in document:
        if key not in keys:
            absent = [known for known in keys if known not in document]
            meant = get_close_matches(key[:40].strip().lower(), absent, n=1, cutoff=0.8)
            if meant or not remarks:
                expected = f'"{meant[0]}"' if meant else f"one of {', '.join(keys)}"
                raise InputError(f"{where}: found the key {quote(key)}, expected {expected}")
    return document


def round_to_json(round: Round) -> dict[str, Any]:
    """A round with exact text for prices, and without the keys that have their default."""
    bids = [[_price_text(top, round.denominator), _count(units)] for top, units in _steps(round)]
    for bid, bidder in zip(bids, round.bidders or (), strict=False):
        bid.append(_count(bidder))
    label = {} if round.label is None else {"label": round.label}
    repeat = {} if round.repeat == 1 else {"repeat": _count(round.repeat)}
    return {**label, "supply": _count(round.supply), "bids": bids, **repeat}


def round_from_json(document: object, where: str, *, remarks: bool = False) -> Round:
    """The round that `round_to_json` wrote, or that somebody typed."""
    entries = strict_object(document, ("supply", "bids", "repeat", "label"), where, remarks=remarks)
    bids, supply = _list(_needed(entries, "bids", where), f"{where}, bids"), _needed(entries, "supply", where)
    repeat, label = _optional(entries, "repeat", 1), entries.get("label")
    if isinstance(label, bool | list | dict):
        raise InputError(f"{where}, label: found {quote(label)}, expected text")
    with located(where):
        if not all(_is_usual(bid) for bid in bids):
            return Round(bids, supply, repeat, label)
        try:
            prices = [_price(price) for price, _ in bids]
        except InputError:
            return Round(bids, supply, repeat, label)  # says which bid is wrong
        numerators, denominator = common_denominator(prices, "competing bids")
        return Round.scaled(numerators, denominator, [units for _, units in bids], supply, repeat, label)


def instance_to_json(instance: Instance | History) -> dict[str, Any]:
    """An instance as a document that `json.dumps` takes."""
    values, history = (
        (None, instance) if isinstance(instance, History) else (instance.values, instance.history)
    )
    rules = history.rules.to_dict()
    optional = {
        "origin": history.origin if history.origin != "given" else None,
        "notes": list(history.notes),
        "rules": {name: _count(rule) if isinstance(rule, int) else rule for name, rule in rules.items()},
        "values": values and [[exact_text(value), _count(units)] for value, units in values.steps],
    }
    return {
        "format": FORMAT,
        # The lowest version that holds the rules, so that an older release opens whatever it can read.
        "version": 1 if rules.keys().isdisjoint(_RULES_OF_VERSION_2) else 2,
        **{key: entry for key, entry in optional.items() if entry},
        "rounds": [round_to_json(auction) for auction in history.rounds],
    }


def instance_from_json(document: object, where: str, *, remarks: bool = False) -> Instance:
    """The instance in a document. It may have no rounds and, if people type it, `remarks` of their own."""
    keys = ("format", "version", "values", "rounds", "rules", "origin", "notes")
    entries = strict_object(check_format(document, FORMAT, VERSION, where), keys, where, remarks=remarks)
    listed = _list(_needed(entries, "rounds", where), f"{where}, rounds")
    limits.ROWS.check(len(listed), "split the file", where)
    rounds = [
        round_from_json(entry, f"{where}, round {at}", remarks=remarks) for at, entry in enumerate(listed, 1)
    ]
    rules = strict_object(_optional(entries, "rules", {}), _RULES, f"{where}, rules")
    notes = _list(_optional(entries, "notes", []), f"{where}, notes")
    for note in notes:
        if not isinstance(note, str):
            raise InputError(f"{where}, notes: found {quote(note)}, expected text")
    with located(where):
        values = None if entries.get("values") is None else Valuation(entries["values"])
        origin = _optional(entries, "origin", "given")
        return Instance(values, History(rounds, rules=Rules(**rules), origin=origin, notes=notes))


def _steps(auction: Round) -> "zip[tuple[int, int]]":
    return zip(auction.numerators, auction.quantities, strict=True)


def _count(number: int) -> int | str:
    """Other programs read a JSON number as a float, which holds 53 bits."""
    return number if number < 2**53 else exact_text(number)


@lru_cache(maxsize=1 << 14)
def _price_text(numerator: int, denominator: int) -> str:
    return exact_text(Fraction(numerator, denominator))


@lru_cache(maxsize=1 << 14)
def _price(text: str) -> Fraction:
    return amount(text, "price")


def _is_usual(bid: object) -> bool:
    """Whether a bid is spelled as safebid writes it, which allows a quicker way in."""
    return type(bid) is list and len(bid) == 2 and type(bid[0]) is str and type(bid[1]) is int and bid[1] >= 0


def _list(entry: object, where: str) -> list[Any]:
    if not isinstance(entry, list):
        raise InputError(f"{where}: found {quote(entry)}, expected a list")
    return entry


def _needed(entries: dict[str, Any], key: str, where: str) -> Any:
    if key not in entries:
        raise InputError(f'{where}: found no "{key}", expected that key')
    return entries[key]


def _optional(entries: dict[str, Any], key: str, default: object) -> Any:
    return default if entries.get(key) is None else entries[key]
