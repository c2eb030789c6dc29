"""Best strategies in hindsight, by DAG, by integer program and by brute force, and upper bounds on them."""

from oracles.affordable import upper_bound
from oracles.best import best_cumulative, best_feasible, best_safe, lp_bound, write_program
from oracles.comparison import Ladder, ladder
from oracles.search.totals import best_within_totals
from oracles.solution import Solution

__all__ = [
    "Ladder",
    "Solution",
    "best_cumulative",
    "best_feasible",
    "best_safe",
    "best_within_totals",
    "ladder",
    "lp_bound",
    "upper_bound",
    "write_program",
]
