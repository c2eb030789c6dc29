"""The auctions that a campaign learns from: reported and recorded ones in one order, each counted once."""

import datetime as dt
import json
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from safebid.learners.algorithms.forecasts import MEMORY
from safebid.learners.algorithms.tracker import CURVES_KEPT, Result
from safebid.learners.campaigns.ledger import Ledger, decoded_round
from safebid.learners.campaigns.walk_forward import has_true_bids
from safebid.markets.files.instance_file import round_from_json
from uniform_price import History, Round
from uniform_price.times import label_time


class Seen(NamedTuple):
    """An auction with a result, read just far enough to place it. `line` is its object in the file."""

    price: Fraction
    time: dt.datetime | None
    line: dict[str, Any]

    @property
    def is_recorded(self) -> bool:
        return "units" in self.line

    @property
    def supply(self) -> int | None:
        supply = self.line.get("auction", self.line).get("supply")
        return None if supply is None else int(supply)

    def auction(self) -> Round | None:
        """The competing bids, if they are known."""
        bids = self.line.get("auction") if self.is_recorded else self.line
        return None if bids is None else round_from_json(bids, "auction").repeated(1)


def seen_auctions(ledger: Ledger, most: int | None = MEMORY) -> list[Seen]:
    """The last auctions, oldest first. One that was recorded stands in for the same auction in a report."""
    left_out = max(len(ledger.past_lines) - most, 0) if most else 0
    reported = [_reported(json.loads(line)) for line in ledger.past_lines[left_out:]]
    recorded = list(_recorded(ledger, most))[::-1]
    merged = reported + recorded if ledger.version == 1 else _merged(reported, recorded, left_out)
    each: list[Seen] = []
    for seen in reversed(merged):
        repeat = int(seen.line.get("repeat", 1))
        each += [seen] * (min(repeat, most - len(each)) if most else repeat)
    return each[::-1]


def results(ledger: Ledger, auctions: list[Seen]) -> list[Result]:
    """What the Tracker is told of these auctions. Only the last few curves are of use to it."""
    with_curves = [
        position
        for position, seen in enumerate(auctions)
        if ("auction" in seen.line if seen.is_recorded else has_true_bids(ledger.origin))
    ]
    curves = {position: auctions[position].auction() for position in with_curves[-CURVES_KEPT:]}
    return [
        Result(
            _price_without_us(seen.line["auction"]) if "auction" in seen.line else seen.price,
            seen.time or label_time(seen.line.get("as_of")),
            curves.get(position),
        )
        for position, seen in enumerate(auctions)
    ]


def _price_without_us(auction: dict[str, Any]) -> Fraction:
    """The clearing price of a round as it is written, with its bids from highest to lowest."""
    left = int(auction["supply"])
    for price, quantity, *_ in auction["bids"]:
        if (left := left - int(quantity)) <= 0:
            return Fraction(price)
    return Fraction(0)


def _reported(line: dict[str, Any]) -> Seen:
    return Seen(_price_without_us(line), label_time(line.get("label")), line)


def _recorded(ledger: Ledger, most: int | None) -> Iterator[Seen]:
    """Newest first."""
    found = 0
    for line in map(json.loads, reversed(ledger.entry_lines)):
        if found == most:
            return
        if "price" in line:
            found += 1
            yield Seen(
                Fraction(line["price"]), label_time(line.get("label")) or label_time(line.get("date")), line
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
        known = entry.line["reported"] - left_out  # its own auction came after these
        if entry.time and len(times) == len(reported):
            same_day = [at for at in by_day[entry.time.date()] if at not in twins]
            matches = [at for at in same_day if times[at] == entry.time] or same_day
            same_price = [at for at in matches if reported[at].price == entry.price]
            is_certain = len(matches) == 1 and (times[matches[0]] == entry.time or len(same_day) == 1)
            matches = same_price or (matches if is_certain else [])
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


def newer_auctions(ledger: Ledger, report: History) -> list[Round]:
    """The auctions of a report that come after the campaign's past."""
    if not ledger.past_lines:
        return list(report.rounds)
    last = label_time(decoded_round(ledger.past_lines[-1]).label)
    if last is None or report.times is None:
        return _after_overlap(list(ledger.past.rounds), list(report.rounds))
    times = report.times
    # Several auctions can share a date. Those of the last one that the past has are known by their prices.
    known = [
        seen.price for seen in map(_reported, map(json.loads, ledger.past_lines[-100:])) if seen.time == last
    ]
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
