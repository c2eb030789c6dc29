"""What following the advice would have won, auction by auction, with nothing known in advance."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from oracles import best_safe, best_within_totals
from oracles.search.totals import Totals
from safebid.bidding.forecasts import MEMORY
from safebid.bidding.pacing import Paced
from safebid.bidding.terms import Terms
from safebid.bidding.tracker import CURVES_KEPT, Result
from safebid.learners.algorithms.interface import Feedback, Learner
from safebid.learners.games.hindsight import per_round_bound
from uniform_price import History, Outcome, Rules, Strategy, Valuation, clear
from uniform_price.caps import SafeCap, bid_at
from uniform_price.convert import ValuationLike, as_valuation
from uniform_price.exact import approximate, exact_text, show
from uniform_price.support.display import Row, Tabular, counted, origin_note


@dataclass(frozen=True, repr=False)
class WalkForward(Tabular):
    """The advised bid and its outcome in each auction of `history`, and what others would have won there.

    `best_fixed` is the value of the best fixed safe bid in hindsight, `bound` the per-round bound, and
    `spread` the value of the no-data spread. All keep to the same `totals`. Where the values vary,
    `best_fixed` takes a bid for each valuation, and under totals it is then None. `optimal` says whether
    it is proven to be the best.
    """

    history: History
    bids: tuple[Strategy, ...]
    outcomes: tuple[Outcome, ...]
    totals: Totals | None
    best_fixed: Fraction | None
    optimal: bool
    bound: Fraction
    spread: Fraction

    @property
    def value(self) -> Fraction:
        return sum((outcome.value for outcome in self.outcomes), Fraction(0))

    @property
    def payment(self) -> Fraction:
        return sum((outcome.payment for outcome in self.outcomes), Fraction(0))

    @property
    def units(self) -> int:
        return sum(outcome.units for outcome in self.outcomes)

    @property
    def violations(self) -> int:
        """The auctions that broke the RoI."""
        return sum(outcome.surplus(self.history.rules) < 0 for outcome in self.outcomes)

    @property
    def share(self) -> float | None:
        """Value ÷ `best_fixed`."""
        return share_of(self.value, self.best_fixed)

    @property
    def share_of_bound(self) -> float | None:
        return share_of(self.value, self.bound)

    @property
    def share_of_spread(self) -> float | None:
        return share_of(self.value, self.spread)

    def rows(self) -> Iterator[Row]:
        played = zip(self.history.labels, self.bids, self.outcomes, strict=True)
        for position, (label, bid, outcome) in enumerate(played, 1):
            yield {"auction": label or position, "bids": bid, **next(outcome.rows())}

    def to_dict(self) -> dict[str, Any]:
        amounts = {
            name: getattr(self, name) for name in ("value", "payment", "best_fixed", "bound", "spread")
        }
        figures = ("share", "share_of_bound", "share_of_spread", "violations", "units", "optimal")
        return {
            **{name: getattr(self, name) for name in figures},
            **{name: None if each is None else exact_text(each) for name, each in amounts.items()},
            "rounds": self.history.length,
            "totals": self.totals and totals_to_json(self.totals),
        }

    def _caption(self) -> str:
        auctions = counted(self.history.length, "auction") + origin_note(self.history.origin)
        return f"Walk forward over {auctions}: value {show(self.value)}, {self.violations} violations"

    def __repr__(self) -> str:
        return f"<{self._caption()}>"


def share_of(value: Fraction, benchmark: Fraction | None) -> float | None:
    """Value ÷ a benchmark's: 1 if neither wins anything, and None if only the benchmark does not."""
    if benchmark:
        return approximate(value / benchmark)
    return 1.0 if benchmark == value else None


def totals_to_json(totals: Totals) -> dict[str, Any]:
    return {"units": totals.units, "budget": None if totals.budget is None else exact_text(totals.budget)}


def has_true_bids(origin: str) -> bool:
    """Of a reconstructed auction only the price is a fact, so nothing is learnt from its bids."""
    return origin != "reconstructed"


