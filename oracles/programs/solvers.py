"""Running a PuLP model, under PuLP 3.3 or PuLP 4 and with any solver that is installed."""

import importlib
import inspect
import math
import threading
from collections.abc import Mapping
from copy import copy
from typing import Any

from uniform_price import InputError
from uniform_price.errors import quote, require_choice

# highspy's interruptible solve keeps its state on the class, so only one can run at a time.
_ONE_HIGHS = threading.Lock()


def pulp_module() -> Any:
    """PuLP, untyped: its two versions differ too much for one set of annotations."""
    return importlib.import_module("pulp")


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
    """Solve with a solver, or else HiGHS.

    Returns whether there is a solution, and whether it claims the best.
    """
    pulp = pulp_module()
    solver = _interruptible_highs(guess) if solver is None else copy(checked_solver(solver))
    if time_limit is not None:
        solver.timeLimit = time_limit
    if solver.name == "GLPK_CMD" and solver.timeLimit:  # glpsol takes whole seconds
        solver.timeLimit = min(math.ceil(solver.timeLimit), 10**6)
    try:
        report = model.solve(solver)
    except MemoryError:
        raise
    except Exception as error:  # each solver's adapter fails in a way of its own
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"solver: {solver.name} could not solve this program ({cause})") from error
    if hasattr(report, "has_solution"):
        return report.has_solution, report.status == pulp.LpSolveStatus.Optimal
    # PuLP 3.3 says "Optimal" at a time limit too. For most solvers sol_status tells the two apart.
    finished = model.sol_status == pulp.LpSolutionOptimal
    return finished or model.sol_status == pulp.LpSolutionIntegerFeasible, finished


def _interruptible_highs(guess: Mapping[str, float]) -> Any:
    def call(model: Any, **_: Any) -> None:
        highs = model.solverModel
        if guess:  # PuLP 3.3 has no warm start for HiGHS
            names = (variable.name for variable in model.variables())
            known = {column: guess[name] for column, name in enumerate(names) if name in guess}
            highs.setSolution(len(known), list(known), list(known.values()))
        # On its own thread, so that Ctrl-C reaches Python while HiGHS works.
        highs.HandleUserInterrupt = True
        with _ONE_HIGHS:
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
