"""The duals of a PuLP model's relaxation, with the same sign whatever the solver."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from oracles.programs import solvers
from uniform_price import InputError
from uniform_price.errors import quote
from uniform_price.support.display import Row, Tabular

_PROBE = "safebid_sign_probe"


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
    """Solve a continuous copy of the model. Rows whose names begin as in `left_out` are not reported."""
    pulp = solvers.pulp_module()
    copied = model.toDict()
    for variable in copied["variables"]:
        variable["cat"] = pulp.LpContinuous
    _, relaxed = pulp.LpProblem.fromDict(copied)
    # Solvers disagree on the sign of a dual, so one row is added whose dual is known to be 1.
    probe = relaxed.add_variable(_PROBE)
    relaxed.setObjective(relaxed.objective + probe)
    relaxed.addConstraint(probe == 0, _PROBE)
    _, finished = solvers.run(relaxed, solver, None, {})
    rows = {row.name or f"row_{number}": row for number, row in enumerate(relaxed.constraints())}
    sign = rows.pop(_PROBE).pi
    if not finished or not sign:
        raise InputError("solver: it gave no duals for the relaxation; use HiGHS or CBC")
    rows = {name: row for name, row in rows.items() if not name.startswith(left_out)}
    return Duals(
        (relaxed.objective.value() or 0.0) + model.objective.constant - relaxed.objective.constant,
        {name: (row.pi or 0.0) / sign + 0.0 for name, row in rows.items()},
        {name: abs(row.value()) for name, row in rows.items()},
    )
