"""One question for the oracles, and the exact test of whether a strategy answers it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from uniform_price import Backtest, History, InputError, Rules, Valuation
from uniform_price.convert import HistoryLike, ValuationLike, as_history, as_valuation
from uniform_price.errors import require_choice
from uniform_price.exact import Amount, amount, count, pair_count

CLASSES = ("safe", "feasible", "cumulative")


@dataclass(frozen=True)
class Problem:
    """The best strategy of a class with at most `pairs` pairs. Make one with `Problem.of`."""

    kind: str
    values: Valuation
    history: History
    pairs: int
    rules: Rules
    window: int | None = None
    total_budget: Fraction | None = None

    @classmethod
    def of(
        cls,
        kind: str,
        values: ValuationLike,
        history: HistoryLike,
        pairs: int,
        rules: Rules | None = None,
        window: int | None = None,
        total_budget: Amount | None = None,
    ) -> "Problem":
        require_choice("class", kind, CLASSES)
        values, history = as_valuation(values), as_history(history)
        if kind != "cumulative" and (window, total_budget) != (None, None):
            raise InputError(f"class: found {kind!r}, but a window or a total budget needs 'cumulative'")
        rules = history.rules_or(rules)
        rules.demands(values.units)
        window = None if window is None else count(window, "window")
        limit = None if total_budget is None else amount(total_budget, "total budget")
        return cls(kind, values, history, pair_count(pairs), rules, window, limit)

    @property
    def lots(self) -> int:
        """The most lots that a bid needs: those that cover the valuation."""
        return self.rules.lots_for(self.values.units)

    def roi_windows(self) -> list[dict[int, int]]:
        """The sets of auctions whose surplus must not be negative, each as {round's index: times held}."""
        repeats = self.history.repeats
        if self.kind != "cumulative" or self.window == 1:
            return [{index: 1} for index in range(len(repeats))]
        return [dict(enumerate(repeats))] if self.window is None else _deciding_windows(repeats, self.window)

    def admits(self, replay: Backtest) -> bool:
        """Whether a replayed strategy is in the class, in exact arithmetic."""
        if len(replay.strategy) > self.pairs or replay.over_budget:
            return False
        if self.kind == "safe":
            return replay.safe
        if self.total_budget is not None and replay.payment > self.total_budget:
            return False
        surplus = [outcome.surplus(self.rules) for outcome in replay.outcomes]
        return all(sum(times * surplus[i] for i, times in held.items()) >= 0 for held in self.roi_windows())


def _deciding_windows(repeats: Sequence[int], window: int) -> list[dict[int, int]]:
    """The windows that start or end where the round changes. Between them a window's sum is linear."""
    edges = list(accumulate(repeats, initial=0))
    windows = []
    for end in sorted(
        {edge + shift for edge in edges for shift in (0, window) if 0 < edge + shift <= edges[-1]}
    ):
        start = max(end - window, 0)
        inside = range(bisect_right(edges, start) - 1, bisect_right(edges, end - 1))
        windows.append({index: min(edges[index + 1], end) - max(edges[index], start) for index in inside})
    return windows
