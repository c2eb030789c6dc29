"""Sentences that tell a bidder when not to rely on a bid, or on what was typed."""

import datetime as dt
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from statistics import median

from safebid.bidding.margins import Margins
from safebid.bidding.terms import Terms
from safebid.bidding.tracker import LONG_GAP, Result
from uniform_price import Valuation
from uniform_price.caps import SafeCap
from uniform_price.exact import approximate, show

RECENT = 48  # a day of half-hours, or two months of EEX's auctions
_LATEST, _LARGE_PART = 5, Fraction(1, 5)
_FAR_IN_MOVES, _LEAST_MOVE = 5, Fraction(1, 40)


def cautions(
    terms: Terms, values: Valuation, results: Sequence[Result], supply: int | None, date: dt.datetime | None
) -> Iterator[str]:
    """Warnings about a bid for the auction at `date`, or else today."""
    yield from _stale_history(results, date, terms)
    yield from _stale_reference(terms, date or dt.datetime.now())
    top = SafeCap(values, terms.rules)(terms.rules.lot)
    if (latest := [result.price for result in results[-_LATEST:]]) and median(latest) > top:
        yield (
            f"Recent prices, around {show(median(latest))}, are above every value that you can safely bid: "
            f"the highest is {show(top)}. The bid wins only if the price has come down that far."
        )
    if supply and values.units >= _LARGE_PART * supply:
        part = approximate(Fraction(values.units, supply))
        yield (
            f"Your demand of {show(values.units)} units per auction is {part:.0%} "
            f"of the supply of {show(supply)}. So large a bid moves the price, and others may react to it. "
            "If that is your need for a year, give it as --total-units."
        )


def _stale_history(results: Sequence[Result], due: dt.datetime | None, terms: Terms) -> Iterator[str]:
    date = due or dt.datetime.now()
    times = [result.time for result in results[-RECENT:] if result.time]
    if not results or results[-1].time is None:
        return
    days = sorted({time.date() for time in times})
    usual_wait = dt.timedelta(median([(after - before).days for before, after in pairwise(days)] or [0]))
    if (age := date - max(times)) > max(LONG_GAP, 2 * usual_wait):
        remedy = "Add a newer report" + ("." if terms.reference else ", or a --reference price.")
        if due is None and terms.reference is None:
            remedy += " The bid takes the last price as current; with --date it allows for the gap."
        yield f"The history is stale: it ends on {days[-1]}, {age.days:,} days before {date.date()}. {remedy}"


def _stale_reference(terms: Terms, date: dt.datetime) -> Iterator[str]:
    if terms.reference is None:
        return
    latest = terms.reference.latest_before(date)
    if latest is None:
        yield f"The reference series has no price before {date.date()}."
    elif date - latest[0] > LONG_GAP:
        stake = ", and your values rest on it" if isinstance(terms.worth, Margins) else ""
        yield f"The reference price is stale: the last before {date.date()} is of {latest[0].date()}{stake}."


def unusual_price(price: Fraction, earlier: Sequence[Fraction]) -> str | None:
    """A sentence if a price lies several usual moves outside the range of recent ones.

    >>> unusual_price(Fraction(861), [Fraction(85), Fraction(87)])
    'The price 861 is far from the recent ones, 85 to 87.'
    """
    if not (recent := list(earlier[-RECENT:])):
        return None
    rising = sorted(recent)
    if len(recent) < _LATEST:  # too few to know the usual move
        low, high = rising[0], rising[-1]
        is_near = low / 2 <= price <= 2 * high
    else:  # the extremes are left out, so that one slip does not hide the next
        low, high = rising[1], rising[-2]
        move = max(
            median(abs(after - before) for before, after in pairwise(recent)), _LEAST_MOVE * median(recent)
        )
        is_near = max(low - _FAR_IN_MOVES * move, low / 5) <= price <= high + _FAR_IN_MOVES * move
    span = show(low) if low == high else f"{show(low)} to {show(high)}"
    return None if is_near else f"The price {show(price)} is far from the recent ones, {span}."
