"""Pricing rules, one to a file. All of them allocate alike, and they differ in what a winner pays."""

from uniform_price.formats.base import Allocation, Format
from uniform_price.formats.first_rejected import FirstRejected
from uniform_price.formats.last_accepted import LastAccepted
from uniform_price.formats.pay_as_bid import PayAsBid

LAST_ACCEPTED, FIRST_REJECTED, PAY_AS_BID = LastAccepted.name, FirstRejected.name, PayAsBid.name

BUILT_IN: dict[str, Format] = {each.name: each for each in (LastAccepted(), FirstRejected(), PayAsBid())}
UNIFORM_PRICE = tuple(name for name, each in BUILT_IN.items() if each.uniform)

__all__ = ["Allocation", "Format"]
