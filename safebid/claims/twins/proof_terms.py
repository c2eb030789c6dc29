"""The rates of the regret proofs, and their bounds term by term, before the proofs simplify them.

M, m, the paths and the edges E are counted in a listed DAG. Values lie in [0, 1].
"""

import math
from typing import NamedTuple

from safebid.claims.twins.dag import ListedDag

# Epochs of 1, 2, 4, … rounds turn a bound c √T into at most c √T (1 + 1/√2 + 1/2 + …).
DOUBLING_FACTOR = 1 / (1 - 1 / math.sqrt(2))


def _log_paths(dag: ListedDag) -> float:
    """m ln M, which the proofs put for the logarithm of the number of paths."""
    return dag.pairs * math.log(dag.lots)


def hedge_rate(dag: ListedDag, horizon: int) -> float:
    return math.sqrt(8 * _log_paths(dag) / horizon) / dag.lots


def hedge_bound(dag: ListedDag, rounds: int, rate: float) -> float:
    """Theorem 4.3: m ln M ÷ η + η T M² ÷ 8."""
    return _log_paths(dag) / rate + rate * rounds * dag.lots**2 / 8


def bandit_rate(dag: ListedDag, horizon: int) -> float:
    return math.sqrt(math.log(dag.lots) / (dag.pairs * horizon)) / dag.lots**2


def bandit_bound(dag: ListedDag, rounds: int, rate: float) -> float:
    """Theorem 4.4: m ln M ÷ η + η m T Σ_e w̄(e)²."""
    return _log_paths(dag) / rate + rate * dag.pairs * rounds * float((dag.ceilings**2).sum())


def contexts_rate(dag: ListedDag, horizon: int) -> float:
    return math.sqrt(_log_paths(dag) / horizon) / dag.lots


def contexts_bound(dag: ListedDag, rounds: int, rate: float) -> float:
    """Theorem 6.6: m ln M ÷ η + η M² T."""
    return _log_paths(dag) / rate + rate * dag.lots**2 * rounds


class Exp3PParameters(NamedTuple):
    """η, λ and θ of Algorithm 3."""

    rate: float
    exploration: float
    bonus: float


def exp3p_parameters(dag: ListedDag, horizon: int, failure: float) -> Exp3PParameters:
    units, pairs, edges = dag.lots, dag.pairs, len(dag.edges)
    rate = math.sqrt(_log_paths(dag) / ((pairs + 1) * edges * horizon)) / (2 * units)
    bonus = units * math.sqrt((pairs + 1) / (horizon * edges) * math.log(edges / failure))
    return Exp3PParameters(rate, 2 * rate * (pairs + 1) * units * edges, bonus)


def exp3p_least_horizon(dag: ListedDag, failure: float) -> float:
    """The proof's condition on T, which gives λ ≤ 1/2 and θ ≤ M."""
    return max(4 * (dag.pairs + 1) * len(dag.edges) * _log_paths(dag), math.log(len(dag.edges) / failure))


def estimate_allowance(dag: ListedDag, bonus: float, failure: float) -> float:
    """Lemma E.1: M² ÷ θ × ln(|E| ÷ δ), by which an edge's total estimate rarely falls short."""
    return dag.lots**2 / bonus * math.log(len(dag.edges) / failure)


def exp3p_bound(dag: ListedDag, horizon: int, failure: float) -> float:
    """Theorem 6.3: m ln M ÷ η + 2 λ M T + T |E| θ + (m + 1) times the allowance of Lemma E.1."""
    rate, exploration, bonus = exp3p_parameters(dag, horizon, failure)
    learning = _log_paths(dag) / rate + 2 * exploration * dag.lots * horizon
    optimism = horizon * len(dag.edges) * bonus + (dag.pairs + 1) * estimate_allowance(dag, bonus, failure)
    return learning + optimism


def adahedge_bound(units: int, experts: int, rounds: int) -> float:
    """Twice the most that the gaps can sum to: Δ ≤ √(T M² ln N ÷ 4) + M, for N experts."""
    return 2 * (math.sqrt(rounds * units**2 * math.log(experts) / 4) + units)
