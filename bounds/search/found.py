"""An instance that a search found, and what the ordinary oracles say of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from bounds.listing import filled, round_rows, value_rows
from oracles import Solution, best_feasible, best_safe, upper_bound
from oracles.affordable import most_units
from uniform_price import Instance, Rules, Valuation, backtest
from uniform_price.exact import exact_text, show
from uniform_price.support.display import Row, counted

RIVALS = ("feasible", "safe", "bound")


@dataclass(frozen=True, repr=False)
class FoundInstance(Instance):
    """An instance on which `pairs` safe pairs do badly against a `rival` class with `rival_pairs` pairs.

    No instance in the `scope` of the search has a ratio above `bound`, if that is not None: the SMT solver
    has proved it. `stopped` says why a search ended early.
    """

    values: Valuation
    pairs: int
    rival: str
    rival_pairs: int
    units: int
    rounds: int
    bound: Fraction | None = None
    stopped: str | None = None
    fixed_values: bool = False

    @property
    def scope(self) -> str:
        """The instances that were searched, and that `bound` is about, in words."""
        rules = self.history.rules
        units = "these values and up to" if self.fixed_values else f"up to {counted(self.units, 'unit')} and"
        lots = ", with supply and bids in whole lots" if rules.lot > 1 else ""
        under = "" if rules == Rules() else f", under {rules}"
        return f"{units} {counted(self.rounds, 'round')}{lots}{under}"

    @cached_property
    def own(self) -> Solution:
        """The best safe bid."""
        return best_safe(self.values, self.history, self.pairs)

    @cached_property
    def richer(self) -> Solution | None:
        """The rival's best bid. The per-round bound has none."""
        if self.rival == "bound":
            return None
        return (best_safe if self.rival == "safe" else best_feasible)(
            self.values, self.history, self.rival_pairs
        )

    @property
    def rival_value(self) -> Fraction:
        return upper_bound(self.values, self.history) if self.richer is None else self.richer.value

    @cached_property
    def ratio(self) -> Fraction | None:
        """The rival's value ÷ the safe one: 1 if neither wins anything, and None if only the rival does."""
        if not self.own.value:
            return None if self.rival_value else Fraction(1)
        return self.rival_value / self.own.value

    @property
    def gap(self) -> Fraction | None:
        """How much harder another instance of this size could be, if that is known."""
        return None if self.bound is None or self.ratio is None else self.bound - self.ratio

    @property
    def rival_name(self) -> str:
        return (
            "per-round bound" if self.rival == "bound" else f"best {self.rival} bid, m' = {self.rival_pairs}"
        )

    def units_won(self) -> tuple[list[int], list[int]]:
        """In each round, the units of the safe bid and of the rival."""

        def of(solution: Solution) -> list[int]:
            return [outcome.units for outcome in backtest(self.values, self.history, solution).outcomes]

        if self.richer is None:
            return of(self.own), most_units(self.values, self.history, self.history.rules)
        return of(self.own), of(self.richer)

    def replay(self, file: str) -> str:
        """The command that works out both values from a saved copy."""
        return f"safebid ratio {file} --pairs {max(self.pairs, self.rival_pairs)}"

    def rows(self) -> Iterator[Row]:
        rows = list(value_rows(self.values))
        for number, (auction, own, rival) in enumerate(
            zip(self.history.rounds, *self.units_won(), strict=True), 1
        ):
            about: Row = {"times held": auction.repeat, "safe bid wins": own, "rival wins": rival}
            rows += round_rows(auction, f"round {number}", about)
        return iter(filled(rows))

    def to_dict(self) -> dict[str, Any]:
        amounts = {"ratio": self.ratio, "bound": self.bound, "gap": self.gap, "rival_value": self.rival_value}
        return {
            **{name: None if amount is None else exact_text(amount) for name, amount in amounts.items()},
            **{
                name: getattr(self, name)
                for name in ("units", "rounds", "pairs", "rival", "rival_pairs", "scope", "stopped")
            },
            "values": str(self.values),
            "own": self.own.to_dict(),
            "richer": self.richer and self.richer.to_dict(),
        }

    def _caption(self) -> str:
        ratio = "unbounded" if self.ratio is None else f"{float(self.ratio):.4f}"
        bound = "no bound proved" if self.bound is None else f"at most {show(self.bound)} proved"
        return f"{self.rival_name} ÷ best safe bid, m = {self.pairs}: {ratio}; {bound} for {self.scope}"

    def __repr__(self) -> str:
        return f"<FoundInstance with {self._caption()}>"
