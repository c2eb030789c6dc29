"""What is measured. Each task prepares its input, and returns the work to be timed."""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np

import safebid as sb
from benchmarks.literal import LiteralHedge
from safebid.learner_names import LEARNERS

# The work may return a remark for the table.
Work: TypeAlias = Callable[[], object]


def reports() -> list[Path]:
    """The user's EEX reports for 2022 and 2023, if SAFEBID_EEX_DIR names a folder with them."""
    folder = os.environ.get("SAFEBID_EEX_DIR")
    return sorted(Path(folder).glob("*202[23]*.xls*")) if folder else []


def _pool() -> sb.History:
    return sb.protocol_pool(
        sb.read_statistics(*reports(), all_contracts=True) if reports() else sb.synthetic_statistics()
    )


def _drawn(units: int, rounds: int) -> tuple[sb.Valuation, sb.History]:
    instance = sb.draw_instance(
        sb.protocol_pool(sb.synthetic_statistics()), np.random.default_rng(0), units=units, rounds=rounds
    )
    assert instance.values is not None
    return instance.values, instance.history


def _fresh(history: sb.History) -> sb.History:
    """A history keeps the arrays that it has built, and building them is part of the work."""
    return sb.History(history.rounds, rules=history.rules)


def safe_optima(method: str, units: int, rounds: int) -> Work:
    values, history = _drawn(units, rounds)
    sb.best_safe(sb.Valuation([1]), sb.History(history.rounds[:1]), 1, method=method)  # imports
    each = range(1, 11) if method == "ilp" else [10]
    return lambda: [sb.best_safe(values, _fresh(history), pairs, method=method) for pairs in each]


def program(kind: str, units: int, rounds: int, pairs: int, window: int | None = None) -> Work:
    values, history = _drawn(units, rounds)

    def work() -> str:
        if kind == "cumulative":
            solution = sb.best_cumulative(values, history, pairs, window=window, time_limit=55)
        else:
            solution = (sb.best_safe if kind == "safe" else sb.best_feasible)(
                values, history, pairs, method="ilp"
            )
        return "proven optimal" if solution.optimal else f"gap {solution.gap:.2%}"

    return work


def _cents(auctions: int, scale: int) -> tuple[list[list[int]], list[list[int]]]:
    """The prices in cents and the quantities of 80 synthetic bids an auction."""
    rng = np.random.default_rng(0)
    prices = rng.normal(8300, 700, (auctions, 1)) + rng.normal(0, 400, (auctions, 80))
    return prices.astype(int).tolist(), (rng.integers(1, 120_000, (auctions, 80)) * scale).tolist()


def oracle(kind: str, millions: int, auctions: int) -> Work:
    values = sb.Valuation([(100 - 2 * step, 50_000 * millions) for step in range(20)])
    rounds = [
        sb.Round.scaled(p, 100, q, 2_400_000 * millions)
        for p, q in zip(*_cents(auctions, millions), strict=True)
    ]
    history = sb.History(rounds, rules=sb.Rules(tick="0.01"))
    return lambda: (sb.best_safe if kind == "safe" else sb.best_feasible)(values, _fresh(history), 10)


def hard(pairs: int, rival_pairs: int) -> Work:
    return lambda: sb.hard_instance("both", pairs, rival_pairs, delta="1/100").ratio


def worst_case(units: int) -> Work:
    values = sb.Valuation(range(units, 0, -1))
    return lambda: sb.worst_case(values, 4)


def worst_ratio(units: int) -> Work:
    return lambda: sb.worst_ratio(units, 3, time_limit=None)


def equilibrium(kind: str, buyers: int) -> Work:
    """Each buyer values 10^30 units, and the supply is two fifths of what all of them do."""
    rng, size = np.random.default_rng(0), 10**30
    tops = [900] * buyers if kind == "equal buyers" else rng.integers(50, 999, buyers).tolist()
    valuations = [sb.Valuation([(top, size // 4), (top // 3, size - size // 4)]) for top in tops]
    rules = [sb.Rules(tick="0.01" if kind == "a tick" else None)] * buyers
    if kind == "own rules":
        budgets = rng.integers(20, 400, buyers).tolist()
        rules = [sb.Rules(roi=f"{own}/997", budget=own * size) for own in budgets]
    return lambda: sb.equilibrium(valuations, 2 * buyers * size // 5 + 7, rules).to_dict()


def hedge_rounds(literal: bool) -> Work:
    values, history = _drawn(50, 100)
    feedback = [sb.Feedback(0, auction=auction) for auction in history.rounds]

    def work() -> None:
        for told in feedback:
            learner.propose()
            learner.observe(told)

    learner = LiteralHedge(values, 4, 0.02) if literal else sb.Hedge(values, 4, rate=0.02, seed=0)
    return work


def year_of_bidding(name: str, years: int) -> Work:
    market = sb.read_history(*reports()) if reports() else sb.synthetic_market(auctions=324)
    history = sb.History(market.rounds * years, rules=market.rules)
    return lambda: sb.simulate(LEARNERS[name](sb.example_valuation(), 4, seed=0), history, record=False).share


def protocol_share(name: str, pairs: int) -> Work:
    pool = _pool()

    def share(seed: int) -> float:
        instance = sb.draw_instance(pool, np.random.default_rng(seed), rounds=200)
        assert instance.values is not None
        return sb.simulate(LEARNERS[name](instance.values, pairs, seed=seed), instance.history).share

    return lambda: (
        f"{np.mean([share(seed) for seed in range(30)]):.3f} of the best fixed bid, {pool.origin} bids"
    )


def start(*arguments: str) -> Work:
    return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
