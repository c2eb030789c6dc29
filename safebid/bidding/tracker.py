"""A learner that follows a moving price."""

import datetime as dt
from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bounds import regret
from graphs.dense import heaviest_path
from graphs.lotteries import Choice, Lottery, OnePath
from safebid.bidding.forecasts import MEMORY, Forecast, Forecaster
from safebid.bidding.master import Master
from safebid.bidding.reference import ReferenceLike, as_reference, moment
from safebid.learners.algorithms.adahedge import AdaHedge
from safebid.learners.algorithms.base import PathLearner
from safebid.learners.algorithms.grid import USUAL_PRECISION
from safebid.learners.algorithms.interface import Feedback, Seed
from safebid.learners.algorithms.nodes import Nodes
from uniform_price import InputError, Round, Rules
from uniform_price.arrays.prices import Array
from uniform_price.convert import ValuationLike, as_valuation
from uniform_price.errors import require_choice
from uniform_price.exact import Amount, approximate

# After this long without an auction, the last clearing price says less than the reference does.
LONG_GAP = dt.timedelta(days=10)
# Without a recent reference price, a gap of this many usual waits widens the forecast.
_PAUSE = 10

# The chance given to prices that no forecast expects. It is small, so that only spare pairs go to them.
_SURPRISE = 1e-3
CURVES_KEPT = 8
_PRICE_RANGE = 1e100
# When it catches up on past auctions, it weighs its forecasting methods by this many of the latest.
_JUDGED = 150


class Result(NamedTuple):
    """What is known of a past auction: its clearing price and, perhaps, its time and the competing bids."""

    price: Fraction
    time: dt.datetime | None = None
    auction: Round | None = None


