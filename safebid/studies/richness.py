"""Section 5.3: how much of a richer class's value safe strategies get in practice.

For m = 1 to 10, the JSON has the means `safe_over_bound` (safe ÷ per-round bound), `safe_over_feasible`
(safe ÷ RoI-feasible optimum) and `one_over_safe` (safe with one pair ÷ with m).
"""

from collections.abc import Iterator
from typing import Any, ClassVar

from bounds import richness_curve
from safebid.markets import draw_instance
from safebid.studies.study import Draws, Record, Study, bidder, sizes
from uniform_price import History
from uniform_price.arrays.prices import Array
from uniform_price.support.display import Row

PAIRS = range(1, 11)
RATIOS = {
    "safe_over_bound": "safe ÷ per-round bound",
    "safe_over_feasible": "safe ÷ RoI-feasible optimum",
    "one_over_safe": "safe with one pair ÷ with m",
}

_SHOWN_PAIRS = (1, 2, 4, 10)
_PAPER = {
    "safe_over_bound": "above 0.95 from m = 4",
    "safe_over_feasible": "not computed",
    "one_over_safe": "about 0.8 at m = 10",
}
_LONGEST_HISTORY = 299


class RichnessStudy(Study):
    """The empirical richness ratios for 1 to 10 pairs, each averaged over the simulations."""

    name = "richness"
    usual_simulations = 100
    few = 100
    design: ClassVar[dict[str, Any]] = {"pairs": list(PAIRS)}

    @staticmethod
    def simulate(pool: History, draws: Draws) -> Record:
        instance = draw_instance(pool, draws.stream(0))
        shares = richness_curve(bidder(instance), instance.history, PAIRS[-1]).shares()
        return [
            sizes(instance) | {"pairs": pairs} | {ratio: shares[ratio][pairs - 1] for ratio in RATIOS}
            for pairs in PAIRS
        ]

    @classmethod
    def remarks(cls, pool: History) -> list[str]:
        note = f"The protocol draws T from 100 to {_LONGEST_HISTORY}; this pool holds it to {pool.length}."
        return [note] * (pool.length < _LONGEST_HISTORY)

    def _ratios(self, ratio: str) -> list[Array]:
        return [self.sample(ratio, pairs=pairs) for pairs in PAIRS]

    def means(self, ratio: str) -> list[float]:
        return [float(each.mean()) for each in self._ratios(ratio)]

    def deviations(self, ratio: str) -> list[float]:
        return [float(each.std()) for each in self._ratios(ratio)]

    def _results(self) -> dict[str, Any]:
        return {
            "pairs": list(PAIRS),
            **{ratio: self.means(ratio) for ratio in RATIOS},
            **{f"{ratio}_deviation": self.deviations(ratio) for ratio in RATIOS},
        }

    def numbers(self) -> Iterator[Row]:
        columns = self._results()
        return (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))

    def rows(self) -> Iterator[Row]:
        for ratio, label in RATIOS.items():
            means = self.means(ratio)
            shown = {f"m = {pairs}": round(means[pairs - 1], 3) for pairs in _SHOWN_PAIRS}
            yield {"ratio": label, **shown, "the paper": _PAPER[ratio]}

    def _caption(self) -> str:
        return f"Empirical richness ratios (Section 5.3): {self._scope()}"
