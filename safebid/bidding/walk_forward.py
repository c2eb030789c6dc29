"""What following the advice would have won, auction by auction, with nothing known in advance."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from oracles import best_safe, best_within_totals
from oracles.search.totals import Totals
from safebid.bidding.baselines import Baseline, even_spread, own_steps, true_values
from safebid.bidding.margins import Margins
from safebid.bidding.moments import auction_times
from safebid.bidding.results import has_true_bids, recent_results
from safebid.bidding.terms import Terms, totals_to_json
from safebid.learners.games.hindsight import per_round_bound
from safebid.learners.games.run import Run
from safebid.learners.games.simulation import simulate
from uniform_price import Backtest, History, Outcome, Strategy, Valuation, backtest
from uniform_price.exact import approximate, exact_text, show
from uniform_price.support.display import Row, Tabular, counted, origin_note

BASELINES = {"own_steps": own_steps, "true_values": true_values, "spread": even_spread}
_NAMES = {"own_steps": "your own steps", "true_values": "your true values", "spread": "the even spread"}


class Score(NamedTuple):
    """What one bidder won and paid over a walk forward."""

    bidder: str
    units: int
    value: Fraction
    payment: Fraction

    @classmethod
    def of(cls, bidder: str, parts: Iterable[Run | Backtest]) -> "Score":
        units, value, payment = 0, Fraction(0), Fraction(0)
        for part in parts:
            units, value, payment = units + part.units, value + part.value, payment + part.payment
        return cls(bidder, units, value, payment)

    @property
    def surplus(self) -> Fraction:
        """Value − payment."""
        return self.value - self.payment

    @property
    def average_price(self) -> Fraction | None:
        return self.payment / self.units if self.units else None

    def to_dict(self) -> dict[str, Any]:
        amounts = {name: exact_text(getattr(self, name)) for name in ("value", "payment", "surplus")}
        price = None if self.average_price is None else approximate(self.average_price)
        return {"units": self.units, **amounts, "average_price": price}


@dataclass(frozen=True, repr=False)
class WalkForward(Tabular):
    """The advised bid and its outcome in each auction of `history`, and what others would have won there.

    `scores` has the bidders "advice", "own_steps", "true_values", "spread" and "best_fixed", and `bound` is
    the per-round bound. All keep to the same `totals`. Where the values vary, the best fixed safe bid is one
    for each valuation, and under totals there is then none. `optimal` says whether it is proven to be the
    best. `day_ahead` says that whole days were bid at once, and `judged_by` which figure to compare.
    """

    history: History
    bids: tuple[Strategy, ...]
    outcomes: tuple[Outcome, ...]
    totals: Totals | None
    scores: tuple[Score, ...]
    optimal: bool
    bound: Fraction
    day_ahead: bool
    judged_by: str

    def score(self, bidder: str) -> Score:
        return {score.bidder: score for score in self.scores}[bidder]

    @property
    def value(self) -> Fraction:
        return self.score("advice").value

    @property
    def payment(self) -> Fraction:
        return self.score("advice").payment

    @property
    def units(self) -> int:
        return self.score("advice").units

    @property
    def spread(self) -> Fraction:
        """The value of the even spread."""
        return self.score("spread").value

    @property
    def best_fixed(self) -> Fraction | None:
        """The value of the best fixed safe bid in hindsight."""
        return next((score.value for score in self.scores if score.bidder == "best_fixed"), None)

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

    def unbeaten(self, figure: str) -> list[str]:
        """The baselines whose "value" or "surplus" is at least the advice's."""
        own = getattr(self.score("advice"), figure)
        return [bidder for bidder in BASELINES if getattr(self.score(bidder), figure) >= own]

    @property
    def verdict(self) -> tuple[str, ...]:
        """Sentences on which figure to judge by, and on the baselines that the advice did not beat."""
        if self.judged_by == "surplus":
            sentences = ["Judge by surplus: with margins, value rises with the market."]
        else:
            sentences = ["Judge by value: the advice aims at the most value that keeps your RoI."]
        for figure in ("value", "surplus"):
            names = [_NAMES[bidder] for bidder in self.unbeaten(figure)]
            if names:
                listed = " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
                sentences.append(f"On {figure}, the advice does not beat {listed}.")
        return tuple(sentences)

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
            "bidders": {score.bidder: score.to_dict() for score in self.scores},
            "day_ahead": self.day_ahead,
            "judged_by": self.judged_by,
            "verdict": list(self.verdict),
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


def walk_forward(
    terms: Terms, history: History, progress: Callable[[int, int], object] | None
) -> WalkForward:
    """Bid in each auction of a history without repeats, from the auctions before it.

    Where the bids are reconstructed, the learner sees only the price that would have been published, with its
    own bid in the auction. Totals are kept over the last `horizon` auctions, or pro rata over fewer.
    """
    start = max(history.length - (terms.horizon or history.length), 0)
    earlier, played = history[:start], history[start:] if start else history
    terms = _pro_rata(terms, played.length)
    times: Sequence[dt.datetime | None] = auction_times(played) or [None] * played.length
    contexts = [terms.values_at(time) for time in times]
    feedback = "full" if has_true_bids(history.origin) else "price"
    adviser = terms.adviser(recent_results(earlier), times[0], feedback)
    done = count(1)

    def report(_: int) -> None:
        if progress:
            progress(next(done), played.length)

    run = simulate(terms.paced(adviser), played, contexts=contexts, progress=report)
    scores = [Score.of("advice", [run])]
    for bidder, rule in BASELINES.items():
        baseline = terms.paced(Baseline(rule, contexts[0], terms.pairs, terms.rules))
        scores.append(Score.of(bidder, [simulate(baseline, played, contexts=contexts, record=False)]))
    faced = _by_valuation(played, contexts)
    best_fixed, optimal = _best_fixed(faced, terms.pairs, terms.totals)
    if best_fixed:
        scores.append(Score.of("best_fixed", best_fixed))
    return WalkForward(
        played,
        tuple(step.strategy for step in run.steps),
        tuple(step.outcome for step in run.steps),
        terms.totals,
        tuple(scores),
        optimal,
        per_round_bound(faced, terms.rules, terms.totals),
        terms.day_ahead,
        "surplus" if isinstance(terms.worth, Margins) else "value",
    )


def _pro_rata(terms: Terms, auctions: int) -> Terms:
    """The terms with the part of their totals that falls to so many auctions."""
    if terms.totals is None or terms.horizon is None:
        return terms
    part, units, budget = Fraction(auctions, terms.horizon), terms.totals.units, terms.totals.budget
    totals = Totals(None if units is None else int(units * part), None if budget is None else budget * part)
    return replace(terms, totals=totals, horizon=auctions)


def _by_valuation(history: History, contexts: list[Valuation]) -> dict[Valuation, History]:
    positions = defaultdict(list)
    for position, values in enumerate(contexts):
        positions[values].append(position)
    return {
        values: history if len(positions) == 1 else history.select(own) for values, own in positions.items()
    }


def _best_fixed(
    faced: dict[Valuation, History], pairs: int, totals: Totals | None
) -> tuple[list[Backtest], bool]:
    """The benchmark's replay for each valuation, and whether it is proven to be the best."""
    if totals is None:
        bids = {values: best_safe(values, own, pairs).strategy for values, own in faced.items()}
        return [backtest(values, own, bids[values]) for values, own in faced.items()], True
    if len(faced) > 1:
        return [], False
    [(values, history)] = faced.items()
    best = best_within_totals(values, history, pairs, total_units=totals.units, total_budget=totals.budget)
    return [backtest(values, history, best.strategy)], best.optimal