class Tracker(PathLearner):
    """Bids the longest path against a forecast of the next clearing price.

    It needs only the clearing prices. It also uses a `reference` price series where the auctions have dates,
    and the competing bids where it is shown them, to allow for the rise in price that its own demand causes.
    The forecast needs no valuation, so `reveal` may give it a new one in each round.

    With `feedback="full"` and one valuation, AdaHedge chooses in each round between that bid and AdaHedge
    over all paths. Its regret is then at most the sum of their two bounds. `hedge=False` gives up that bound
    for bids that are never random.

    >>> tracker = Tracker([6, 4, 2], pairs=1)
    >>> for price in (3, 3, 4.8, 4.9, 4.8, 4.9):
    ...     tracker.observe(Feedback(0, price))
    >>> tracker.propose()
    Strategy('5x2')
    """

    feedback = "price"

    def __init__(
        self,
        values: ValuationLike,
        pairs: int,
        rules: Rules | None = None,
        *,
        reference: ReferenceLike | None = None,
        feedback: str = "price",
        hedge: bool = True,
        seed: Seed = None,
        window: float | None = None,
        period: int | None = None,
        precision: Amount | None = None,
    ) -> None:
        precision = USUAL_PRECISION if precision is None else precision
        super().__init__(values, pairs, rules, seed=seed, window=window, period=period, precision=precision)
        require_choice("feedback", feedback, ("price", "full"))
        self.feedback = feedback
        self.reference, self._may_hedge = as_reference(reference), hedge
        self._forecaster = Forecaster()
        self._curves: deque[Round] = deque(maxlen=CURVES_KEPT)
        self._price_rises: deque[Array] = deque(maxlen=CURVES_KEPT)
        self._time: dt.datetime | None = None
        self._last_time: dt.datetime | None = None
        self._waits: deque[dt.timedelta] = deque(maxlen=_JUDGED)
        self._one_valuation = True
        self._master = Master(2)
        self._hedge: AdaHedge | None = None

    def announce(self, time: dt.datetime) -> None:
        if self._path is None:
            self._time, self._mixture = moment(time, "time"), None

    def catch_up(self, results: Sequence[Result]) -> None:
        """Learn from auctions that it took no part in, oldest first. The work is bounded."""
        recent = results[-MEMORY:]
        for position, (price, time, auction) in enumerate(recent):
            self._time = time
            self._remember(price, auction, judge=position >= len(recent) - _JUDGED)
        self.observed += len(results)
        self._mixture = self._path = None

    def reveal(self, values: ValuationLike) -> None:
        if (values := as_valuation(values)) == self.values:
            return
        self.values, self._mixture, self._path, self._hedge = values, None, None, None
        self._one_valuation = not self.observed
        self._price_rises.clear()
        vars(self).pop("nodes", None)

    def forecast(self) -> Forecast | None:
        """Scenarios for the coming clearing price, or None before any price is known."""
        reference = self._reference_price()
        if (pause := self._pause()) is not None:
            return self._forecaster.after_pause(*pause)
        after_gap = bool(self._time and self._last_time and self._time - self._last_time > LONG_GAP)
        forecast = self._forecaster.forecast(reference, after_gap=after_gap)
        if forecast is None and reference is not None:
            return Forecast(np.array([reference]), np.ones(1))
        return forecast

    def _pause(self) -> tuple[float, float | None] | None:
        """If no price is recent: the usual waits since the last one, and that price if it is a reference."""
        waited = sum(self._waits, dt.timedelta())
        if not (waited and self._time and self._last_time):
            return None
        since, reference = self._last_time, None
        if self.reference and (latest := self.reference.latest_before(self._time)):
            if self._time - latest[0] <= LONG_GAP:
                return None
            if latest[0] > since:
                since, reference = latest[0], self._reference_price()
        gap = self._time - since
        missed = gap * len(self._waits) / waited
        # A gap that comes every night or every weekend is no pause.
        is_unusual = gap > min(LONG_GAP, 2 * max(self._waits))
        return (missed, reference) if missed >= _PAUSE and is_unusual else None

    def _reference_price(self) -> float | None:
        """The last reference price before the coming auction, unless the series ended long before it."""
        latest = self.reference.latest_before(self._time) if self.reference and self._time else None
        if latest is None or (self._last_time and self._last_time - latest[0] > LONG_GAP):
            return None
        return min(approximate(max(latest[1], Fraction(0))), _PRICE_RANGE)

    def lottery(self) -> Lottery:
        nodes = self.nodes.shifted(self.shift)
        following = OnePath(best_path(nodes, self._chances_to_win(nodes)), nodes.size, nodes.pairs)
        if not self._hedges:
            return following
        if self._hedge is None:
            self._hedge = AdaHedge(self.values, self.pairs, nodes.rules, precision=self.precision)
            self._hedge.nodes = self.nodes  # so that each round's edge weights are worked out once
        return Choice([following, self._hedge.mixture().lottery], self._master.chances())

    @property
    def _hedges(self) -> bool:
        """Whether every round so far has given what the regret bound needs."""
        from_the_start = self._hedge.observed == self.observed if self._hedge else not self.observed
        return self._may_hedge and self.feedback == "full" and self._one_valuation and from_the_start

    def _chances_to_win(self, nodes: Nodes) -> Array:
        """For each node, the chance that its price wins."""
        rising = nodes.prices[::-1]
        step = (rising[-1] - rising[0]) / self.pairs or 1.0
        anywhere = (nodes.prices - rising[0] + step) / (rising[-1] - rising[0] + step)
        if (forecast := self.forecast()) is None:
            return np.asarray(anywhere)
        outbids = np.minimum.accumulate(nodes.prices / self._price_rise())
        wins = forecast.chance_at_most(outbids[::-1], strictly=nodes.rules.loses_tie(rival=0))[::-1]
        return np.asarray((1 - _SURPRISE) * wins + _SURPRISE * anywhere)

    def _price_rise(self) -> Array | float:
        """For each node, the factor by which winning most of its demand has lately raised the price."""
        if not self._price_rises:
            self._price_rises.extend(_price_rise(self.nodes, auction) for auction in self._curves)
        return np.median(self._price_rises, axis=0) if self._price_rises else 1.0

    def observe(self, feedback: Feedback) -> None:
        if feedback.auction is None and feedback.price is None:
            raise InputError("feedback: found no price, and Tracker needs the clearing price")
        super().observe(feedback)

    def update(self, feedback: Feedback) -> None:
        auction = feedback.auction
        if auction is not None and self._hedges:
            lottery, weights = self.mixture().lottery, self.edge_weights(feedback)
            assert isinstance(lottery, Choice) and self._hedge is not None
            self._master.update(np.array([expert.mean(weights) for expert in lottery.lotteries]))
            self._hedge.observe(Feedback(0, auction=auction))
        self._remember(
            (feedback.price or Fraction(0)) if auction is None else auction.clearing_price, auction
        )

    def _remember(self, price: Fraction, auction: Round | None, *, judge: bool = True) -> None:
        if auction is not None:
            self._curves.append(auction)
            if self._price_rises:
                self._price_rises.append(_price_rise(self.nodes, auction))
        self._forecaster.add(min(approximate(price), _PRICE_RANGE), self._reference_price(), judge=judge)
        if self._time and self._last_time:
            self._waits.append(abs(self._time - self._last_time))
        self._time, self._last_time = None, self._time or self._last_time

    def _bound(self, rounds: int) -> float | None:
        if not self._hedges:
            return None
        size, pairs = self.nodes.size, self.nodes.pairs
        return regret.adahedge_bound(size, pairs, rounds) + self._master.regret_bound(rounds, size)

    def notes(self) -> list[str]:
        heuristic = "Following the price has a regret bound only with full information and one valuation."
        return super().notes() if self._hedges else [heuristic, *super().notes()]


def best_path(nodes: Nodes, chances: Array) -> list[int]:
    """The path of the greatest expected value, when each node wins all of its units with the chance given."""
    scores = (nodes.worth - nodes.worth[:, None]) * np.append(0, chances)
    return heaviest_path(scores, nodes.pairs)


def _price_rise(nodes: Nodes, auction: Round) -> Array:
    """β_k ÷ β_1 in one auction, where k is half of each node's demand: a pair can win some of its units."""
    lowest = auction.step_at(auction.supply)
    if lowest == len(auction.numerators) or not auction.numerators[lowest]:
        return np.ones(nodes.size)
    steps = (auction.step_at(max(auction.supply - demand // 2, 1)) for demand in nodes.demands)
    cheapest = auction.numerators[lowest]
    return np.array([min(auction.numerators[step], cheapest * 10**6) / cheapest for step in steps])
