"""The cases that a claim is tried on: the built-in ones, or the user's own instance in their place."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import cycle, islice
from random import Random
from typing import TypeVar

from graphs import count_edges, count_paths
from safebid.claims.harness import case_sources
from safebid.claims.harness.case import Case
from uniform_price import Rules, Strategy, Valuation, limits, literal
from uniform_price.support.display import counted

UNIT_BY_UNIT = limits.Limit(2_000, "units to clear one by one")
LEARNING_ROUNDS = limits.Limit(20_000, "rounds to learn from")
_ENUMERABLE_PATHS = 2_000

Setting = TypeVar("Setting")


@dataclass
class SharedCases:
    """The cases that all claims of one verification share, so that each is solved once."""

    seed: int
    thorough: bool
    given: Case | None = None
    _made: dict[tuple[str, int, int], list[Case]] = field(default_factory=dict)

    def _once(self, key: tuple[str, int, int], make: Callable[[], list[Case]]) -> list[Case]:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def grid(self, units: int, length: int) -> list[Case]:
        return self._once(("grid", units, length), lambda: case_sources.grid_histories(units, length))

    def grid_at_averages(self, curve: Callable[[int], Valuation], units: int) -> list[Case]:
        return self._once((curve.__name__, units, 0), lambda: case_sources.grid_at_averages(curve(units)))

    def with_rules(self, units: int) -> list[Case]:
        rng, number = Random(f"{self.seed} {units}"), 20 * units * (10 if self.thorough else 1)
        drawn = (case_sources.random_case_with_rules(rng, units) for _ in range(number))
        # The oracles and backtests have separate code for bids that are held in arrays.
        mixed = (case_sources.in_arrays(case) if index % 2 else case for index, case in enumerate(drawn))
        return self._once(("rules", units, number), lambda: list(mixed))

    @cached_property
    def found(self) -> list[Case]:
        return case_sources.found_cases()

    @cached_property
    def random(self) -> list[Case]:
        rng = Random(self.seed)
        return [case_sources.random_case(rng) for _ in range(2_000 if self.thorough else 80)]

    @cached_property
    def hard(self) -> list[Case]:
        return case_sources.hard_cases()

    @cached_property
    def users(self) -> Case:
        """The user's case with its own rules, in whole blocks."""
        assert self.given is not None
        return case_sources.in_blocks(self.given)

    @cached_property
    def users_under_papers_rules(self) -> Case:
        return self.users.under(Rules())


