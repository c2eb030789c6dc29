"""The ladder of benchmarks for one instance."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from oracles.affordable import upper_bound
from oracles.best import best_cumulative, best_feasible, best_safe, lp_bound
from oracles.solution import Solution
from uniform_price import Rules
from uniform_price.convert import HistoryLike, ValuationLike, as_history, as_valuation
from uniform_price.exact import count, exact_text, show
from uniform_price.support.display import Row, Tabular


@dataclass(frozen=True, repr=False)
class Ladder(Tabular):
    """safe ≤ feasible ≤ windowed ≤ cumulative ≤ its LP bound. `upper_bound` bounds only the first two."""

    safe: Solution
    feasible: Solution
    windowed: Solution
    cumulative: Solution
    lp_bound: Fraction
    upper_bound: Fraction
    window: int
    origin: str = "given"

    @property
    def optimal(self) -> bool:
        """Whether every rung is proven."""
        return self.windowed.optimal and self.cumulative.optimal

    def rungs(self) -> dict[str, Solution]:
        windowed = f"window of {self.window}"
        return {
            "safe": self.safe,
            "feasible": self.feasible,
            windowed: self.windowed,
            "cumulative": self.cumulative,
        }

    def rows(self) -> Iterator[Row]:
        listed = [
            (name, rung.value, "optimal" if rung.optimal else f"best found, gap {rung.gap:.2%}")
            for name, rung in self.rungs().items()
        ]
        listed.append(("LP bound", self.lp_bound, "bounds all of the above"))
        listed.append(("per-round bound", self.upper_bound, "bounds safe and feasible only"))
        for name, value, status in listed:
            relative = float(value / self.safe.value) if self.safe.value else None
            yield {"benchmark": name, "value": value, "÷ safe": relative, "status": status}

    def to_dict(self) -> dict[str, Any]:
        return {
            **{
                name: getattr(self, name).to_dict() for name in ("safe", "feasible", "windowed", "cumulative")
            },
            "lp_bound": exact_text(self.lp_bound),
            "upper_bound": exact_text(self.upper_bound),
            "window": self.window,
            "optimal": self.optimal,
        }

    def _caption(self) -> str:
        return f"Benchmarks with at most {self.safe.pairs} pairs"

    def __repr__(self) -> str:
        rungs = " ≤ ".join(f"{name} {show(rung.value)}" for name, rung in self.rungs().items())
        return f"<Ladder {rungs} ≤ LP {show(self.lp_bound)}; per-round bound {show(self.upper_bound)}>"


def ladder(
    values: ValuationLike,
    history: HistoryLike,
    pairs: int,
    rules: Rules | None = None,
    *,
    window: int = 8,
    solver: Any = None,
    time_limit: float | None = None,
) -> Ladder:
    """Solve one instance for every class. `time_limit` applies to each of the three programs."""
    values, history = as_valuation(values), as_history(history)
    given = (values, history, pairs, rules)
    windowed = best_cumulative(*given, window=count(window, "window"), solver=solver, time_limit=time_limit)
    cumulative = best_cumulative(*given, solver=solver, time_limit=time_limit)
    if cumulative.value < windowed.value:  # a search cut short; what keeps every window also keeps the total
        cumulative = replace(cumulative, strategy=windowed.strategy, value=windowed.value)
    relaxed = lp_bound(*given, kind="cumulative", solver=solver, time_limit=time_limit)
    per_round = upper_bound(values, history, rules)
    safe, feasible = best_safe(*given), best_feasible(*given)
    return Ladder(safe, feasible, windowed, cumulative, relaxed, per_round, window, history.origin)
