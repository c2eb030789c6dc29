"""One auction of a campaign, which results can follow from its bid, and its line in the file."""

import datetime as dt
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from safebid.bidding.moments import moment, moment_text
from safebid.markets.files import instance_file
from uniform_price import InputError, Round, Rules, Strategy, Valuation, clear
from uniform_price.errors import quote
from uniform_price.exact import amount, count, exact_text, show
from uniform_price.rules import PAPER

# The keys of an entry, and the version of the file that brought each.
_BID_KEYS = {"bids": 1, "values": 2, "date": 2, "as_of": 2, "reported": 2}
_RESULT_KEYS = {"units": 1, "price": 1, "supply": 1, "auction": 1, "advised": 3}
_KEYS = _BID_KEYS | {"label": 1, "skipped": 1} | _RESULT_KEYS


@dataclass(frozen=True)
class Entry:
    """One auction of a campaign. `price` is None if it was skipped; `auction` holds any competing bids.

    `strategy` is the bid that was submitted, and `advised` the campaign's own if that was another.

    The rest is settled when the bid is made, and a file of version 1 has none of it: the `values` of that
    day, the auction's `date` or else the time `as_of` which the reference was read, and how many rounds of
    the campaign's past had been `reported` by then.
    """

    strategy: Strategy
    units: int = 0
    price: Fraction | None = None
    supply: int | None = None
    auction: Round | None = None
    label: str | None = None
    values: Valuation | None = None
    date: dt.datetime | None = None
    as_of: dt.datetime | None = None
    reported: int | None = None
    advised: Strategy | None = None

    @property
    def time(self) -> dt.datetime | None:
        """The time for which the bid was made."""
        return self.date or self.as_of

    def reopened(self) -> "Entry":
        """The advised bid, as it stood before its result."""
        strategy = self.strategy if self.advised is None else self.advised
        return Entry(strategy, values=self.values, date=self.date, as_of=self.as_of, reported=self.reported)

    def check(self, values: Valuation, rules: Rules = PAPER) -> None:
        """Refuse a result that this bid cannot have had, however the ties were broken.

        Whether the price is the last accepted bid or the first rejected one, bids above it win and bids under
        it lose.
        """
        if self.price is None:
            return
        if self.price < rules.reserve:
            raise InputError(
                f"price: found {show(self.price)}, expected at least the reserve of {show(rules.reserve)}"
            )
        fewest = sum(quantity for price, quantity in self.strategy.bids if price > self.price)
        most = sum(quantity for price, quantity in self.strategy.bids if price >= self.price)
        if self.auction is not None:
            lost, won = (
                clear(values, self.auction, self.strategy, rules.replace(ties=ties))
                for ties in ("lose", "win")
            )
            if self.price != won.price:
                raise InputError(
                    f"price: found {show(self.price)}, but these bids clear at {show(won.price)}"
                )
            fewest, most = lost.units, won.units
        if not fewest <= self.units <= most:
            span = show(most) if fewest == most else f"{show(fewest)} to {show(most)}"
            raise InputError(
                f"units: found {show(self.units)}, but the bid {self.strategy} wins {span} "
                f"at a clearing price of {show(self.price)}"
            )
        if self.supply is not None and self.units > self.supply:
            raise InputError(f"supply: found {show(self.supply)}, expected at least the units won")


def entry_to_json(entry: Entry) -> dict[str, Any]:
    skipped = entry.price is None
    keys = {
        "label": entry.label,
        "bids": str(entry.strategy),
        "advised": None if entry.advised is None else str(entry.advised),
        "skipped": skipped or None,
        "units": None if skipped else entry.units,
        "price": None if entry.price is None else exact_text(entry.price),
        "supply": entry.supply,
        "auction": entry.auction and instance_file.round_to_json(entry.auction),
        "values": entry.values and str(entry.values),
        "date": entry.date and moment_text(entry.date),
        "as_of": entry.as_of and str(entry.as_of),
        "reported": entry.reported,
    }
    return without_nulls(keys)


def entry_from_json(document: object, version: int) -> Entry:
    """The entry on one line of a file of this version. Any key that it would ignore is refused."""
    keys = [key for key, since in _KEYS.items() if since <= version]
    stated = without_nulls(instance_file.strict_object(document, keys, "result"))
    if isinstance(stated.get("label"), bool | list | dict):
        raise InputError(f"label: found {quote(stated['label'])}, expected text")
    bid = replace(_bid(stated), label=str(stated["label"]) if "label" in stated else None)
    skipped = stated.get("skipped", False)
    if not isinstance(skipped, bool):
        raise InputError(f"skipped: found {quote(skipped)}, expected true or false")
    if skipped:
        instance_file.strict_object(stated, [key for key in keys if key not in _RESULT_KEYS], "skipped")
        return bid
    return replace(
        bid,
        units=count(stated.get("units"), "units", least=0),
        price=amount(stated.get("price"), "price"),
        supply=count(stated["supply"], "supply") if "supply" in stated else None,
        auction=instance_file.round_from_json(stated["auction"], "auction") if "auction" in stated else None,
        advised=_strategy(stated, "advised") if "advised" in stated else None,
    )


def bid_to_json(bid: Entry) -> dict[str, Any]:
    """A bid that has no result yet."""
    return {key: given for key, given in entry_to_json(bid).items() if key in _BID_KEYS}


def bid_from_json(document: object, name: str) -> Entry:
    return _bid(without_nulls(instance_file.strict_object(document, _BID_KEYS, name)))


def without_nulls(document: dict[str, Any]) -> dict[str, Any]:
    return {key: given for key, given in document.items() if given is not None}


def _bid(stated: dict[str, Any]) -> Entry:
    return Entry(
        _strategy(stated, "bids"),
        values=Valuation(stated["values"]) if "values" in stated else None,
        date=moment(stated["date"], "date") if "date" in stated else None,
        as_of=moment(stated["as_of"], "as_of") if "as_of" in stated else None,
        reported=count(stated["reported"], "reported", least=0) if "reported" in stated else None,
    )


def _strategy(stated: dict[str, Any], key: str) -> Strategy:
    text = stated.get(key)
    if not isinstance(text, str):
        raise InputError(f"{key}: found {quote(text)}, expected text such as 95x500,88x1000")
    return Strategy(text or ())
