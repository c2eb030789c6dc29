"""The bid for the next auction, with the evidence for it."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from statistics import median_low
from typing import Any

from safebid.bidding.cautions import RECENT, cautions
from safebid.bidding.margins import Margins
from safebid.bidding.outlook import Estimate, Outlook, outlook
from safebid.bidding.reference import ReferenceLike, moment
from safebid.bidding.sheet import write_sheet
from safebid.bidding.terms import Terms
from safebid.bidding.walk_forward import WalkForward, recent_results, walk_forward
from uniform_price import History, InputError, Round, Rules, Strategy, Valuation, limits
from uniform_price.convert import HistoryLike, ValuationLike, as_history
from uniform_price.exact import Amount, exact_text
from uniform_price.support.display import Row, Tabular, counted, origin_note
from uniform_price.support.files import FilePath


@dataclass(frozen=True, repr=False)
class Advice(Tabular):
    """A safe `strategy` for the next auction, what to expect of it, and how such advice has done.

    `values` are those of that auction, and `reference` is the reference price known before it, with its time.
    `warnings` say when not to rely on the advice, and `notes` how it was made.
    """

    strategy: Strategy
    values: Valuation
    history: History
    reference: tuple[dt.datetime, Fraction] | None
    outlook: Outlook
    walk_forward: WalkForward
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def bids(self) -> tuple[tuple[Fraction, int], ...]:
        return self.strategy.bids

    @property
    def expected_units(self) -> float:
        return self.outlook.units.mean

    @property
    def expected_spend(self) -> float:
        return self.outlook.spend.mean

    def save(self, path: FilePath) -> None:
        """Write the bid sheet as CSV."""
        write_sheet(self.strategy, path)

    def rows(self) -> Iterator[Row]:
        for row, chance in zip(self.strategy.rows(), self.outlook.chances, strict=True):
            yield row | {"chance to win": chance}

    def to_dict(self) -> dict[str, Any]:
        estimates: dict[str, Estimate] = {
            name: getattr(self.outlook, name) for name in ("units", "spend", "price")
        }
        return {
            **self.strategy.to_dict(),
            **{f"expected_{name}": each.mean for name, each in estimates.items()},
            **{f"{name}_range": [each.low, each.high] for name, each in estimates.items()},
            "chances": list(self.outlook.chances),
            "spare_pairs": self.outlook.spare_pairs,
            "values": str(self.values),
            "reference": self.reference
            and {"date": str(self.reference[0].date()), "price": exact_text(self.reference[1])},
            "rounds": self.history.length,
            "walk_forward": self.walk_forward.to_dict(),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        }

    def _caption(self) -> str:
        basis = counted(self.history.length, "auction") + origin_note(self.history.origin)
        expected = f"expect {self.expected_units:,.6g} units"
        return " ".join(
            [f"Advice {str(self.strategy) or 'not to bid'} from {basis}: {expected}.", *self.warnings]
        )

    def __repr__(self) -> str:
        return f"<{self._caption()}>"


def advise(
    values: ValuationLike | Margins,
    history: HistoryLike,
    pairs: int = 4,
    rules: Rules | None = None,
    *,
    reference: ReferenceLike | None = None,
    date: dt.date | str | None = None,
    precision: Amount | None = None,
    total_units: int | None = None,
    total_budget: Amount | None = None,
    horizon: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Advice:
    """The Tracker's bid for the auction that follows a history. The values are per auction.

    With a `date`, only the auctions and reference prices before it are used. The totals are for the next
    `horizon` auctions, by default as many as the history has. `progress` is called with the auctions walked
    through so far, and their number.

    >>> advice = advise([6, 4, 2], [[4.5, 4.5, 4.5]] * 20, pairs=1)
    >>> advice.strategy, advice.expected_units, advice.expected_spend
    (Strategy('5x2'), 2.0, 9.0)
    """
    due = None if date is None else moment(date, "date")
    history = _usable(as_history(history), rules, due, needs_dates=reference is not None)
    notes = list(_history_notes(history))
    if horizon is None and (total_units is not None or total_budget is not None):
        horizon = history.length
        notes.append(f"The totals are taken to be for {counted(horizon, 'auction')}; --horizon sets that.")
    terms = Terms.of(
        values,
        pairs,
        history.rules,
        precision=precision,
        reference=reference,
        total_units=total_units,
        total_budget=total_budget,
        horizon=horizon,
    )
    results = recent_results(history)
    time = due or terms.assumed_time(results)
    tracker = terms.tracker(results, time)
    strategy = terms.paced(tracker.propose(), tracker.values, results)
    supply = median_low(history.supplies[-RECENT:])
    curves = [result.auction for result in results if result.auction] or [Round([(1, supply)], supply)]
    forecast = tracker.forecast()
    assert forecast is not None
    return Advice(
        strategy,
        tracker.values,
        history,
        terms.reference.latest_before(time) if terms.reference and time else None,
        outlook(strategy, tracker.values, terms.rules, forecast, curves),
        walk_forward(terms, history, progress),
        tuple(cautions(terms, tracker.values, results, supply, due)),
        tuple(notes),
    )


def _usable(history: History, rules: Rules | None, due: dt.datetime | None, *, needs_dates: bool) -> History:
    """The auctions before `due` under these rules, with repeats written out."""
    history = history.replace(rules=history.rules_or(rules))
    limits.SIMULATED_ROUNDS.check(history.length, "keep the later ones with --since", "history")
    if history.length > len(history.repeats):
        history = History(history.each(), rules=history.rules, origin=history.origin)
    if due and (times := history.times):
        history = history.select(at for at, time in enumerate(times) if time < due)
    if not history.length:
        raise InputError(
            f"history: found no auctions{f' before {due.date()}' if due else ''}, expected at least one"
        )
    if needs_dates and history.times is None:
        raise InputError(
            "history: found auctions without a date, and a reference price needs the date of each"
        )
    return history


def _history_notes(history: History) -> Iterator[str]:
    if history.origin == "reconstructed":
        yield (
            "The competing bids are reconstructed, so the advice uses only their clearing prices. "
            "The walk forward clears against them, which makes its figures estimates."
        )
    if history.times and 2 * len({time.date() for time in history.times}) < history.length:
        yield (
            "The walk forward takes each price as known before the next bid is due. "
            "Where a whole day's bids are due at once, as in a day-ahead market, expect less."
        )
