"""What a claim's check works with: cases to try, and comparisons that keep the closest call."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from random import Random

from graphs import count_edges
from safebid.claims.harness import case_sources
from safebid.claims.harness.case import Case, shrink
from safebid.claims.harness.findings import Chart, Gauge, Number
from uniform_price import InputError, Rules, Strategy, limits

UNIT_BY_UNIT = limits.Limit(2_000, "units to clear one by one")
_ENUMERABLE_UNITS = 8


class Broken(Exception):
    """The statement is false on the case at hand."""


@dataclass
class Stock:
    """The cases that all claims of one verification share, so that each is solved once."""

    seed: int
    thorough: bool
    given: Case | None = None
    _grids: dict[tuple[int, int], list[Case]] = field(default_factory=dict)

    def grid(self, units: int, length: int) -> list[Case]:
        if (units, length) not in self._grids:
            self._grids[units, length] = case_sources.grid_histories(units, length)
        return self._grids[units, length]

    @cached_property
    def random(self) -> list[Case]:
        rng = Random(self.seed)
        return [case_sources.random_case(rng) for _ in range(2_000 if self.thorough else 80)]

    @cached_property
    def hard(self) -> list[Case]:
        return case_sources.hard_cases()

    @cached_property
    def own(self) -> Case | None:
        """The user's case with its own rules, in whole blocks."""
        return self.given and case_sources.in_blocks(self.given)

    @cached_property
    def plain(self) -> Case | None:
        """The user's case under the paper's rules."""
        return self.own and self.own.under(Rules())


