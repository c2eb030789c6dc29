"""A campaign's next bid and its warnings, worked out from the ledger."""

import datetime as dt
from collections.abc import Iterator
from statistics import median_low

import numpy as np

from safebid.bidding.cautions import RECENT, cautions, unusual_price
from safebid.bidding.entry import Entry
from safebid.bidding.ledger import Ledger
from safebid.bidding.series import reported_before, results, seen_auctions
from safebid.bidding.tracker import Result
from safebid.learners.algorithms.adahedge import PriceLearner
from safebid.learners.algorithms.interface import Feedback
from uniform_price import Strategy, Valuation, limits
from uniform_price.support.display import counted


def next_bid(ledger: Ledger, date: dt.datetime | None) -> Entry:
    """A new bid, with what the ledger keeps of the day on which it is made."""
    known = reported_before(ledger, date)
    terms, told = ledger.terms, results(known, seen_auctions(known))
    as_of = None if date else terms.assumed_time(told)
    values = terms.values_at(date or as_of)
    if ledger.learner == "tracker":
        wanted = terms.tracker(told, date or as_of).propose()
    else:
        wanted = _price_learners_bid(known, values)
    strategy = terms.paced(
        wanted, values, told, held=len(ledger.entry_lines), units=ledger.units, payment=ledger.payment
    )
    return ledger.stamped(Entry(strategy, date=date, as_of=as_of))


def _price_learners_bid(ledger: Ledger, values: Valuation) -> Strategy:
    """AdaHedge on the competing bids where they are known, and on the clearing price elsewhere."""
    limits.CAMPAIGN_ROUNDS.check(ledger.tally.past_rounds, "start a campaign from fewer of them", "past")
    seed = np.random.default_rng([ledger.seed, len(ledger.entry_lines)])
    learner = PriceLearner(values, ledger.pairs, ledger.rules, seed=seed, precision=ledger.terms.precision)
    for seen in seen_auctions(ledger, most=None):
        learner.observe(Feedback(0, seen.price, seen.supply, seen.auction()))
    return learner.propose()


def price_flag(ledger: Ledger) -> str | None:
    """A sentence if the last entry's price is far from those before it."""
    if not ledger.entry_lines or (price := ledger.last_entry.price) is None:
        return None
    earlier = seen_auctions(ledger.without_last_entry(), RECENT)
    return unusual_price(price, [seen.price for seen in earlier])


def warnings(ledger: Ledger) -> Iterator[str]:
    """Reasons not to rely on the coming bid."""
    date = ledger.open_bid.date if ledger.open_bid else None
    known = reported_before(ledger, date)
    recent = seen_auctions(known, RECENT)
    supplies = [seen.supply for seen in recent if seen.supply]
    yield from cautions(
        ledger.terms,
        ledger.values,
        [Result(seen.price, seen.time) for seen in recent],
        median_low(supplies) if supplies else None,
        date,
    )
    reported = ledger.open_bid.reported if ledger.open_bid and not ledger.withdrawn else None
    if reported is not None and reported < len(known.past_lines):
        yield (
            "This bid was made before the last import, and stays as it is. "
            "If you have not submitted it, skip it to get one that draws on the newer auctions."
        )
    if (horizon := ledger.terms.horizon) and len(ledger.entry_lines) >= horizon:
        planned = counted(horizon, "auction")
        yield f"The horizon of {planned} is over, so a bid may use all that is left of the totals."
