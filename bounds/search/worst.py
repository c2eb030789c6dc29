"""The history on which m safe pairs do worst against the per-round bound, for a given valuation.

A *worst round* for demand r lets r units be won at exactly w_r and gives nothing to a larger pair. No round
with the same bound is harder, so the adversary only has to weigh these.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from bounds.search.worst_game import solve_game, split_into_paths
from oracles import best_safe, upper_bound
from uniform_price import History, Instance, Round, Rules, Strategy, Valuation, limits
from uniform_price.arrays.prices import Array
from uniform_price.convert import ValuationLike, as_valuation
from uniform_price.exact import exact_text, pair_count
from uniform_price.support.display import Row

_RESOLUTION = 10**12


def worst_round(values: Valuation, demand: int, repeat: int = 1, lot: int = 1) -> Round:
    """The round in which only safe pairs with w_Q ≥ w_demand win, and at most `demand` units."""
    supply = (Rules(lot=lot).lots_for(values.units) + 1) * lot
    return Round([(2 * values.average(1), supply - demand), (values.average(demand), demand)], supply, repeat)


def harmonic_bound(values: ValuationLike) -> Fraction:
    """Σ v_q ÷ W_q: the most that the per-round bound can be, in multiples of the best single safe pair.

    It holds with ties won, and with no tick, lot or budget.
    """
    values = as_valuation(values)
    limits.WORST_CASE_LOTS.check(values.units, "use fewer, larger units")
    return sum((v / values.total(q) for q, v in enumerate(values.expand(), 1)), Fraction(0))


@dataclass(frozen=True, repr=False)
class WorstCase(Instance):
    """A worst history. `ratio` is its per-round bound ÷ its best safe value, from the general oracles.

    `certificate` is the dual solution: a lottery over safe strategies that wins, in expectation, at least
    1 ÷ `bound` of the per-round bound in every round. So no history in whole lots exceeds `bound`, with ties
    won and no tick or budget. Both figures are exact.
    """

    values: Valuation
    pairs: int
    ratio: Fraction
    bound: Fraction
    certificate: tuple[tuple[Strategy, Fraction], ...]

    def replay(self, file: str) -> str:
        """The command that works out the ratio from a saved copy."""
        return f"safebid ratio {file} --pairs {self.pairs}"

    def rows(self) -> Iterator[Row]:
        for auction in self.history.rounds:
            price, units = auction.bids[-1]
            yield {
                "units to win": units,
                "price": price,
                "share of rounds": auction.repeat / self.history.length,
            }

    def to_dict(self) -> dict[str, Any]:
        return {
            "ratio": exact_text(self.ratio),
            "bound": exact_text(self.bound),
            "pairs": self.pairs,
            "units": self.values.units,
            "rounds": self.history.length,
            "certificate": [
                {"chance": exact_text(p), **strategy.to_dict()} for strategy, p in self.certificate
            ],
        }

    def _caption(self) -> str:
        return (
            f"Worst case for m = {self.pairs}: ratio {float(self.ratio):.6f}, at most {float(self.bound):.6f}"
        )

    def __repr__(self) -> str:
        return f"<{self._caption()}>"


def worst_case(values: ValuationLike, pairs: int, *, lot: int = 1, solver: Any = None) -> WorstCase:
    """The history that maximises the per-round bound ÷ the safe optimum, with ties won.

    With a `lot`, the supply and everyone's bids are whole lots. The bound covers every such history, but no
    tick, budget or other tie rule.

    >>> round(float(worst_case(Valuation([6, 4, 3, 1, 1]), pairs=2).ratio), 6)
    1.217857
    """
    values = as_valuation(values)
    rules, pairs = Rules(lot=lot), pair_count(pairs)
    every = rules.covering_demands(values.units)
    limits.WORST_CASE_LOTS.check(rules.lots_for(values.units), "use a larger lot")
    # Pairs inside the flat start all bid v_1, so the last of them does whatever the others can.
    demands = [0, *every[max(values.steps[0][1] // rules.lot - 1, 0) :]]
    worth = [values.total(demand) / values.total(demands[1]) for demand in demands]
    tails, flows = solve_game(worth, min(pairs, len(demands) - 1), solver)
    # The weight of a demand's own round is what its tail has beyond the next one.
    repeats = _whole_numbers(np.maximum(-np.diff(tails[1:], append=0), 0))
    rounds = (
        worst_round(values, demand, n, rules.lot) for demand, n in zip(demands[1:], repeats, strict=True) if n
    )
    history = History(rounds, rules=rules)
    paths = split_into_paths(flows)
    shares = _whole_numbers(np.array(list(paths.values())))
    lottery = {path: Fraction(n, sum(shares)) for path, n in zip(paths, shares, strict=True) if n}
    certificate = tuple(
        (Strategy.from_demands((values.average(demands[node]), demands[node]) for node in path), chance)
        for path, chance in lottery.items()
    )
    ratio = upper_bound(values, history) / best_safe(values, history, pairs).value
    return WorstCase(values, history, pairs, ratio, _certified(worth, lottery), certificate)


def _whole_numbers(weights: Array) -> list[int]:
    """Integers in the proportions of the weights: small ones if simple fractions fit, else to 12 digits."""
    shares = (weights / weights.max()).tolist()
    simple = [Fraction(share).limit_denominator(10**5) for share in shares]
    common = math.lcm(*(each.denominator for each in simple))
    if common < _RESOLUTION and np.allclose([float(each) for each in simple], shares, rtol=0, atol=1e-13):
        return [int(each * common) for each in simple]
    return [round(share * _RESOLUTION) for share in shares]


def _certified(worth: list[Fraction], lottery: dict[tuple[int, ...], Fraction]) -> Fraction:
    """The largest W_r ÷ the lottery's expected value in the worst round for r."""
    gained: dict[int, Fraction] = defaultdict(Fraction)
    for path, chance in lottery.items():
        for i, j in pairwise((0, *path)):
            gained[j] += chance * (worth[j] - worth[i])
    expected, bound = Fraction(0), Fraction(1)
    for node in range(1, len(worth)):
        expected += gained[node]
        bound = max(bound, worth[node] / expected)
    return bound
