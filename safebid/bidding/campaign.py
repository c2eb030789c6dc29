"""Bidding for real, one auction at a time."""

import datetime as dt
import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from safebid.bidding import next_bid
from safebid.bidding.entry import Entry
from safebid.bidding.ledger import Ledger
from safebid.bidding.ledger_file import read_ledger, write_ledger
from safebid.bidding.margins import Margins
from safebid.bidding.reference import ReferenceLike, as_reference, moment
from safebid.bidding.series import last_recorded_time, newer_auctions
from safebid.bidding.sheet import write_sheet
from safebid.bidding.terms import Terms
from safebid.learners.algorithms.nodes import Nodes
from uniform_price import History, InputError, Round, Rules, Strategy, clear, limits
from uniform_price.convert import HistoryLike, ValuationLike, as_history, as_valuation
from uniform_price.errors import require_type
from uniform_price.exact import Amount, amount, count
from uniform_price.history import ORIGINS
from uniform_price.support.files import FilePath, locked, require_writable

_PATIENCE_SECONDS = 120


class Campaign:
    """A campaign file. Every method reads it afresh, and every change is made whole and under a lock.

    The file holds only the ledger, and the learner is rebuilt from it for each new bid. That is the Tracker,
    except in a campaign that began as a file of version 1, which keeps its PriceLearner.
    """

    def __init__(self, path: FilePath) -> None:
        self.path = path

    @classmethod
    def start(
        cls,
        path: FilePath,
        values: ValuationLike | Margins,
        pairs: int,
        rules: Rules | None = None,
        *,
        past: HistoryLike | None = None,
        seed: int = 0,
        precision: Amount | None = None,
        reference: ReferenceLike | None = None,
        total_units: int | None = None,
        total_budget: Amount | None = None,
        horizon: int | None = None,
    ) -> "Campaign":
        """Create the file. `past` holds earlier auctions to learn from, and the rules if none are given.

        The values are per auction. The totals are for `horizon` auctions together.
        """
        past = History([]) if past is None else as_history(past)
        terms = Terms.of(
            values,
            pairs,
            past.rules_or(rules),
            precision=precision,
            reference=reference,
            total_units=total_units,
            total_budget=total_budget,
            horizon=horizon,
        )
        limits.CAMPAIGN_ROUNDS.check(past.length, "start from fewer of them", "past")
        _require_biddable(terms)
        ledger = Ledger(terms, count(seed, "seed", least=0), past.origin).with_past(past.rounds)
        with locked(path, _PATIENCE_SECONDS):
            if os.path.lexists(path):
                raise InputError(f"{path}: found an existing file, expected a new name for a new campaign")
            write_ledger(ledger, path)
        return cls(path)

    def status(self) -> Ledger:
        """Value, spend and RoI so far, with every entry."""
        return read_ledger(self.path)

    def next(self, date: dt.date | str | None = None) -> Strategy:
        """The bid for the coming auction: the same one until that auction is recorded or skipped.

        With a `date`, only the reported auctions and the reference prices before it are used.
        """
        due = None if date is None else moment(date, "date")
        with self._editing() as ledger:
            if ledger.open_bid is None or ledger.withdrawn:
                if due:
                    _require_in_order(due, ledger)
                bid = next_bid.next_bid(ledger, due)
                self._write(ledger.with_open_bid(bid))
                return bid.strategy
            if due:
                _require_made_for(due, ledger.open_bid, ledger)
            return ledger.open_bid.strategy

    def save_sheet(self, path: FilePath) -> Strategy:
        """Write the bid of `next` as CSV, and return it."""
        require_writable(path, (".csv",))
        if os.path.realpath(path) == os.path.realpath(self.path):
            raise InputError(f"{path}: found the campaign's own file, expected another name to write to")
        write_sheet(strategy := self.next(), path)
        return strategy

    def warnings(self) -> list[str]:
        """Reasons not to rely on the coming bid, such as a stale history or a mistyped price."""
        ledger = self.status()
        return [*self.price_warnings(ledger), *next_bid.warnings(ledger)]

    def price_warnings(self, ledger: Ledger) -> list[str]:
        """The warning, if there is one, that the last price of this ledger is far from those before it."""
        undo = f"safebid campaign undo {shlex.quote(os.fspath(self.path))}"
        flag = next_bid.price_flag(ledger)
        return [f"{flag} If it is mistyped, run `{undo}` and record it again."] if flag else []

    def record(
        self,
        units: int | None = None,
        price: Amount | None = None,
        *,
        supply: int | None = None,
        auction: Round | None = None,
        label: str | None = None,
    ) -> Ledger:
        """Enter the units won and the clearing price, or the competing bids as `auction`, or all three.

        Without `units`, ties in `auction` go by the campaign's rule.
        """
        with self._editing() as ledger:
            bid = self._open_bid(ledger)
            values = ledger.values_of(bid)
            if auction is not None:
                require_type("auction", auction, Round)
                if supply not in (None, auction.supply):
                    raise InputError(f"supply: found {supply}, expected the auction's {auction.supply}")
                cleared = clear(values, auction, bid.strategy, ledger.rules)
                units, price = (
                    cleared.units if units is None else units,
                    cleared.price if price is None else price,
                )
            if units is None or price is None:
                raise InputError(
                    "result: expected the units won and the clearing price, or the competing bids"
                )
            supply = None if supply is None or auction else count(supply, "supply")
            won, paid = count(units, "units", least=0), amount(price, "price")
            entry = replace(
                bid, units=won, price=paid, supply=supply, auction=auction and auction.repeated(1)
            )
            entry.check(values)
            return self._append(ledger, entry, label)

    def skip(self, label: str | None = None) -> Ledger:
        """Withdraw the pending bid, because its auction was cancelled. Nothing is learnt from it."""
        with self._editing() as ledger:
            return self._append(ledger, self._open_bid(ledger), label)

    def undo(self) -> Ledger:
        """Take back the last entry. Its bid is pending again, in place of any later one.

        If the values have changed since, that bid is withdrawn as by `set_values`.
        """
        with self._editing() as ledger:
            if not ledger.entry_lines:
                raise InputError(f"{self.path}: found no entries, expected one to undo")
            return self._write(ledger.without_last_entry())

    def set_values(self, values: ValuationLike | Margins) -> Ledger:
        """Change the values from the next bid on. Earlier entries keep the values of their day.

        A pending bid is withdrawn, so `next` makes a new one. Until then, its result can still be recorded.
        """
        worth = values if isinstance(values, Margins) else as_valuation(values)
        with self._editing() as ledger:
            if worth == ledger.terms.worth:
                return ledger
            ledger = ledger.with_terms(worth=worth)
            _require_biddable(ledger.terms)
            return self._write(ledger)

    def import_history(
        self, history: HistoryLike | None = None, *, reference: ReferenceLike | None = None
    ) -> Ledger:
        """Learn from the auctions of a newer report, and from newer reference prices.

        Only auctions after the campaign's past are added, and one that is recorded too is counted once.
        A pending bid is withdrawn if the newer prices change the values that margins give it.
        """
        report, prices = History([]) if history is None else as_history(history), as_reference(reference)
        with self._editing() as ledger:
            report.rules_or(ledger.rules)
            if newer := newer_auctions(ledger, report):
                origin = max(ledger.origin, report.origin, key=ORIGINS.index)
                ledger = replace(ledger.migrated(), origin=origin).with_past(newer)
                limits.CAMPAIGN_ROUNDS.check(ledger.tally.past_rounds, "import fewer, with --since", "past")
            if prices:
                known = ledger.terms.reference
                ledger = ledger.with_terms(reference=known.updated(prices) if known else prices)
            return self._write(ledger)

    def _open_bid(self, ledger: Ledger) -> Entry:
        if ledger.open_bid is None:
            raise InputError(f"{self.path}: found no bid that awaits a result; ask for the next bid first")
        return ledger.open_bid

    def _append(self, ledger: Ledger, entry: Entry, label: str | None) -> Ledger:
        return self._write(ledger.with_entries(replace(entry, label=None if label is None else str(label))))

    def _write(self, ledger: Ledger) -> Ledger:
        write_ledger(ledger, self.path)
        return ledger

    @contextmanager
    def _editing(self) -> Iterator[Ledger]:
        if not os.path.isfile(self.path):
            raise InputError(f"{self.path}: found no such file, expected a campaign that has been started")
        with locked(self.path, _PATIENCE_SECONDS):
            yield read_ledger(self.path)

    def __repr__(self) -> str:
        return f"Campaign({os.fspath(self.path)!r})"


def _require_in_order(due: dt.datetime, ledger: Ledger) -> None:
    """Refuse a day before that of the last result: with margins, a mistyped year would give wrong values."""
    if (last := last_recorded_time(ledger)) and due.date() < last.date():
        raise InputError(
            f"date: found {due.date()}, expected {last.date()} or later, the day of the last result; "
            "if that day is the mistyped one, undo its entry"
        )


def _require_made_for(due: dt.datetime, bid: Entry, ledger: Ledger) -> None:
    """Refuse to offer the pending bid for an auction of another date, or one with other values."""
    if bid.date not in (None, due):
        pending = f"the bid for {bid.date}"
    elif (values := ledger.values_of(bid)) != ledger.terms.values_at(due):
        pending = f"a bid for the values {values}, which are not that day's,"
    else:
        return
    found = str(due).removesuffix(" 00:00:00")
    raise InputError(
        f"date: found {found}, but {pending} awaits its result; record or skip that auction first"
    )


def _require_biddable(terms: Terms) -> None:
    """Refuse a DAG that is too large at once, not at the next bid."""
    Nodes(terms.values_at(None), terms.pairs, terms.rules, terms.precision)
