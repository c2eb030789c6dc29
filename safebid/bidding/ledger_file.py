"""Campaign files, of version 1 and 2.

Checking every entry takes longer as the ledger grows. So a file of version 2 carries a checksum, which shows
that it is as safebid wrote it, with every entry checked already. Any other file is checked in full.
"""

import hashlib
import re
from dataclasses import asdict, replace
from typing import Any

from oracles.search.totals import Totals
from safebid.bidding.entry import Entry, entry_from_json, entry_to_json
from safebid.bidding.ledger import VERSION, Ledger, Tally
from safebid.bidding.margins import Margins
from safebid.bidding.reference import as_reference
from safebid.bidding.terms import Terms
from safebid.learners.algorithms.grid import checked_precision
from safebid.markets.files import instance_file
from safebid.markets.tables.options import TableOptions, located
from safebid.markets.tables.text import decode, path_name, read_bytes
from uniform_price import History, InputError, Instance, Valuation, classify
from uniform_price.errors import quote, require_choice
from uniform_price.exact import amount, count, exact_text, pair_count
from uniform_price.support.files import FilePath, json_text, replacing

FORMAT = "safebid-campaign"

_SHARED = ("values", "rules", "origin")
_ENTRIES, _PAST, _END = ',\n  "entries": [', '],\n  "past": [', "]\n}\n"
_CHECKSUM = re.compile(rb'\{\n  "checksum": "([0-9a-f]{64})",')


def write_ledger(ledger: Ledger, path: FilePath) -> None:
    head = json_text(_head_to_json(ledger)).removesuffix("\n}\n")
    text = "".join([head, _ENTRIES, _joined(ledger.entry_lines), _PAST, _joined(ledger.past_lines), _END])
    rest = text.encode(errors="backslashreplace").removeprefix(b"{")
    checksum = "" if ledger.version == 1 else f'\n  "checksum": "{hashlib.sha256(rest).hexdigest()}",'
    with replacing(path) as temporary:
        temporary.write_bytes(b"{" + checksum.encode() + rest)


def read_ledger(path: FilePath) -> Ledger:
    """The campaign in a file. One that was edited into an unsafe bid or an impossible result is refused."""
    where, data = path_name(path), read_bytes(path)
    stated = _CHECKSUM.match(data)
    if stated and hashlib.sha256(memoryview(data)[stated.end() :]).hexdigest() == stated[1].decode():
        return _read_as_written(data.decode(), where)
    return _read_and_check(decode(data, where, TableOptions()), where)


def _joined(lines: tuple[str, ...]) -> str:
    return "\n    " + ",\n    ".join(lines) + "\n  " if lines else ""


def _split(text: str) -> tuple[str, ...]:
    return tuple(text.strip().split(",\n    ")) if text else ()


def _read_as_written(text: str, where: str) -> Ledger:
    head, _, lists = text.partition(_ENTRIES)
    entries, _, past = lists.removesuffix(_END).partition(_PAST)
    document = _document(head + ', "entries": [], "past": []}', where)
    ledger, _ = _head_from_json(document, where)
    past_rounds, rounds, units, value, payment = (
        amount(document["tally"][name], name) for name in asdict(Tally())
    )
    tally = Tally(int(past_rounds), int(rounds), int(units), value, payment)
    ledger = replace(ledger, entry_lines=_split(entries), past_lines=_split(past), tally=tally)
    return _with_open_bid(ledger, document, where)


def _read_and_check(text: str, where: str) -> Ledger:
    document = _document(text, where)
    ledger, past = _head_from_json(document, where)
    ledger = ledger.with_past(past.rounds)
    if not isinstance(document["entries"], list):
        raise InputError(f"{where}, entries: found {quote(document['entries'])}, expected a list")
    entries = []
    for position, given in enumerate(document["entries"], 1):
        with located(f"{where}, entry {position}"):
            entry = ledger.stamped(entry_from_json(given))
            entry.check(ledger.values_of(entry))
            _require_safe(ledger, entry)  # an undo opens its bid again
            entries.append(entry)
    return _with_open_bid(ledger.with_entries(*entries), document, where)


