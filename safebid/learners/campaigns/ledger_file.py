"""Campaign files, version 1."""

from typing import Any

from safebid.learners.campaigns.ledger import Entry, Ledger
from safebid.markets.files import instance_file
from safebid.markets.tables.options import located
from uniform_price import InputError, Instance, Strategy, classify
from uniform_price.errors import quote
from uniform_price.exact import amount, count, exact_text, pair_count
from uniform_price.files import FilePath, json_text, write_text

FORMAT, VERSION = "safebid-campaign", 1

_SHARED = ("values", "rules", "origin")


def write_ledger(ledger: Ledger, path: FilePath) -> None:
    instance = instance_file.instance_to_json(Instance(ledger.values, ledger.past))
    document = {
        "format": FORMAT,
        "version": VERSION,
        **{key: instance[key] for key in _SHARED if key in instance},
        "pairs": ledger.pairs,
        "seed": ledger.seed,
        "pending": None if ledger.pending is None else str(ledger.pending),
        "entries": [_entry_to_json(entry) for entry in ledger.entries],
        "past": instance["rounds"],
    }
    write_text(path, json_text(document))


def _entry_to_json(entry: Entry) -> dict[str, Any]:
    skipped = entry.price is None
    keys = {
        "label": entry.label,
        "bids": str(entry.strategy),
        "skipped": skipped or None,
        "units": None if skipped else entry.units,
        "price": None if entry.price is None else exact_text(entry.price),
        "supply": entry.supply,
        "auction": entry.auction and instance_file.round_to_json(entry.auction),
    }
    return {key: given for key, given in keys.items() if given is not None}


def read_ledger(path: FilePath) -> Ledger:
    """The campaign in a file. One that was edited into an unsafe bid or an impossible result is refused."""
    where = str(path)
    document = instance_file.check_format(instance_file.load_json(path), FORMAT, VERSION, where)
    for key in ("values", "pairs", "seed", "entries", "past"):
        if document.get(key) is None:
            raise InputError(f'{where}: found no "{key}", expected that key')
    header = {"format": instance_file.FORMAT, "version": 1, "rounds": document["past"]}
    instance = instance_file.instance_from_json(header | {key: document.get(key) for key in _SHARED}, where)
    assert instance.values is not None
    if not isinstance(document["entries"], list):
        raise InputError(f"{where}, entries: found {quote(document['entries'])}, expected a list")
    entries = []
    for position, given in enumerate(document["entries"], 1):
        with located(f"{where}, entry {position}"):
            entries.append(_entry_from_json(given))
            entries[-1].check(instance.values)
    with located(where):
        pairs, seed = pair_count(document["pairs"]), count(document["seed"], "seed", least=0)
        pending = None if document.get("pending") is None else _strategy(document["pending"])
        rules = instance.history.rules
        # An undo makes an entry's bid pending again, so those must be safe too.
        for strategy in filter(None, [pending, *(entry.strategy for entry in entries)]):
            rules.check(strategy)
            if classify(instance.values, strategy, rules) == "overbid":
                raise InputError(
                    f"bids: found {quote(str(strategy))}, expected a bid that is safe for the values"
                )
    return Ledger(instance.values, pairs, seed, instance.history, tuple(entries), pending)


def _strategy(text: object) -> Strategy:
    if not isinstance(text, str):
        raise InputError(f"bids: found {quote(text)}, expected text such as 95x500,88x1000")
    return Strategy(text or ())


def _entry_from_json(given: object) -> Entry:
    if not isinstance(given, dict):
        raise InputError(f"result: found {quote(given)}, expected an object")
    strategy, label = _strategy(given.get("bids")), given.get("label")
    label = None if label is None else str(label)
    if given.get("skipped") is True:
        return Entry(strategy, label=label)
    return Entry(
        strategy,
        count(given.get("units"), "units", least=0),
        amount(given.get("price"), "price"),
        None if given.get("supply") is None else count(given["supply"], "supply"),
        None if given.get("auction") is None else instance_file.round_from_json(given["auction"], "auction"),
        label,
    )
