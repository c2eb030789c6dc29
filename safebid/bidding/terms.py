"""What a bidder has settled on, and the bid that follows from it. Advice and campaigns share this."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from oracles.search.totals import Totals
from safebid.bidding.margins import Margins
from safebid.bidding.pacing import RECENT_PRICES, Pace
from safebid.bidding.reference import Reference, ReferenceLike, as_reference
from safebid.bidding.tracker import Result, Tracker
from safebid.learners.algorithms.grid import USUAL_PRECISION, checked_precision
from uniform_price import InputError, Rules, Strategy, Valuation
from uniform_price.convert import ValuationLike, as_valuation
from uniform_price.exact import Amount, count, pair_count


@dataclass(frozen=True)
class Terms:
    """The values or margins of one auction, the form of a bid, and any totals over `horizon` auctions."""

    worth: Valuation | Margins
    pairs: int
    rules: Rules
    precision: Fraction | None = None
    reference: Reference | None = None
    totals: Totals | None = None
    horizon: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.worth, Margins) and self.reference is None:
            raise InputError("reference: found none, expected the prices that the margins are added to")
        if self.totals and self.horizon is None:
            raise InputError("horizon: found none, expected the number of auctions that the totals are for")
        if self.horizon and self.totals is None:
            raise InputError("horizon: found no total units and no total budget, which it belongs to")

    @classmethod
    def of(
        cls,
        values: ValuationLike | Margins,
        pairs: int,
        rules: Rules,
        *,
        precision: Amount | None = None,
        reference: ReferenceLike | None = None,
        total_units: int | None = None,
        total_budget: Amount | None = None,
        horizon: int | None = None,
    ) -> "Terms":
        """Terms from what a user passes."""
        return cls(
            values if isinstance(values, Margins) else as_valuation(values),
            pair_count(pairs),
            rules,
            USUAL_PRECISION if precision is None else checked_precision(precision),
            as_reference(reference),
            None if total_units is None and total_budget is None else Totals.of(total_units, total_budget),
            None if horizon is None else count(horizon, "horizon"),
        )

    def values_at(self, time: dt.datetime | None) -> Valuation:
        """The values for an auction at this time or, without one, after the whole reference series."""
        if isinstance(self.worth, Valuation):
            return self.worth
        assert self.reference is not None
        return self.worth.before(time or self.reference.end, self.reference)

    def assumed_time(self, results: Sequence[Result]) -> dt.datetime | None:
        """For an auction without a date: a time after all that is known. It matters only with a reference."""
        if self.reference is None:
            return None
        return max([self.reference.end, *(result.time for result in results if result.time)])

    def tracker(
        self, results: Sequence[Result], time: dt.datetime | None, feedback: str = "price"
    ) -> Tracker:
        """A Tracker that has seen these results, and is ready for an auction at this time."""
        tracker = Tracker(
            self.values_at(time),
            self.pairs,
            self.rules,
            reference=self.reference,
            feedback=feedback,
            hedge=False,
            precision=self.precision,
        )
        tracker.catch_up(results)
        if time:
            tracker.announce(time)
        return tracker

    def paced(
        self,
        strategy: Strategy,
        values: Valuation,
        results: Sequence[Result],
        *,
        held: int = 0,
        units: int = 0,
        payment: Fraction = Fraction(0),
    ) -> Strategy:
        """The bid, cut to its share of what `held` auctions have left of the totals."""
        if self.totals is None or self.horizon is None:
            return strategy
        prices = [result.price for result in results[-RECENT_PRICES:]]
        return Pace(self.totals, self.horizon, held, units, payment, prices).cut(strategy, values, self.rules)
