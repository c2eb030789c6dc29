"""A linear program in exact numbers, which PuLP solves or writes in floats."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

from oracles.programs import solvers
from uniform_price import InputError
from uniform_price.errors import require_choice
from uniform_price.support.files import FilePath, replacing

Terms: TypeAlias = Mapping[int, Fraction | int]

# The largest objective coefficient as the solver sees it. Its tolerances are absolute, near 1e-7, so a
# large scale lets it tell apart values that differ in the tenth digit.
_OBJECTIVE_SIZE = 10**5


@dataclass(frozen=True)
class Answer:
    """What a solver reported. None of it is taken on trust, least of all `finished`."""

    values: list[float] | None
    finished: bool
    duals: Sequence[Fraction | float]


@dataclass
class Program:
    """Maximise `objective` subject to rows of the form terms ≤ limit, over bounded variables."""

    name: str
    variables: list[tuple[str, Fraction | int, Fraction | int, bool]] = field(default_factory=list)
    rows: list[tuple[Terms, Fraction | int]] = field(default_factory=list)
    objective: dict[int, Fraction] = field(default_factory=dict)

    def variable(
        self, name: str, low: Fraction | int = 0, high: Fraction | int = 1, *, integer: bool = False
    ) -> int:
        self.variables.append((name, low, high, integer))
        return len(self.variables) - 1

    def at_most(self, terms: Terms, limit: Fraction | int) -> None:
        if terms:
            self.rows.append((terms, limit))

    def write(self, path: FilePath) -> None:
        """Save as an LP or MPS file, by the suffix, with the objective in the user's currency.

        No way to maximise in MPS is read by every solver, so that file minimises the negated objective.
        """
        suffix = Path(path).suffix.lower()
        require_choice(f"{path}, suffix", suffix, (".lp", ".mps"))
        if any(abs(gain) > 10**300 for gain in self.objective.values()):
            raise InputError(f"{path}: found values above 1e300, which these formats cannot hold")
        model, _ = self._to_pulp(Fraction(1), relaxed=False, negated=suffix == ".mps")
        with replacing(path) as temporary:
            if suffix == ".lp":
                model.writeLP(str(temporary))
            else:
                model.writeMPS(str(temporary))

    def solve(
        self,
        solver: Any = None,
        *,
        time_limit: float | None = None,
        relaxed: bool = False,
        start: Mapping[int, float] | None = None,
    ) -> Answer:
        """Solve with a PuLP solver, or HiGHS at a gap of 0. `start` gives the variables a first guess."""
        if not self.objective:
            return Answer([0.0] * len(self.variables), True, [0.0] * len(self.rows))
        scale = self._scale()
        model, variables = self._to_pulp(scale, relaxed)
        guess = {variables[variable].name: value for variable, value in (start or {}).items()}
        solved, finished = solvers.run(model, solver, time_limit, guess)
        return Answer(
            [variable.varValue or 0.0 for variable in variables] if solved else None,
            finished,
            [_dual(row) / scale for row in model.constraints()] if relaxed else [],
        )

    def certified_bound(self, duals: Sequence[Fraction | float]) -> Fraction:
        """An upper bound by weak duality, in exact arithmetic: valid however wrong the duals are."""
        reduced = dict(self.objective)
        bound = Fraction(0)
        for (terms, limit), dual in zip(self.rows, duals, strict=True):
            if 0 < dual < math.inf:
                multiplier = Fraction(dual)
                bound += multiplier * limit
                for variable, coefficient in terms.items():
                    reduced[variable] = reduced.get(variable, 0) - multiplier * coefficient
        for variable, cost in reduced.items():
            _, low, high, _ = self.variables[variable]
            bound += cost * (high if cost > 0 else low)
        return bound

    def _scale(self) -> Fraction:
        return _OBJECTIVE_SIZE / max(map(abs, self.objective.values()))

    def _to_pulp(self, scale: Fraction, relaxed: bool, negated: bool = False) -> tuple[Any, list[Any]]:
        pulp = solvers.pulp_module()
        model = pulp.LpProblem(self.name, pulp.LpMinimize if negated else pulp.LpMaximize)
        scale = -scale if negated else scale
        variables = [
            model.add_variable(
                name, float(low), float(high), "Integer" if integer and not relaxed else "Continuous"
            )
            for name, low, high, integer in self.variables
        ]

        def expression(terms: Terms) -> Any:
            listed = [(variables[variable], float(coefficient)) for variable, coefficient in terms.items()]
            return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(listed)

        model += expression({variable: gain * scale for variable, gain in self.objective.items()})
        for number, (terms, limit) in enumerate(self.rows):
            model += (expression(terms) <= float(limit), f"row_{number}")
        return model, variables


def _dual(row: Any) -> Fraction:
    """Solvers disagree on the sign of a dual, and for a row with ≤ its size says everything.

    Some give none.
    """
    dual = getattr(row, "pi", None)
    return abs(Fraction(dual)) if dual and math.isfinite(dual) else Fraction(0)