def _document(text: str, where: str) -> dict[str, Any]:
    document = instance_file.check_format(instance_file.parse_json(text, where), FORMAT, VERSION, where)
    if count(document["version"], "version") == 1:
        kept = (*_SHARED, "version", "pairs", "seed", "pending", "entries", "past")
        document = {key: document.get(key) for key in kept} | {"learner": "price"}
    worth = "values" if document.get("margins") is None else "margins"
    for key in (worth, "pairs", "seed", "entries", "past"):
        if document.get(key) is None:
            raise InputError(f'{where}: found no "{key}", expected that key')
    if worth == "margins" and document.get("values") is not None:
        raise InputError(f'{where}: found "values" and "margins", expected one of them')
    return {key: given for key, given in document.items() if given is not None}


def _head_to_json(ledger: Ledger) -> dict[str, Any]:
    terms, bid = ledger.terms, ledger.open_bid
    values = terms.worth if isinstance(terms.worth, Valuation) else None
    instance = instance_file.instance_to_json(
        Instance(values, History([], rules=terms.rules, origin=ledger.origin))
    )
    head = {
        "format": FORMAT,
        "version": ledger.version,
        **{key: instance[key] for key in _SHARED if key in instance},
        "pairs": ledger.pairs,
        "seed": ledger.seed,
        "pending": None if ledger.pending is None else str(ledger.pending),
    }
    if ledger.version == 1:
        return head
    totals = terms.totals or Totals()
    numbers = {"precision": terms.precision, "total_units": totals.units, "total_budget": totals.budget}
    made = {key: each for key, each in entry_to_json(bid).items() if key != "skipped"} if bid else None
    optional = {
        "pending_for": None
        if ledger.withdrawn or made is None
        else {key: each for key, each in made.items() if key not in ("bids", "values")},
        "withdrawn": made if ledger.withdrawn else None,
        "learner": ledger.learner,
        "margins": None if values else str(terms.worth),
        **{name: None if number is None else exact_text(number) for name, number in numbers.items()},
        "horizon": terms.horizon,
        "tally": {name: exact_text(number) for name, number in asdict(ledger.tally).items()},
        "reference": terms.reference and terms.reference.to_dict(),
    }
    return head | {key: given for key, given in optional.items() if given is not None}


def _head_from_json(document: dict[str, Any], where: str) -> tuple[Ledger, History]:
    """A ledger with only its terms, and the past auctions."""
    header = {"format": instance_file.FORMAT, "version": 1, "rounds": document["past"]}
    instance = instance_file.instance_from_json(header | {key: document.get(key) for key in _SHARED}, where)
    with located(where):
        totals = Totals.of(document.get("total_units"), document.get("total_budget"))
        terms = Terms(
            instance.values or Margins(document["margins"]),
            pair_count(document["pairs"]),
            instance.history.rules,
            checked_precision(document.get("precision")),
            as_reference(document.get("reference")),
            None if totals == Totals() else totals,
            count(document["horizon"], "horizon") if "horizon" in document else None,
        )
        require_choice("learner", learner := document.get("learner", "tracker"), ("tracker", "price"))
        seed, version = count(document["seed"], "seed", least=0), count(document["version"], "version")
    return Ledger(terms, seed, instance.history.origin, learner, version), instance.history


def _with_open_bid(ledger: Ledger, document: dict[str, Any], where: str) -> Ledger:
    """A pending bid is checked against the values and the totals on every reading."""
    with located(where):
        if "pending" in document:
            made = _object(document, "pending_for") | {"bids": document["pending"], "values": None}
        elif "withdrawn" in document:
            made = _object(document, "withdrawn")
        else:
            return ledger
        bid = ledger.stamped(entry_from_json(made | {"skipped": True}))
        _require_safe(ledger, bid)
    return ledger.with_open_bid(bid)


def _object(document: dict[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(given := document.get(key, {}), dict):
        raise InputError(f"{key}: found {quote(given)}, expected an object")
    return given


def _require_safe(ledger: Ledger, entry: Entry) -> None:
    ledger.rules.check(entry.strategy)
    if classify(ledger.values_of(entry), entry.strategy, ledger.rules) == "overbid":
        raise InputError(
            f"bids: found {quote(str(entry.strategy))}, expected a bid that is safe for the values"
        )
