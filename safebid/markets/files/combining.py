"""One instance from several, cut to a range of dates."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeVar

from safebid.markets.tables.dates import instant, label_date
from safebid.markets.tables.options import Reading, listed
from uniform_price import History, InputError, Instance, Round, Rules
from uniform_price.display import counted
from uniform_price.errors import quote
from uniform_price.history import ORIGINS

Shared = TypeVar("Shared")


def combine(parts: Sequence[tuple[str, Instance]], reading: Reading) -> Instance:
    """The rounds of all parts: by date if all have one, and otherwise in the order given."""
    each = [_within(name, part.history.rounds, reading) for name, part in parts]
    if dropped := sum(part.history.length for _, part in parts) - sum(a.repeat for own in each for a in own):
        reading.notes.append(f"Left out {counted(dropped, 'auction')} {reading.period}.")
    rounds = each[0] if len(each) == 1 else _merged(each, reading)
    values = _agreed("valuation", ((name, part.values) for name, part in parts if part.values))
    ruled = [(name, part.history.rules) for name, part in parts if part.history.rules != Rules()]
    if 0 < len(ruled) < len(parts):
        reading.notes.append(f"{ruled[0][1]} from {ruled[0][0]} apply to all auctions.")
    origins = {part.history.origin for _, part in parts}
    if len(origins) > 1:
        reading.notes.append(f"The history mixes {' and '.join(sorted(origins))} bids.")
    notes = dict.fromkeys([*reading.all_notes(), *(note for _, part in parts for note in part.history.notes)])
    origin = max(origins, key=ORIGINS.index)
    return Instance(values, History(rounds, rules=_agreed("set of rules", ruled), origin=origin, notes=notes))


def _within(name: str, rounds: Sequence[Round], reading: Reading) -> Sequence[Round]:
    if not (reading.since or reading.until):
        return rounds
    moments = (label_date(auction.label) for auction in rounds)
    return [
        a for a, moment in zip(rounds, moments, strict=True) if reading.within(moment and moment.date(), name)
    ]


def _merged(each: Sequence[Sequence[Round]], reading: Reading) -> list[Round]:
    """Only a date shows that two equal rounds are one auction."""
    kept: list[tuple[dt.datetime | None, Round]] = []
    earlier: Counter[Round] = Counter()
    clashes: list[str] = []
    for rounds in each:
        labels = {auction.label for auction in earlier}
        own: Counter[Round] = Counter()
        for auction in rounds:
            if moment := label_date(auction.label):
                own[auction] += 1
                if own[auction] <= earlier[auction]:
                    continue
                if auction.label in labels:
                    clashes.append(quote(auction.label))
            kept.append((moment, auction))
        earlier |= own
    if twice := sum(map(len, each)) - len(kept):
        reading.notes.append(f"Counted {counted(twice, 'auction')} given twice only once.")
    if clashes:
        reading.notes.append(f"Two sources have different bids for {listed(clashes)}; each is an auction.")
    dated = [(instant(moment), auction) for moment, auction in kept if moment]
    if len(dated) == len(kept):
        return [auction for _, auction in sorted(dated, key=lambda entry: entry[0])]
    if dated:
        reading.notes.append("Some auctions have no date, so the sources stay in the order given.")
    return [auction for _, auction in kept]


def _agreed(what: str, found: Iterable[tuple[str, Shared]]) -> Shared | None:
    entries = list(found)
    for name, entry in entries[1:]:
        if entry != entries[0][1]:
            raise InputError(
                f"{name}: found {quote(entry)}, expected the same {what} as in {entries[0][0]}, "
                f"{quote(entries[0][1])}"
            )
    return entries[0][1] if entries else None
