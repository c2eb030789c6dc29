"""The auctions that a campaign learns from: reported and recorded ones in one order, each counted once."""

import datetime as dt
import json
from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from safebid.bidding.forecasts import MEMORY
from safebid.bidding.ledger import Ledger, decoded_round
from safebid.bidding.tracker import CURVES_KEPT, Result
from safebid.bidding.walk_forward import has_true_bids
from safebid.markets.files.instance_file import round_from_json
from uniform_price import History, Round
from uniform_price.support.times import label_time


class Seen(NamedTuple):
    """An auction with a result, read just far enough to place it. `line` is its text in the file.

    `reported` is that of its entry, and None for an auction from a report.
    """

    line: str
    price: Fraction
    time: dt.datetime | None
    supply: int | None
    price_without_us: Fraction | None = None  # known where the competing bids are
    repeat: int = 1
    reported: int | None = None
    as_of: dt.datetime | None = None

    def auction(self) -> Round | None:
        """The competing bids, if they are known."""
        if self.price_without_us is None:
            return None
        document = json.loads(self.line)
        return round_from_json(document.get("auction", document), "auction").repeated(1)


def seen_auctions(ledger: Ledger, most: int | None = MEMORY) -> list[Seen]:
    """The last auctions, oldest first. One that was recorded stands in for the same auction in a report."""
    left_out = max(len(ledger.past_lines) - most, 0) if most else 0
    reported = [_reported(line) for line in ledger.past_lines[left_out:]]
    newest_first = filter(None, map(_recorded, reversed(ledger.entry_lines)))
    recorded = list(islice(newest_first, most))[::-1]
    merged = reported + recorded if ledger.version == 1 else _merged(reported, recorded, left_out)
    written_out = (seen for seen in reversed(merged) for _ in range(seen.repeat))
    return list(islice(written_out, most))[::-1]


def last_recorded_time(ledger: Ledger) -> dt.datetime | None:
    """The time of the last entry with a result, if it has one."""
    last = next(filter(None, map(_recorded, reversed(ledger.entry_lines))), None)
    return last.time if last else None


def reported_before(ledger: Ledger, date: dt.datetime | None) -> Ledger:
    """The ledger to bid from at a date: without the end of its reports, from that date on."""
    if date is None:
        return ledger
    known = len(ledger.past_lines)
    while known and (time := _reported(ledger.past_lines[known - 1]).time) and time >= date:
        known -= 1
    return replace(ledger, past_lines=ledger.past_lines[:known])


def results(ledger: Ledger, auctions: list[Seen]) -> list[Result]:
    """What the Tracker is told of these auctions. Only the last few curves are of use to it."""
    with_curves = [
        position
        for position, seen in enumerate(auctions)
        if seen.price_without_us is not None and (seen.reported is not None or has_true_bids(ledger.origin))
    ]
    curves = {position: auctions[position].auction() for position in with_curves[-CURVES_KEPT:]}
    return [
        Result(
            seen.price if seen.price_without_us is None else seen.price_without_us,
            seen.time or seen.as_of,
            curves.get(position),
        )
        for position, seen in enumerate(auctions)
    ]


def _clearing_price(auction: dict[str, Any]) -> Fraction:
    """The price of a round as it is written, with its bids from highest to lowest."""
    left = int(auction["supply"])
    for bid in auction["bids"]:
        if (left := left - int(bid[1])) <= 0:
            return Fraction(bid[0])
    return Fraction(0)


def _reported(line: str) -> Seen:
    auction = json.loads(line)
    price, time = _clearing_price(auction), label_time(auction.get("label"))
    return Seen(line, price, time, int(auction["supply"]), price, int(auction.get("repeat", 1)))


def _recorded(line: str) -> Seen | None:
    """None for a skipped auction."""
    if "price" not in (entry := json.loads(line)):
        return None
    supply = entry.get("auction", entry).get("supply")
    return Seen(
        line,
        Fraction(entry["price"]),
        label_time(entry.get("label")) or label_time(entry.get("date")),
        supply and int(supply),
        _clearing_price(entry["auction"]) if "auction" in entry else None,
        reported=entry.get("reported", 0),
        as_of=label_time(entry.get("as_of")),
    )


def _merged(reported: list[Seen], recorded: list[Seen], left_out: int) -> list[Seen]:
    """Each entry takes the place of its twin in the reports, or goes by its date or when it was made."""
    times = [seen.time for seen in reported if seen.time]
    by_day, by_price = defaultdict(list), defaultdict(list)
    for position, seen in enumerate(reported):
        by_day[seen.time and seen.time.date()].append(position)
        by_price[seen.price].append(position)
    twins: set[int] = set()
    placed, place = [], 0
    for entry in recorded:
        known = (entry.reported or 0) - left_out  # its own auction came after these
        if entry.time and len(times) == len(reported):
            same_day = {at: reported[at] for at in by_day[entry.time.date()] if at not in twins}
            matches = _twins_on_its_day(entry, same_day)
            place = max(place, bisect_right(times, entry.time))
        else:
            place = max(place, known)
            matches = [at for at in by_price[entry.price] if at >= place] if known >= 0 else []
        if matches:
            twins.add(matches[0])
            place = max(place, matches[0] + 1)
        placed.append((place, entry))
    placed += [(position, seen) for position, seen in enumerate(reported) if position not in twins]
    return [seen for _, seen in sorted(placed, key=lambda each: each[0])]


def _twins_on_its_day(entry: Seen, same_day: dict[int, Seen]) -> list[int]:
    """The reported auctions that an entry may be: by its time or else its day, and among several by price."""
    candidates = [at for at, seen in same_day.items() if seen.time == entry.time]
    if not candidates and entry.time and entry.time.time() == dt.time():
        candidates = list(same_day)
    elif not candidates:
        candidates = [at for at, seen in same_day.items() if seen.time and seen.time.time() == dt.time()]
    return (
        candidates if len(candidates) == 1 else [at for at in candidates if same_day[at].price == entry.price]
    )


def newer_auctions(ledger: Ledger, report: History) -> list[Round]:
    """The auctions of a report that come after the campaign's past."""
    if not ledger.past_lines:
        return list(report.rounds)
    last = label_time(decoded_round(ledger.past_lines[-1]).label)
    if last is None or report.times is None:
        return _after_overlap(list(ledger.past.rounds), list(report.rounds))
    times = report.times
    # Several auctions can share a date. Those of the last one that the past has are known by their prices.
    known = [seen.price for seen in map(_reported, ledger.past_lines[-100:]) if seen.time == last]
    newer = []
    for position in sorted(range(len(times)), key=times.__getitem__):
        if times[position] == last and (price := report.clearing_prices[position]) in known:
            known.remove(price)
        elif times[position] >= last:
            newer.append(position)
    # What is still in `known` was reported at another price before. It is the same auction all the same.
    corrected = [position for position in newer if times[position] == last][: len(known)]
    return list(report.select(position for position in newer if position not in corrected).rounds)


def _after_overlap(past: list[Round], report: list[Round]) -> list[Round]:
    """Without dates: what is left of a report once its start is laid over the same auctions of the past."""
    for start in range(len(past)):
        shared = min(len(past) - start, len(report))
        if all(past[start + at] == report[at] for at in range(shared)):
            return report[shared:]
    return report
