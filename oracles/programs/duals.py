"""The duals of a PuLP model's relaxation, with the same sign whatever the solver."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from oracles.programs import solvers
from uniform_price import InputError
from uniform_price.errors import quote
from uniform_price.support.display import Row, Tabular

_PROBE = "safebid_sign_probe"
# Relative to a row's largest coefficient, and well above a solver's tolerance.
_LOOSER = 1e-5


@dataclass(frozen=True, repr=False)
class Duals(Tabular):
    """What the limits of a model are worth in its linear relaxation. Index it by a row's name.

    A dual is the rate at which the relaxation's objective changes as a row's limit rises: the worth of one
    more unit of budget, or of slack in a round. The figures are a solver's floats. Whole bids change in
    steps, so for them a dual is only a guide.

    Parameters
    ----------
    objective : float
        The optimum of the relaxation.
    worth : dict
        Each row's dual, by its name.
    slack : dict
        How far each row is from its limit.

    Examples
    --------
    >>> from oracles import integer_program
    >>> duals = integer_program([6], [[8, 8]], pairs=1, kind="cumulative").duals()
    >>> round(duals["roi_total"], 6)  # a deficit of 2 would buy a unit that is worth 6
    3.0
    """

    objective: float
    worth: dict[str, float]
    slack: dict[str, float]

    def __getitem__(self, name: str) -> float:
        if name not in self.worth:
            raise InputError(f"row: found {quote(name)}, expected a name such as {quote(list(self.worth))}")
        return self.worth[name]

    def rows(self) -> Iterator[Row]:
        for name, worth in self.worth.items():
            yield {"constraint": name, "slack": self.slack[name], "dual": worth}

    def _caption(self) -> str:
        return f"Duals of the relaxation, whose optimum is {self.objective:,.9g}, on the solver's word"

    def __repr__(self) -> str:
        return f"<{self._caption()}>"


def relaxation_duals(model: Any, solver: Any, left_out: tuple[str, ...]) -> Duals:
    """Solve a continuous copy of the model. Rows whose names begin as in `left_out` are not reported.

    Where a limit is just tight, one unit less can cost more than one unit more gains, and a solver may give
    any figure between. So the duals are taken with each limit a little looser, if they still fit the optimum.
    """
    described = model.toDict()
    for variable in described["variables"]:
        variable["cat"] = solvers.pulp_module().LpContinuous
    for number, row in enumerate(described["constraints"], 1):
        row["name"] = row["name"] or f"_C{number}"
    exact = _solved(described, solver, left_out)
    loosened = {}
    for row in described["constraints"]:
        if row["name"] in exact.worth:
            size = max((abs(term["value"]) for term in row["coefficients"]), default=0)
            loosened[row["name"]] = -row["sense"] * _LOOSER * size  # the sense of ≤ is −1, and of ≥ it is 1
            row["constant"] -= loosened[row["name"]]
    looser = _solved(described, solver, left_out)
    predicted = sum(looser.worth[name] * change for name, change in loosened.items())
    fits = math.isclose(looser.objective - exact.objective, predicted, rel_tol=1e-3, abs_tol=1e-9)
    objective = exact.objective + model.objective.constant
    return Duals(objective, looser.worth if fits else exact.worth, exact.slack)


def _solved(described: dict[str, Any], solver: Any, left_out: tuple[str, ...]) -> Duals:
    """The duals of a model that is given as PuLP's dict. The objective is without its constant."""
    _, model = solvers.pulp_module().LpProblem.fromDict(described)
    # Solvers disagree on the sign of a dual, so one row is added whose dual is known to be 1.
    probe = model.add_variable(_PROBE)
    model.setObjective(model.objective + probe)
    model.addConstraint(probe == 0, _PROBE)
    _, finished = solvers.run(model, solver, None, {})
    rows = {row.name: row for row in model.constraints() if not row.name.startswith(left_out)}
    sign = rows.pop(_PROBE).pi
    if not finished or not sign:
        raise InputError("solver: it gave no duals for the relaxation; use HiGHS or CBC")
    return Duals(
        (model.objective.value() or 0.0) - model.objective.constant,
        {name: (row.pi or 0.0) / sign + 0.0 for name, row in rows.items()},  # adding 0 turns −0 into 0
        {name: abs(row.value()) for name, row in rows.items()},
    )
