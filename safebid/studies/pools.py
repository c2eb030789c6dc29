"""The auctions that a study draws from."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import accumulate

from safebid.markets import Statistics, protocol_pool, synthetic_statistics
from safebid.markets.eex.reconstruction import MILLIONTHS
from uniform_price import History, InputError, Round
from uniform_price.errors import require_type
from uniform_price.exact import show
from uniform_price.formats import LAST_ACCEPTED

# The protocol keeps up to 99 units of an auction, and a simulation takes up to 299 auctions.
UNITS = 100
MOST_AUCTIONS = 2_000


def choose_pool(statistics: Statistics | None, bids: History | None, seed: int) -> History:
    """The pool for published statistics, for the user's own bids, or with neither the synthetic market's."""
    if bids is not None:
        if statistics is not None:
            raise InputError("statistics and pool: found both, expected at most one")
        return normalised(bids)
    pool = protocol_pool(synthetic_statistics(seed) if statistics is None else statistics, seed)
    if not pool.rounds:
        raise InputError(f"statistics: found no auction that the protocol keeps. {pool.notes[-1]}")
    return pool


def normalised(history: History) -> History:
    """The auctions of a history as the protocol needs them: 100 units each, at prices in (0, 1].

    Prices are min–max normalised over all bids. Each hundredth of the supply becomes one unit, at the price
    bid for its middle. No price is under a millionth, so that whoever wins something pays something. A
    reserve takes the place of every lower bid, and of those that are missing.

    >>> normalised(History([Round("90x3000,70x1000,50x9000", supply=4000)])).rounds
    (Round('1x75,0.5x25', supply=100),)
    """
    require_type("pool", history, History)
    history.rules.require("the paper's protocol", pricing=[LAST_ACCEPTED], cost_of_capital=False)
    reserve = history.rules.reserve
    lowest, highest = _price_range(history)

    @cache
    def rescaled(position: int) -> Round:
        auction = history.rounds[position]
        middles = (auction.supply * (2 * unit + 1) // (2 * UNITS) + 1 for unit in range(UNITS))
        prices = [max(auction.highest(middle), reserve) for middle in middles]
        scaled = {price: round((price - lowest) / (highest - lowest) * MILLIONTHS) for price in set(prices)}
        return Round.scaled([max(scaled[price], 1) for price in prices], MILLIONTHS, [1] * UNITS, UNITS)

    rounds = [rescaled(position) for position in _spread(history)]
    taken = "" if len(rounds) == history.length else f", evenly spaced among the {show(history.length)}"
    note = (
        f"The pool has {len(rounds):,} auctions{taken}. Prices from {show(lowest)} to {show(highest)} were "
        f"normalised to [0, 1], and each supply was cut into {UNITS} units. The studies draw their own "
        "values, and use no tick or lot."
    )
    if reserve:
        note += f" The reserve of {show(reserve)} counts as a competing bid for every unit."
    return History(rounds, origin=history.origin, notes=(*history.notes, note))


def _price_range(history: History) -> tuple[Fraction, Fraction]:
    extremes = {
        max(Fraction(price, auction.denominator), history.rules.reserve)
        for auction in history.rounds
        for price in auction.numerators[:1] + auction.numerators[-1:]
    }
    if len(extremes) < 2:
        found = f"only the price {show(min(extremes))}" if extremes else "no competing bids"
        raise InputError(f"pool: found {found}, expected at least two prices to normalise between")
    return min(extremes), max(extremes)


def _spread(history: History) -> Iterator[int]:
    """The position in `rounds` of every auction, repeats written out, or else of evenly spaced ones."""
    ends = list(accumulate(auction.repeat for auction in history.rounds))
    size = min(history.length, MOST_AUCTIONS)
    return (bisect_right(ends, history.length * step // size) for step in range(size))
