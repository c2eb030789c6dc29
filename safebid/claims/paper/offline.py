"""The offline problem: Section 4.1."""

from fractions import Fraction
from itertools import pairwise
from math import comb

from graphs import (
    all_paths,
    count_paths,
    longest_path,
    path_to_strategy,
    path_value,
    strategy_dag,
    strategy_to_path,
)
from graphs.explicit import Node
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.slow_twins import undominated_bids, walk
from uniform_price import Strategy, backtest, clear, literal

_MOST_PATHS = 300


@claim("Lemma 4.1", "exhaustive")
def decomposition(check: Check) -> None:
    """The value of an undominated bid is a sum over its pairs: each wins those of its own units k whose k-th
    lowest winning competing bid is at most the pair's price."""

    def statement(case: Case) -> None:
        marginal = case.values.expand()
        bids = [(pairs, Strategy.from_demands(pairs)) for pairs in undominated_bids(check, case)]
        for auction in case.history.rounds:
            rising = literal.unit_bids(auction, case.rules)[::-1]
            for pairs, strategy in bids:
                check.consider_bid(strategy)
                parts = (
                    marginal[k]
                    for (_, start), (price, end) in pairwise([(Fraction(0), 0), *pairs])
                    for k in range(start, min(end, len(rising)))
                    if literal.beats(price, rising[k])
                )
                check.equal("value", clear(case.values, auction, strategy).value, sum(parts))

    check.for_all(check.cases.auctions(), statement)


@claim("Theorem 4.2", "exhaustive")
def bijection(check: Check) -> None:
    """The paths of the layered DAG are the undominated bids with at most m pairs. A path weighs what its bid
    wins, so the longest path is the best safe bid."""
    check.note("Paths merge into one bid where the leading values are equal, and only there.")

    def statement(case: Case) -> None:
        values, units = case.values, case.values.units
        dag = strategy_dag(values, case.history, case.pairs)
        longest = longest_path(dag)
        check.equal("longest path", path_value(dag, longest), case.best_safe.value)
        paths: list[list[Node]]
        if complete := count_paths(units, case.pairs) <= _MOST_PATHS:
            paths = list(all_paths(dag))
            check.equal("number of paths", len(paths), sum(comb(units, k) for k in range(1, case.pairs + 1)))
        else:
            check.note("With too many paths to list, the longest and ten random ones are replayed.")
            drawn = (sorted(check.rng.sample(range(1, units + 1), min(case.pairs, units))) for _ in range(10))
            paths = [longest, *map(walk, drawn)]
        strategies = [path_to_strategy(dag, path) for path in paths]
        won = [backtest(values, case.history, strategy).value for strategy in strategies]
        for path, strategy, value in zip(paths, strategies, won, strict=True):
            check.equal("path weight", path_value(dag, path), value)
            back = strategy_to_path(dag, strategy)
            same = back == path if values.steps[0][1] == 1 else path_to_strategy(dag, back) == strategy
            check.require(same, f"the bid {strategy} does not lead back to its path")
        if complete:
            check.equal("best of all paths", max(won), case.best_safe.value)

    check.for_all(check.cases.graphable(check.cases.histories(slow=True)), statement)