class Cases:
    """The built-in cases. Each source notes what it gives, for the finding's method."""

    slow_method = "brute"  # the oracle that the fast one is checked against

    def __init__(self, shared: SharedCases, rng: Random, note: Callable[[str], None]) -> None:
        self._shared, self._thorough, self._rng, self._note = shared, shared.thorough, rng, note

    def auctions(self) -> list[Case]:
        """Cases for a statement about single rounds, small enough to clear unit by unit."""
        units = 4 if self._thorough else 3
        self._note(
            f"Every bid in every auction of up to {units} units, with values from {{1, 3}} and competing "
            "bids from 0 to 4; then random instances and the small hard ones."
        )
        small = [case for case in self._shared.hard if case.values.units <= 64]
        drawn = self._shared.random[: len(self._shared.random) // 2]
        return [*case_sources.grid_auctions(units), *drawn, *small]

    def bids(self, case: Case) -> list[Strategy]:
        """The bids to try in a case: on the grid, all of them."""
        on_grid = len(case.history.rounds) > 50
        return case_sources.bids_to_try(case, Random(self._shared.seed), 10_000 if on_grid else 25)

    def allowed_bids(self, case: Case) -> list[Strategy]:
        """Bids near the safe ones that keep to the case's lot and tick."""
        return case_sources.allowed_bids(case, Random(self._shared.seed))

    def histories(self, *, slow: bool = False) -> list[Case]:
        """Cases for a statement about optima. A `slow` check enumerates strategies, and gets fewer."""
        sizes = [(3, 1)] if slow else [(3, 1), (2, 2)]
        if self._thorough:
            sizes = [(2, 3), (3, 2), (4, 1)] if slow else [(3, 3), (4, 2)]
        most = (4 if slow else 5) + self._thorough
        grids = " and ".join(f"up to {units} units and {counted(length, 'round')}" for units, length in sizes)
        self._note(
            f"Every instance of {grids}, with K = M, values from {{1, 3}} and competing bids from 1 to 4. "
            f"For a flat and a steep curve, up to {most} units, every history with at most one round at each "
            "price w_Q, which leaves Q units or all. Then instances found by search, random ones and the "
            f"{'small hard ones' if slow else 'hard ones, up to 10^68 units'}."
        )
        shared = self._shared
        curves = [(case_sources.nearly_flat, units) for units in range(2, most + 1)]
        curves += [(case_sources.steep, units) for units in range(2, most)]
        at_averages = [case for curve in curves for case in shared.grid_at_averages(*curve)]
        extreme = [case for case in shared.found + shared.hard if not slow or case.values.units <= 6]
        drawn = shared.random[: len(shared.random) // 2] if slow else shared.random
        return [*(case for size in sizes for case in shared.grid(*size)), *at_averages, *extreme, *drawn]

    def samples(self, number: int) -> list[Case]:
        """Random cases, for a check too slow for the grid."""
        self._note("Random instances of up to 5 units.")
        return self._shared.random[: number * (10 if self._thorough else 1)]

    def sampled_auctions(self, number: int) -> list[Case]:
        """Random cases, small enough to clear unit by unit."""
        return self.samples(number)

    def with_rules(self, number: int, units: int = 5) -> list[Case]:
        """Cases under rules other than the paper's."""
        return self.random_with_rules(number, units)

    def random_with_rules(self, number: int, units: int = 5) -> list[Case]:
        """Random cases of up to `units` units, at most 20 for each unit. The user's instance is not one."""
        self._note("Random instances with a target RoI, ticks, lots, budgets and each tie rule.")
        return self._shared.with_rules(units)[: number * (10 if self._thorough else 1)]

    def large(self) -> list[Case]:
        """Cases that take the fast oracle through its blocks of nodes, and past 64-bit integers."""
        self._note("Random instances of 800 units, and of 40 units with very long numbers.")
        sizes = [(800, Fraction(1)), (40, Fraction(10**20)), (40, Fraction(10**20, 3**50))]
        times = 5 if self._thorough else 1
        spread = [case_sources.large_case(self._rng, *size) for size in sizes * times]
        return spread + [case_sources.large_case(self._rng, 40, Fraction(1), 10**21) for _ in range(times)]

    def for_learners(self) -> list[Case]:
        """Cases whose single rounds a learner plays beside its twin, through several doublings."""
        length = 300 if self._thorough else 40
        self._note(
            f"Each learner plays {length} rounds through propose and observe, under every kind of rule, "
            "beside a twin that keeps one expert for each path."
        )
        return case_sources.learning_cases(self._rng, length)

    def for_bandits(self) -> list[Case]:
        """Those in which each bid tells the twin which path was drawn."""
        return [case for case in self.for_learners() if _no_prices_merge(case)]

    def built_in(self, settings: Iterable[Setting]) -> Iterable[Setting]:
        """Instances that the claim makes itself. They are left out when the user gives one."""
        return settings

    def users_history(self, *, with_rules: bool = False) -> list[Case]:
        """The user's instance for a learner to play, if there is one."""
        return []

    def graphable(self, cases: list[Case]) -> list[Case]:
        """The cases with no more pairs than their networkx graph can have in reasonable time."""
        return cases

    def searchable(self, cases: list[Case]) -> list[Case]:
        """The cases with no more pairs than the `slow_method` can try among the feasible bids."""
        return [case if case.values.units <= 3 else _with_pairs(case, min(case.pairs, 2)) for case in cases]

    def enumerable(self, cases: list[Case]) -> list[Case]:
        """The cases with no more pairs than leave their paths few enough to list."""
        for case in cases:
            UNIT_BY_UNIT.check(case.values.units, "use a larger lot")
        return [_with_pairs(case, _most_pairs(case, count_paths, _ENUMERABLE_PATHS)) for case in cases]


class UsersCases(Cases):
    """The user's instance, in the place of every built-in source."""

    slow_method = "networkx"  # brute force is out of reach on real data

    def auctions(self) -> list[Case]:
        case = self._shared.users_under_papers_rules
        UNIT_BY_UNIT.check(case.values.units, "use a larger lot")
        most = max((100_000 if self._thorough else 5_000) // case.values.units, 1)
        rounds = self._rng.sample(case.history.rounds, min(most, len(case.history.rounds)))
        self._note(f"Bids drawn from your prices, in {len(rounds):,} of your auctions.")
        return [case.changed(rounds)]

    def bids(self, case: Case) -> list[Strategy]:
        return case_sources.bids_to_try(case, Random(self._shared.seed), 25)

    def histories(self, *, slow: bool = False) -> list[Case]:
        self._note("Your instance.")
        return [self._shared.users_under_papers_rules]

    def samples(self, number: int) -> list[Case]:
        return self.histories()

    def sampled_auctions(self, number: int) -> list[Case]:
        return self.auctions()

    def with_rules(self, number: int, units: int = 5) -> list[Case]:
        self._note("Your instance, under your rules too.")
        return [self._shared.users]

    def random_with_rules(self, number: int, units: int = 5) -> list[Case]:
        return []

    def large(self) -> list[Case]:
        return []

    def for_bandits(self) -> list[Case]:
        return []

    def for_learners(self) -> list[Case]:
        (case,) = self.enumerable([self._shared.users_under_papers_rules])
        length = 40 if count_paths(case.values.units, case.pairs) <= 100 else 8
        self._note(f"Your first auctions, as {length} rounds, with as many pairs as can be enumerated.")
        return [case.changed([each.repeated(1) for each in islice(cycle(case.history.rounds), length)])]

    def built_in(self, settings: Iterable[Setting]) -> Iterable[Setting]:
        return ()

    def users_history(self, *, with_rules: bool = False) -> list[Case]:
        LEARNING_ROUNDS.check(self._shared.users.history.length, "check a shorter history")
        return self.with_rules(1) if with_rules else self.histories()

    def graphable(self, cases: list[Case]) -> list[Case]:
        most, fitting = limits.GRAPH_EDGES.most // (1 if self._thorough else 10), []
        for case in cases:
            pairs = _most_pairs(case, count_edges, most)
            if pairs < case.pairs:
                self._note(f"The explicit graph is built for m = {pairs}, to keep it under {most:,} edges.")
            fitting.append(_with_pairs(case, pairs))
        return fitting

    def searchable(self, cases: list[Case]) -> list[Case]:
        return self.graphable(cases)


def _most_pairs(case: Case, size: Callable[[int, int], int], most: int) -> int:
    """The most pairs, up to the case's own, at which the DAG has a `size` of at most `most`; or else 1."""
    lots = case.values.units // case.rules.lot
    return max(pairs for pairs in range(1, case.pairs + 1) if pairs == 1 or size(lots, pairs) <= most)


def _with_pairs(case: Case, pairs: int) -> Case:
    return case if pairs == case.pairs else Case(case.values, case.history, pairs)


def _no_prices_merge(case: Case) -> bool:
    prices = literal.safe_prices(case.values, case.rules).values()
    return len(set(prices)) == len(prices)