def recent_results(history: History) -> list[Result]:
    """As much of a history without repeats as a forecast draws on."""
    first_curve = history.length - CURVES_KEPT if has_true_bids(history.origin) else history.length
    return [
        Result(
            history.clearing_prices[at],
            history.times[at] if history.times else None,
            history[at] if at >= first_curve else None,
        )
        for at in range(history.length)[-MEMORY:]
    ]


def walk_forward(
    terms: Terms, history: History, progress: Callable[[int, int], object] | None
) -> WalkForward:
    """Bid in each auction of a history without repeats, from the auctions before it.

    Where the bids are reconstructed, the learner sees only the price that would have been published, with its
    own bid in the auction. Totals are kept over the last `horizon` auctions, or pro rata over fewer.
    """
    start = max(history.length - (terms.horizon or history.length), 0)
    earlier, played = history[:start], history[start:] if start else history
    totals = terms.totals and _part(terms.totals, Fraction(played.length, terms.horizon or 1))
    times = played.times or (None,) * played.length
    contexts = [terms.values_at(time) for time in times]
    learners: list[Learner] = [
        terms.tracker(
            recent_results(earlier), times[0], "full" if has_true_bids(history.origin) else "price"
        ),
        _Spread(contexts[0], terms.pairs, terms.rules),
    ]
    if totals:
        learners = [
            Paced(each, total_units=totals.units, total_budget=totals.budget, horizon=played.length)
            for each in learners
        ]
    advised: list[tuple[Strategy, Outcome]] = []
    spread: list[tuple[Strategy, Outcome]] = []
    for position, (time, values) in enumerate(zip(times, contexts, strict=True)):
        auction = played[position]
        for learner, record in zip(learners, (advised, spread), strict=True):
            if time:
                learner.announce(time)
            learner.reveal(values)
            bid = learner.propose()
            outcome = clear(values, auction, bid, terms.rules)
            learner.observe(Feedback.allowed(learner.feedback, outcome, auction))
            record.append((bid, outcome))
        if progress:
            progress(position + 1, played.length)
    faced = _by_valuation(played, contexts)
    bids, outcomes = zip(*advised, strict=True)
    return WalkForward(
        played,
        bids,
        outcomes,
        totals,
        *_best_fixed(faced, terms.pairs, totals),
        bound=per_round_bound(faced, terms.rules, totals),
        spread=sum((outcome.value for _, outcome in spread), Fraction(0)),
    )


def _part(totals: Totals, share: Fraction) -> Totals:
    return Totals(
        None if totals.units is None else int(totals.units * share),
        None if totals.budget is None else totals.budget * share,
    )


def _by_valuation(history: History, contexts: list[Valuation]) -> dict[Valuation, History]:
    positions = defaultdict(list)
    for position, values in enumerate(contexts):
        positions[values].append(position)
    return {
        values: history if len(positions) == 1 else history.select(own) for values, own in positions.items()
    }


def _best_fixed(
    faced: dict[Valuation, History], pairs: int, totals: Totals | None
) -> tuple[Fraction | None, bool]:
    """The benchmark's value, and whether it is proven."""
    if totals is None:
        return sum((best_safe(values, own, pairs).value for values, own in faced.items()), Fraction(0)), True
    if len(faced) > 1:
        return None, False
    [(values, history)] = faced.items()
    best = best_within_totals(values, history, pairs, total_units=totals.units, total_budget=totals.budget)
    return best.value, best.optimal


def even_spread(values: Valuation, pairs: int, rules: Rules) -> Strategy:
    """The bid that needs no data: pairs of equal quantity, each at its safe price.

    >>> even_spread(Valuation([6, 4, 1, 1]), 2, Rules())
    Strategy('5x2,3x2')
    """
    lots = values.units // rules.lot
    demands = {lots * pair // pairs * rules.lot for pair in range(1, pairs + 1)}
    return bid_at(SafeCap(values, rules), sorted(demands - {0}))


class _Spread(Learner):
    feedback = "price"

    def reveal(self, values: ValuationLike) -> None:
        self.values = as_valuation(values)

    def propose(self) -> Strategy:
        return even_spread(self.values, self.pairs, self.rules or Rules())

    def observe(self, feedback: Feedback) -> None:
        """It uses no data."""
