"""Running a PuLP model, under PuLP 3.3 or PuLP 4 and with any solver that is installed."""

import importlib
import inspect
import math
import threading
from collections.abc import Mapping
from contextlib import nullcontext
from copy import copy
from functools import cache
from typing import Any

from uniform_price import InputError
from uniform_price.errors import quote, require_choice

# highspy's interruptible solve keeps its state on the class, so only one can run at a time.
_ONE_HIGHS = threading.Lock()


@cache
def pulp_module() -> Any:
    """PuLP, untyped: its two versions differ too much for one set of annotations."""
    return importlib.import_module("pulp")


@cache
def _is_pulp_4() -> bool:
    return hasattr(pulp_module().LpAffineExpression, "from_list")


def affine(terms: list[tuple[Any, float]]) -> Any:
    """The sum of (variable, coefficient) terms."""
    kind = pulp_module().LpAffineExpression
    return kind.from_list(terms) if _is_pulp_4() else kind(terms)


def at_most(expression: Any, limit: float) -> Any:
    """The constraint expression ≤ limit. PuLP 3.3's own operator would copy the expression first."""
    pulp = pulp_module()
    return (
        expression <= limit if _is_pulp_4() else pulp.LpConstraint(expression, pulp.LpConstraintLE, rhs=limit)
    )


def checked_solver(solver: Any) -> Any:
    """A usable PuLP solver, from one or from its name. One that is named is quiet, and runs to a gap of 0."""
    pulp = pulp_module()
    if isinstance(solver, str):
        require_choice("solver", solver, pulp.listSolvers(onlyAvailable=True))
        takes_gap = "gapRel" in inspect.signature(type(pulp.getSolver(solver))).parameters
        return pulp.getSolver(solver, msg=False, **({"gapRel": 0} if takes_gap else {}))
    if not isinstance(solver, pulp.LpSolver) or not solver.available():
        raise InputError(f"solver: found {quote(solver)}, expected an installed PuLP solver or its name")
    return solver


def run(model: Any, solver: Any, time_limit: float | None, guess: Mapping[str, float]) -> tuple[bool, bool]:
    """Solve a model that has a solution, with a solver or else HiGHS.

    Returns whether the solver found one, and whether it claims the best. Only a limit may keep it from both.
    """
    solver = _interruptible_highs(guess) if solver is None else copy(checked_solver(solver))
    if time_limit is not None:
        solver.timeLimit = time_limit
    if solver.name == "GLPK_CMD" and solver.timeLimit:  # glpsol takes whole seconds
        solver.timeLimit = min(math.ceil(solver.timeLimit), 10**6)
    try:
        with _ONE_HIGHS if solver.name == "HiGHS" else nullcontext():
            if solver.name == "HiGHS":
                # HiGHS keeps its threads from run to run, and refuses one that asks for another number.
                importlib.import_module("highspy").Highs.resetGlobalScheduler(True)
            report = model.solve(solver)
    except MemoryError:
        raise
    except Exception as error:  # each solver's adapter fails in a way of its own
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"solver: {solver.name} could not solve this program ({cause})") from error
    solved, finished = _status(model, report)
    if not solved and not _met_a_limit(model, solver):
        raise InputError(
            f"solver: {solver.name} found no solution and reached no limit; it did not run, or a constraint "
            "that was added cannot be met"
        )
    return solved, finished


def _status(model: Any, report: Any) -> tuple[bool, bool]:
    pulp = pulp_module()
    if _is_pulp_4():
        return report.has_solution, report.status == pulp.LpSolveStatus.Optimal
    # PuLP 3.3 says "Optimal" at a time limit too. For most solvers sol_status tells the two apart.
    finished = model.sol_status == pulp.LpSolutionOptimal
    return finished or model.sol_status == pulp.LpSolutionIntegerFeasible, finished


def _met_a_limit(model: Any, solver: Any) -> bool:
    """Whether a limit can explain that there is no solution. Only HiGHS tells, so others need to have one."""
    if solver.name == "HiGHS" and (highs := getattr(model, "solverModel", None)) is not None:
        return "Limit" in highs.getModelStatus().name
    return solver.timeLimit is not None


def _interruptible_highs(guess: Mapping[str, float]) -> Any:
    def call(model: Any, **_: Any) -> None:
        highs = model.solverModel
        if guess:  # PuLP 3.3 has no warm start for HiGHS
            names = (variable.name for variable in model.variables())
            known = {column: guess[name] for column, name in enumerate(names) if name in guess}
            highs.setSolution(len(known), list(known), list(known.values()))
        # On its own thread, so that Ctrl-C reaches Python while HiGHS works.
        highs.HandleUserInterrupt = True
        thread = highs.startSolve()
        try:
            while not highs.wait(0.1)[0]:
                pass
            thread.join()
        except KeyboardInterrupt:
            highs.cancelSolve()
            highs.wait(5)  # a thread that is still in HiGHS when Python exits aborts the process
            raise

    solver = pulp_module().HiGHS(msg=False, gapRel=0, gapAbs=0)
    solver.callSolver = call
    return solver
