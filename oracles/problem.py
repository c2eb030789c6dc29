"""One question for the oracles, and the exact test of whether a strategy answers it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from graphs.candidates import candidate_prices
from uniform_price import Backtest, History, InputError, Rules, Strategy, Valuation, backtest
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

    @property
    def demands(self) -> range:
        """The total demands that a bid needs, in units."""
        return self.rules.covering_demands(self.values.units)

    @cached_property
    def prices(self) -> list[Fraction]:
        """The prices that a bid needs, in rising order."""
        return candidate_prices(self.values, self.history, self.rules, self.total_budget)

    def replay(self, strategy: Strategy) -> Backtest:
        return backtest(self.values, self.history, strategy, self.rules)

    def roi_windows(self) -> list[dict[int, int]]:
        """The sets of auctions whose surplus must not be negative, each as {round's index: times held}."""
        return list(self.named_windows().values())

    def named_windows(self) -> dict[str, dict[int, int]]:
        """`roi_windows`, each under the name of its row in the integer program."""
        repeats = self.history.repeats
        if self.kind != "cumulative" or self.window == 1:
            return {f"roi_round_{index + 1}": {index: 1} for index in range(len(repeats))}
        if self.window is None:
            return {"roi_total": dict(enumerate(repeats))}
        return _deciding_windows(repeats, self.window)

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


def _deciding_windows(repeats: Sequence[int], window: int) -> dict[str, dict[int, int]]:
    """The windows that start or end where the round changes. Between them a window's sum is linear."""
    changes = list(accumulate(repeats, initial=0))
    ends = {end for change in changes for end in (change, change + window) if 0 < end <= changes[-1]}
    windows = {}
    for end in sorted(ends):
        start = max(end - window, 0)
        inside = range(bisect_right(changes, start) - 1, bisect_right(changes, end - 1))
        held = {index: min(changes[index + 1], end) - max(changes[index], start) for index in inside}
        windows[f"roi_auctions_{start + 1}_to_{end}"] = held
    return windows
