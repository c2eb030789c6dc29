"""Bidding for real, one auction at a time."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from safebid.learners.algorithms.adahedge import PriceLearner
from safebid.learners.algorithms.interface import Feedback
from safebid.learners.algorithms.nodes import Nodes
from safebid.learners.campaigns.ledger import Entry, Ledger
from safebid.learners.campaigns.ledger_file import read_ledger, write_ledger
from uniform_price import History, InputError, Round, Rules, Strategy, Valuation, clear, limits
from uniform_price.errors import require_type
from uniform_price.exact import Amount, amount, count, pair_count
from uniform_price.files import FilePath, locked

_PATIENCE_SECONDS = 120


class Campaign:
    """A campaign file. Every method reads it afresh, and every change is made whole and under a lock.

    The file holds only the ledger. The learner, AdaHedge on the competing bids where they are known and on
    the clearing price elsewhere, is rebuilt from it for each new bid.
    """

    def __init__(self, path: FilePath) -> None:
        self.path = path

    @classmethod
    def start(
        cls,
        path: FilePath,
        values: Valuation,
        pairs: int,
        rules: Rules | None = None,
        *,
        past: History | None = None,
        seed: int = 0,
    ) -> "Campaign":
        """Create the file. `past` holds earlier auctions to learn from, and the rules if none are given."""
        require_type("values", values, Valuation)
        past = History([]) if past is None else past
        require_type("past", past, History)
        past = History(past.rounds, rules=past.rules_or(rules), origin=past.origin)
        limits.CAMPAIGN_ROUNDS.check(past.length, "start from fewer of them", "past")
        ledger = Ledger(values, pair_count(pairs), count(seed, "seed", least=0), past)
        Nodes(values, ledger.pairs, ledger.rules)  # refuses a DAG that is too large now, not at the first bid
        campaign = cls(path)
        with locked(path, _PATIENCE_SECONDS):
            if os.path.lexists(path):
                raise InputError(f"{path}: found an existing file, expected a new name for a new campaign")
            write_ledger(ledger, path)
        return campaign

    def status(self) -> Ledger:
        """Value, spend and RoI so far, with every entry."""
        return read_ledger(self.path)

    def next(self) -> Strategy:
        """The bid for the coming auction: the same one until that auction is recorded or skipped."""
        with self._editing() as ledger:
            if ledger.pending is not None:
                return ledger.pending
            strategy = _learner(ledger).propose()
            write_ledger(replace(ledger, pending=strategy), self.path)
            return strategy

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
            strategy = self._pending(ledger)
            if auction is not None:
                require_type("auction", auction, Round)
                if supply not in (None, auction.supply):
                    raise InputError(f"supply: found {supply}, expected the auction's {auction.supply}")
                cleared = clear(ledger.values, auction, strategy, ledger.rules)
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
            entry = Entry(strategy, won, paid, supply, auction and auction.repeated(1), label)
            entry.check(ledger.values)
            return self._append(ledger, entry)

    def skip(self, label: str | None = None) -> Ledger:
        """Withdraw the pending bid, because its auction was cancelled. Nothing is learnt from it."""
        with self._editing() as ledger:
            return self._append(ledger, Entry(self._pending(ledger), label=label))

    def undo(self) -> Ledger:
        """Take back the last entry. Its bid is pending again, in place of any later one."""
        with self._editing() as ledger:
            if not ledger.entries:
                raise InputError(f"{self.path}: found no entries, expected one to undo")
            ledger = replace(ledger, entries=ledger.entries[:-1], pending=ledger.entries[-1].strategy)
            write_ledger(ledger, self.path)
            return ledger

    def _pending(self, ledger: Ledger) -> Strategy:
        if ledger.pending is None:
            raise InputError(f"{self.path}: found no bid that awaits a result; ask for the next bid first")
        return ledger.pending

    def _append(self, ledger: Ledger, entry: Entry) -> Ledger:
        entry = entry if entry.label is None else replace(entry, label=str(entry.label))
        ledger = replace(ledger, entries=(*ledger.entries, entry), pending=None)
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


def _learner(ledger: Ledger) -> PriceLearner:
    seed = np.random.default_rng([ledger.seed, len(ledger.entries)])
    learner = PriceLearner(ledger.values, ledger.pairs, ledger.rules, seed=seed)
    limits.CAMPAIGN_ROUNDS.check(ledger.past.length, "start a campaign from fewer of them", "past")
    for auction in ledger.past.each():
        learner.observe(Feedback(0, auction=auction))
    for entry in ledger.entries:
        if entry.price is not None:
            learner.observe(Feedback(entry.units, entry.price, entry.supply, entry.auction))
    return learner