class Lab:
    """One claim's workplace. With the user's own data, every source of cases gives just that."""

    def __init__(self, name: str, stock: Stock) -> None:
        self.stock, self.thorough, self.on_users_data = stock, stock.thorough, stock.given is not None
        self.rng = Random(f"{stock.seed} {name}")
        self.cases = 0
        self.methods: list[str] = []
        self.gauges: dict[str, Gauge] = {}
        self.chart: Chart | None = None
        self.case: Case | None = None
        self.command, self.options = "solve", ""
        self._bid = Strategy()
        self._margins: dict[str, tuple[Number, Number]] = {}

    def seed(self) -> int:
        return self.rng.getrandbits(63)

    def note(self, method: str) -> None:
        """Add a sentence on how the claim was checked."""
        if method not in self.methods:
            self.methods.append(method)

    def feature(self, quantity: str) -> None:
        """Show this figure in the table, in place of the first one measured."""
        self.gauges = dict(sorted(self.gauges.items(), key=lambda named: named[0] != quantity))

    def consider(self, case: Case, command: str = "solve", options: str = "") -> None:
        """Count a case, and make it the counterexample should a comparison now fail."""
        self.case, self.command, self.options = case, command, f"--pairs {case.pairs} {options}".strip()
        self.cases += 1

    def consider_bid(self, strategy: Strategy) -> None:
        """Count one bid in one round of the current case."""
        self.command, self._bid = "backtest", strategy
        self.cases += 1

    def replay_options(self) -> str:
        return f"--bids {self._bid}" if self.command == "backtest" else self.options

    def require(self, holds: object, otherwise: str) -> None:
        if not holds:
            raise Broken(otherwise)

    def at_most(self, quantity: str, measured: Number, stated: Number) -> None:
        self._compare(Gauge(quantity, measured, "≤", stated), stated - measured)

    def at_least(self, quantity: str, measured: Number, stated: Number) -> None:
        self._compare(Gauge(quantity, measured, "≥", stated), measured - stated)

    def equal(self, quantity: str, measured: Number, stated: Number) -> None:
        self._compare(Gauge(quantity, measured, "=", stated), 0 if measured == stated else -1)

    def _compare(self, gauge: Gauge, margin: Number) -> None:
        closeness = (margin, -gauge.measured)  # of equally close calls, the one with most at stake
        if gauge.quantity not in self.gauges or not closeness >= self._margins[gauge.quantity]:
            self.gauges[gauge.quantity], self._margins[gauge.quantity] = gauge, closeness
        if not margin >= 0:  # NaN fails too
            self.gauges[gauge.quantity] = gauge
            quantity, measured, stated = gauge.texts()
            raise Broken(f"{quantity} {measured}, stated {stated}")

    def for_all(self, source: Iterable[Case], check: Callable[[Case], object]) -> None:
        """Run a check on each case. A failure is made as small as possible before it is raised."""

        def fails(case: Case) -> bool:
            try:
                check(case)
            except Broken:
                return True
            except InputError:
                pass
            return False

        for case in source:
            self.consider(case)
            try:
                check(case)
            except Broken:
                tried = self.cases
                small = shrink(case, fails)
                self.consider(small)
                try:
                    check(small)
                    self.consider(case)
                finally:
                    self.cases = tried
                raise

    def auctions(self) -> list[Case]:
        """Cases for a statement about single rounds, small enough to clear unit by unit."""
        if case := self.stock.plain:
            UNIT_BY_UNIT.check(case.values.units, "use a larger lot")
            most = max((100_000 if self.thorough else 5_000) // case.values.units, 1)
            rounds = self.rng.sample(case.history.rounds, min(most, len(case.history.rounds)))
            self.note(f"Bids drawn from your prices, in {len(rounds):,} of your auctions.")
            return [case.changed(rounds)]
        units = 4 if self.thorough else 3
        self.note(
            f"Every bid in every auction of up to {units} units, with values from {{1, 3}} and competing "
            "bids from 0 to 4; then random instances and the small hard ones."
        )
        small = [case for case in self.stock.hard if case.values.units <= 64]
        return [*case_sources.grid_auctions(units), *self.stock.random[: len(self.stock.random) // 2], *small]

    def bids(self, case: Case) -> list[Strategy]:
        """The bids to try in a case: on the grid, all of them."""
        on_grid = len(case.history.rounds) > 50 and not self.on_users_data
        return case_sources.bids_to_try(case, Random(self.stock.seed), 10_000 if on_grid else 25)

    def histories(self, *, slow: bool = False) -> list[Case]:
        """Cases for a statement about optima. A `slow` check enumerates strategies, and gets fewer."""
        if self.stock.plain:
            self.note("Your instance.")
            return [self.stock.plain]
        sizes = [(3, 2)] if not slow else [(2, 2), (3, 1)]
        if self.thorough:
            sizes = [(3, 3), (4, 2)] if not slow else [(2, 3), (3, 2), (4, 1)]
        grids = " and ".join(f"up to {units} units and {length} rounds" for units, length in sizes)
        self.note(
            f"Every instance of {grids}, with K = M, values from {{1, 3}} and competing bids from 1 to 4; "
            f"then random instances and the {'small hard ones' if slow else 'hard ones, up to 10^68 units'}."
        )
        hard = [case for case in self.stock.hard if not slow or case.values.units <= _ENUMERABLE_UNITS]
        return [*(case for size in sizes for case in self.stock.grid(*size)), *self.stock.random, *hard]

    def graphable(self, given: list[Case]) -> list[Case]:
        """The cases with no more pairs than their networkx graph can have in reasonable time."""
        if not self.on_users_data:
            return given
        most, fitting = limits.GRAPH_EDGES.most // (1 if self.thorough else 10), []
        for case in given:
            lots = case.values.units // case.rules.lot
            pairs = max(m for m in range(1, case.pairs + 1) if m == 1 or count_edges(lots, m) <= most)
            if pairs < case.pairs:
                self.note(f"The explicit graph is built for m = {pairs}, to keep it under {most:,} edges.")
            fitting.append(Case(case.values, case.history, pairs))
        return fitting

    def samples(self, number: int) -> list[Case]:
        """Random cases, for a check too slow for the grid."""
        if self.stock.plain:
            return self.histories()
        self.note("Random instances of up to 5 units.")
        return self.stock.random[: number * (20 if self.thorough else 1)]

    def with_rules(self, number: int) -> list[Case]:
        """Random cases with a target RoI, ticks, lots, budgets and each tie rule."""
        if self.stock.own:
            self.note("Your instance, under your rules too.")
            return [self.stock.own]
        self.note("Random instances with a target RoI, ticks, lots, budgets and each tie rule.")
        chosen = self.stock.random[: number * (20 if self.thorough else 1)]
        return [case.under(case_sources.random_rules(self.rng, case.values.units)) for case in chosen]


def ratio(top: Fraction, bottom: Fraction) -> Number:
    """A ratio of two optima. Nothing ÷ nothing is 1."""
    return top / bottom if bottom else float("inf") if top else 1
