"""The bookkeeping of one claim's check: the cases tried, the closest calls, and the counterexample."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from random import Random

from safebid.claims.harness.case import Case, shrink
from safebid.claims.harness.cases import Cases, SharedCases, UsersCases
from safebid.claims.harness.findings import Chart, Comparison, Counterexample, Number
from uniform_price import InputError, Strategy


class Broken(Exception):
    """The statement is false on the case at hand."""


class Check:
    """What a claim is written with. It takes its `cases` from here, and states what is true of each."""

    def __init__(self, name: str, shared: SharedCases) -> None:
        self.thorough = shared.thorough
        self.rng = Random(f"{shared.seed} {name}")
        self.cases = (UsersCases if shared.given else Cases)(shared, self.rng, self.note)
        self.tried = 0
        self.methods: list[str] = []
        self.comparisons: dict[str, Comparison] = {}
        self.chart: Chart | None = None
        self._case: Case | None = None
        self._replay = "solve"
        self._bid: Strategy | None = None
        self._closeness: dict[str, tuple[Number, Number]] = {}

    def seed(self) -> int:
        return self.rng.getrandbits(63)

    def note(self, method: str) -> None:
        """Add a sentence on how the claim was checked."""
        if method not in self.methods:
            self.methods.append(method)

    def feature(self, quantity: str) -> None:
        """Show this figure in the table, in place of the first one measured."""
        self.comparisons = dict(sorted(self.comparisons.items(), key=lambda named: named[0] != quantity))

    def consider(self, case: Case, replay: str = "solve", *, cases: int = 1) -> None:
        """Count a case, and make it the counterexample should a comparison now fail.

        `replay` is the `safebid` command that shows the case, with any options besides `--pairs`.
        """
        self._case, self._replay, self._bid = case, replay, None
        self.tried += cases

    def consider_bid(self, strategy: Strategy, *, cases: int = 1) -> None:
        """Count a bid in the current case: once, or for each of the `cases` that it is tried in."""
        self._bid = strategy
        self.tried += cases

    def counterexample(self, reason: str) -> Counterexample | None:
        """The case at hand, if there is one."""
        if self._case is None:
            return None
        if self._bid is not None:
            return Counterexample(self._case, reason, "backtest", f"--bids {self._bid}")
        command, _, options = self._replay.partition(" ")
        return Counterexample(self._case, reason, command, f"--pairs {self._case.pairs} {options}".strip())

    def require(self, holds: object, otherwise: str) -> None:
        if not holds:
            raise Broken(otherwise)

    def at_most(self, quantity: str, measured: Number, stated: Number) -> None:
        self._compare(Comparison(quantity, measured, "≤", stated), stated - measured)

    def at_least(self, quantity: str, measured: Number, stated: Number) -> None:
        self._compare(Comparison(quantity, measured, "≥", stated), measured - stated)

    def equal(self, quantity: str, measured: Number, stated: Number) -> None:
        self._compare(Comparison(quantity, measured, "=", stated), 0 if measured == stated else -1)

    def _compare(self, comparison: Comparison, margin: Number) -> None:
        quantity = comparison.quantity
        closeness = (margin, -comparison.measured)  # of equally close calls, the one with most at stake
        if quantity not in self.comparisons or not closeness >= self._closeness[quantity]:
            self.comparisons[quantity], self._closeness[quantity] = comparison, closeness
        if not margin >= 0:  # NaN fails too
            self.comparisons[quantity] = comparison
            _, measured, stated = comparison.texts()
            raise Broken(f"{quantity} {measured}, stated {stated}")

    def for_all(
        self, cases: Iterable[Case], statement: Callable[[Case], object], replay: str = "solve"
    ) -> None:
        """Try a statement on each case. A failure is made as small as possible before it is raised."""
        for case in cases:
            self.consider(case, replay)
            try:
                statement(case)
            except Broken:
                self._fail_on_a_smaller_case(case, statement, replay)
                raise

    def _fail_on_a_smaller_case(self, case: Case, statement: Callable[[Case], object], replay: str) -> None:
        """Raise the failure of the smallest case found. The search adds nothing to the counts."""

        def fails(smaller: Case) -> bool:
            try:
                statement(smaller)
            except Broken:
                return True
            except InputError:
                pass
            return False

        tried = self.tried
        try:
            small = shrink(case, fails)
            self.consider(small, replay)
            statement(small)
            self.consider(case, replay)  # a randomised statement need not fail twice
        finally:
            self.tried = tried


def ratio(top: Fraction, bottom: Fraction) -> Number:
    """A ratio of two optima. Nothing ÷ nothing is 1."""
    return top / bottom if bottom else float("inf") if top else 1
