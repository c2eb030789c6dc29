"""One auction of a campaign, which results can follow from its bid, and its line in the file."""

import datetime as dt
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from safebid.bidding.reference import moment
from safebid.markets.files import instance_file
from uniform_price import InputError, Round, Rules, Strategy, Valuation, clear
from uniform_price.errors import quote
from uniform_price.exact import amount, count, exact_text, show


@dataclass(frozen=True)
class Entry:
    """One auction of a campaign. `price` is None if it was skipped; `auction` holds any competing bids.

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

    @property
    def time(self) -> dt.datetime | None:
        """The time for which the bid was made."""
        return self.date or self.as_of

    def reopened(self) -> "Entry":
        """The bid as it stood before its result."""
        return replace(self, units=0, price=None, supply=None, auction=None, label=None)

    def check(self, values: Valuation) -> None:
        """Refuse a result that this bid cannot have had, however the ties were broken."""
        if self.price is None:
            return
        fewest = sum(quantity for price, quantity in self.strategy.bids if price > self.price)
        most = sum(quantity for price, quantity in self.strategy.bids if price >= self.price)
        if self.auction is not None:
            lost, won = (clear(values, self.auction, self.strategy, Rules(ties=t)) for t in ("lose", "win"))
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
        "skipped": skipped or None,
        "units": None if skipped else entry.units,
        "price": None if entry.price is None else exact_text(entry.price),
        "supply": entry.supply,
        "auction": entry.auction and instance_file.round_to_json(entry.auction),
        "values": entry.values and str(entry.values),
        "date": entry.date and str(entry.date).removesuffix(" 00:00:00"),
        "as_of": entry.as_of and str(entry.as_of),
        "reported": entry.reported,
    }
    return {key: given for key, given in keys.items() if given is not None}


def entry_from_json(given: object) -> Entry:
    if not isinstance(given, dict):
        raise InputError(f"result: found {quote(given)}, expected an object")
    stated = {key: each for key, each in given.items() if each is not None}
    if not isinstance(bids := stated.get("bids"), str):
        raise InputError(f"bids: found {quote(bids)}, expected text such as 95x500,88x1000")
    bid = Entry(
        Strategy(bids or ()),
        label=str(stated["label"]) if "label" in stated else None,
        values=Valuation(stated["values"]) if "values" in stated else None,
        date=moment(stated["date"], "date") if "date" in stated else None,
        as_of=moment(stated["as_of"], "as_of") if "as_of" in stated else None,
        reported=count(stated["reported"], "reported", least=0) if "reported" in stated else None,
    )
    if stated.get("skipped") is True:
        return bid
    return replace(
        bid,
        units=count(stated.get("units"), "units", least=0),
        price=amount(stated.get("price"), "price"),
        supply=count(stated["supply"], "supply") if "supply" in stated else None,
        auction=instance_file.round_from_json(stated["auction"], "auction") if "auction" in stated else None,
    )
