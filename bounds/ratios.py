"""Richness: how much more a richer class of strategies wins (Section 5)."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from oracles import Solution, best_feasible, best_safe, upper_bound
from uniform_price import InputError, Rules
from uniform_price.convert import HistoryLike, ValuationLike, as_history, as_valuation
from uniform_price.errors import require_choice
from uniform_price.exact import approximate, exact_text, pair_count, show
from uniform_price.support.display import Row, Tabular

_ORACLES = {"safe": best_safe, "feasible": best_feasible}


def richness_limit(pairs: int, rival_pairs: int, kind: str = "safe", rival: str = "feasible") -> Fraction:
    """The most that Λ can be when ties are won (Theorems 5.3 to 5.5 and C.4).

    >>> richness_limit(2, 3)
    Fraction(3, 1)
    """
    require_choice("class", kind, _ORACLES)
    require_choice("rival class", rival, _ORACLES)
    if pair_count(rival_pairs, "rival pairs") < pair_count(pairs):
        raise InputError(f"rival pairs: found {rival_pairs}, expected at least the bidder's {pairs}")
    return Fraction(rival_pairs, pairs) * (2 if (kind, rival) == ("safe", "feasible") else 1)


def factor_two_holds(rules: Rules) -> bool:
    """Theorem 5.3 needs a bid of exactly w_Q, for any Q, to be allowed and to win its ties."""
    return (rules.ties, rules.tick, rules.lot) == ("win", None, 1)


@dataclass(frozen=True, repr=False)
class Richness(Tabular):
    """Two optima on one instance. `limit` is None where the rules are outside the theorems."""

    own: Solution
    rival: Solution
    limit: Fraction | None

    @property
    def ratio(self) -> Fraction | None:
        """Λ, the rival's value ÷ the bidder's: 1 if neither wins anything, None if only the rival does."""
        if not self.own.value:
            return None if self.rival.value else Fraction(1)
        return self.rival.value / self.own.value

    @property
    def alpha(self) -> Fraction | None:
        """α = 1 ÷ Λ, the share of the rival's value that the bidder gets."""
        return Fraction(0) if self.ratio is None else 1 / self.ratio if self.ratio else None

    def rows(self) -> Iterator[Row]:
        yield {"value": self.own.value, "rival's value": self.rival.value, "Λ": self.ratio} | {
            "α": self.alpha,
            "limit of Λ": self.limit,
        }

    def to_dict(self) -> dict[str, Any]:
        ratios = {"ratio": self.ratio, "alpha": self.alpha, "limit": self.limit}
        texts = {name: None if ratio is None else exact_text(ratio) for name, ratio in ratios.items()}
        return {**texts, "own": self.own.to_dict(), "rival": self.rival.to_dict()}

    def __repr__(self) -> str:
        ratio = "∞" if self.ratio is None else show(self.ratio)
        return f"<Richness Λ = {ratio}, limit {'none' if self.limit is None else show(self.limit)}>"


def richness(
    values: ValuationLike,
    history: HistoryLike,
    pairs: int,
    rules: Rules | None = None,
    *,
    rival_pairs: int | None = None,
    kind: str = "safe",
    rival: str = "feasible",
    method: str = "fast",
) -> Richness:
    """Compare the class `rival` with `rival_pairs` pairs against `kind` with `pairs` (safe or feasible)."""
    values, history = as_valuation(values), as_history(history)
    rules = history.rules_or(rules)
    rival_pairs = pairs if rival_pairs is None else rival_pairs
    limit = richness_limit(pairs, rival_pairs, kind, rival)
    proven = (kind, rival) != ("safe", "feasible") or factor_two_holds(rules)
    return Richness(
        _ORACLES[kind](values, history, pairs, rules, method=method),
        _ORACLES[rival](values, history, rival_pairs, rules, method=method),
        limit if proven else None,
    )


@dataclass(frozen=True, repr=False)
class RichnessCurve(Tabular):
    """The safe and the feasible optimum with 1, 2, … pairs, and the per-round bound on both."""

    safe: tuple[Fraction, ...]
    feasible: tuple[Fraction, ...]
    upper_bound: Fraction
    origin: str = "given"

    def shares(self) -> dict[str, list[float]]:
        """The empirical richness ratios of Section 5.3, over m. Nothing ÷ nothing counts as 1."""

        def share(part: Fraction, whole: Fraction) -> float:
            return approximate(part / whole) if whole else 1.0

        return {
            "safe_over_bound": [share(safe, self.upper_bound) for safe in self.safe],
            "safe_over_feasible": list(map(share, self.safe, self.feasible)),
            "one_over_safe": [share(self.safe[0], safe) for safe in self.safe],
        }

    def rows(self) -> Iterator[Row]:
        shares = self.shares()
        for index, (safe, feasible) in enumerate(zip(self.safe, self.feasible, strict=True)):
            named = {name.replace("_over_", " ÷ "): each[index] for name, each in shares.items()}
            yield {"pairs": index + 1, "safe": safe, "feasible": feasible, **named}

    def to_dict(self) -> dict[str, Any]:
        return {
            "upper_bound": exact_text(self.upper_bound),
            "safe": [exact_text(value) for value in self.safe],
            "feasible": [exact_text(value) for value in self.feasible],
            **self.shares(),
        }

    def _caption(self) -> str:
        return f"Best values for up to {len(self.safe)} pairs; per-round upper bound {show(self.upper_bound)}"

    def __repr__(self) -> str:
        return f"<{self._caption()}>"


def richness_curve(
    values: ValuationLike, history: HistoryLike, pairs: int, rules: Rules | None = None
) -> RichnessCurve:
    """Both optima for every number of pairs up to `pairs`, and the bound of Appendix F.2."""
    values, history = as_valuation(values), as_history(history)
    safe, feasible = (
        tuple(each.value for each in oracle(values, history, pairs, rules).by_pairs)
        for oracle in _ORACLES.values()
    )
    return RichnessCurve(safe, feasible, upper_bound(values, history, rules), history.origin)
