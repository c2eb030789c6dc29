"""Richer classes of strategies: Section 5 and Appendices C, D and F.2."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from bounds import HardInstance, hard_instance, restriction, richness, sub_strategies
from oracles import best_safe
from safebid.claims.harness import trials
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check, ratio
from safebid.claims.harness.claim import claim
from safebid.claims.harness.findings import Chart
from safebid.claims.paper.online import hedge_on
from safebid.learners import Run
from uniform_price import Strategy, backtest, classify, clear, limits

_DELTAS = [Fraction(1, n) for n in (2, 4, 10, 30, 100)]


@claim("Corollary 5.2", "numeric")
def approximate_regret(check: Check) -> None:
    """Algorithm 1 wins at least α times the optimum of a richer class, less its regret bound. Here α is 1/2
    for feasible bids, m/m' for safe bids with m' pairs, and m/2m' for both."""
    check.note("The richer optimum is exact, and so is the learner's expected value.")

    def within_the_bound(case: Case) -> tuple[Run, float]:
        run, bound = hedge_on(check, case)
        for rival, more in (("feasible", 0), ("safe", 1), ("feasible", 1)):
            check.at_most("α-regret", run.alpha_regret(rival, case.pairs + more), bound)
        return run, bound

    for case in check.cases.users_history():
        within_the_bound(case)
    for hard in check.cases.built_in([hard_instance("safety", 1, delta="1/4")]):
        case = Case(
            hard.values, trials.synthetic(hard.history.rounds * (2_000 if check.thorough else 200)), 1
        )
        run, bound = within_the_bound(case)
        idle = float(case.best_feasible.value / 2) - trials.uniform_value(run)
        check.at_least("uniform play's α-regret, against the bound,", idle, bound)
        check.note(trials.LONG_ENOUGH)


def _hard(check: Check, kind: str, sizes: list[tuple[int, int]]) -> Iterator[HardInstance]:
    """The hard instances, each with its closed forms checked against the general oracles."""
    larger = [(m, m if kind == "safety" else m + 7) for m in (6, 12)] if check.thorough else []
    for pairs, rivals in check.cases.built_in(sizes + larger):
        for delta in _DELTAS:
            hard = hard_instance(kind, pairs, rivals, delta=delta)
            check.consider(Case(hard.values, hard.history, rivals), f"solve --class {hard.rival}")
            yield hard
            check.equal("richer optimum against its closed form", hard.solved.rival.value, hard.rival_value)
            check.equal(
                "one-pair optimum against its closed form",
                hard.solved.own.by_pairs[0].value,
                hard.one_pair_value,
            )


def _tight(check: Check, kind: str, sizes: list[tuple[int, int]], factor: int) -> None:
    lines: dict[str, tuple[list[float], list[float]]] = {}
    for hard in _hard(check, kind, sizes):
        limit = Fraction(factor * hard.rival_pairs, hard.pairs)
        check.at_least("hard instance's ratio, against its limit − δ,", hard.ratio, limit - hard.delta)
        deltas, shares = lines.setdefault(f"m = {hard.pairs}, m' = {hard.rival_pairs}", ([], []))
        deltas.append(float(hard.delta))
        shares.append(float(hard.ratio / limit))
    if lines:
        check.chart = Chart("δ", "ratio ÷ its limit", dict(lines), ("log", "linear"))


def _more_pairs(case: Case) -> Iterator[tuple[int, int]]:
    return combinations(range(1, case.pairs + 1), 2)


@claim("Theorem 5.3", "exhaustive")
def richness_safety(check: Check) -> None:
    """The best RoI-feasible bid wins at most twice as much as the best safe bid with as many pairs, and for
    every δ some instance reaches 2 − δ."""

    def statement(case: Case) -> None:
        for feasible, safe in zip(case.feasible[1:], case.safe[1:], strict=True):
            check.at_most("feasible ÷ safe", ratio(feasible, safe), 2)

    check.for_all(check.cases.histories(), statement)
    _tight(check, "safety", [(1, 1), (2, 2), (5, 5)], 2)


@claim("Theorem 5.4", "exhaustive")
def richness_pairs(check: Check) -> None:
    """Safe bids with m' pairs win at most m'/m times as much as those with m, and for every δ some instance
    reaches m'/m − δ."""

    def statement(case: Case) -> None:
        safe = case.safe
        for few, many in _more_pairs(case):
            check.at_most("ratio", ratio(safe[many], safe[few]), Fraction(many, few))

    check.for_all(check.cases.histories(), statement)
    _tight(check, "pairs", [(1, 4), (2, 3), (3, 8)], 1)


@claim("Theorem 5.5", "exhaustive")
def richness_both(check: Check) -> None:
    """Feasible bids with m' pairs win at most 2m'/m times as much as safe bids with m, and for every δ some
    instance reaches 2m'/m − δ."""

    def statement(case: Case) -> None:
        safe, feasible = case.safe, case.feasible
        for few, many in _more_pairs(case):
            check.at_most("ratio", ratio(feasible[many], safe[few]), Fraction(2 * many, few))

    check.for_all(check.cases.histories(), statement)
    _tight(check, "both", [(1, 2), (2, 3), (4, 10)], 2)


@claim("Lemmas 5.6, C.1", "exhaustive")
def max_of_pairs(check: Check) -> None:
    """In any round, a bid wins as much as the best of its pairs would alone, each at its total demand."""

    def statement(case: Case) -> None:
        strategies = [strategy for strategy in check.cases.bids(case) if len(strategy) > 1]
        corners = sorted({pair for strategy in strategies for pair in strategy.by_demand()})
        singles = [Strategy([pair]) for pair in corners]
        parts = [[corners.index(pair) for pair in strategy.by_demand()] for strategy in strategies]
        for auction in case.history.rounds:
            alone = [clear(case.values, auction, single).value for single in singles]
            for strategy, own in zip(strategies, parts, strict=True):
                check.consider_bid(strategy)
                check.equal("value", clear(case.values, auction, strategy).value, max(alone[i] for i in own))

    check.for_all(check.cases.auctions(), statement)


@claim("Lemmas 5.7, 5.8, C.3", "exhaustive")
def restricted_class(check: Check) -> None:
    """Keep each demand of the best feasible bid, or lower it to the most that it won when cut short, and bid
    w_Q for it. One of those safe bids wins at least half as much."""

    def statement(case: Case) -> None:
        values, history, best = case.values, case.history, case.best_feasible
        limits.STRATEGIES.check(2 ** len(best.strategy) * len(history.rounds), "ask for fewer pairs")
        won = [outcome.units for outcome in backtest(values, history, best.strategy).outcomes]
        restricted = restriction.restricted_class(values, history, best.strategy)
        replays = [backtest(values, history, strategy) for strategy in restricted]
        check.at_most("feasible ÷ restricted", ratio(best.value, max(replay.value for replay in replays)), 2)
        check.require(all(replay.safe for replay in replays), "a restricted bid is not safe")
        for auction, units in zip(history.rounds, won, strict=True):
            # Lemma C.3, from which the two bounds of Lemma 5.7 are sums.
            demand = min((demand for demand in best.strategy.demands if demand >= units), default=0)
            partial = max((other for other in won if units <= other < demand), default=units)
            for asked in {1, (units + 1) // 2, units, partial} if units else ():
                alone = clear(values, auction, Strategy([(values.average(asked), asked)])).units
                check.at_least("units won by the safe pair (w_q, q)", alone, min(asked, units))

    check.for_all(check.cases.histories(), statement, "solve --class feasible")


@claim("Theorem C.4", "exhaustive")
def richness_feasible(check: Check) -> None:
    """Feasible bids with m' pairs win at most m'/m times as much as those with m, and that is tight. Keeping
    only some pairs of a feasible or safe bid leaves it feasible or safe."""
    check.note("Covers Algorithm 2, Lemmas C.5 and C.6, and Corollary D.5.")

    def statement(case: Case) -> None:
        values, feasible = case.values, case.feasible
        for few, many in _more_pairs(case):
            check.at_most("ratio", ratio(feasible[many], feasible[few]), Fraction(many, few))
        parent = case.best_feasible.strategy
        for kept in sorted({1, len(parent) - 1} & set(range(1, len(parent)))):
            replays = [backtest(values, case.history, part) for part in sub_strategies(parent, kept)]
            check.require(
                not any(replay.violations for replay in replays), "part of a feasible bid is infeasible"
            )
            share = ratio(max(replay.value for replay in replays), case.best_feasible.value)
            check.at_least("share that the best part keeps", share, Fraction(kept, len(parent)))
            parts = sub_strategies(case.best_safe.strategy, kept)
            check.require(
                all(classify(values, part) != "overbid" for part in parts), "part of a safe bid is unsafe"
            )

    check.for_all(check.cases.histories(), statement, "solve --class feasible")
    for hard in _hard(check, "pairs", [(1, 4), (2, 3)]):
        found = richness(hard.values, hard.history, hard.pairs, rival_pairs=hard.rival_pairs, kind="feasible")
        limit = Fraction(hard.rival_pairs, hard.pairs) - hard.delta
        check.at_least("hard instance's ratio, against its limit − δ,", found.ratio or 0, limit)


@claim("Appendix F.2", "exhaustive")
def upper_bound(check: Check) -> None:
    """The best single safe pair of each round, summed over the rounds, bounds every feasible bid. A safe bid
    with M pairs attains it."""

    def statement(case: Case) -> None:
        check.at_most("feasible ÷ bound", ratio(case.best_feasible.value, case.upper_bound), 1)
        enough = min(case.values.units, len(case.history.rounds))  # one pair for each round does as well as M
        if enough <= limits.PAIRS.most:
            best = case.best_safe if enough <= case.pairs else best_safe(case.values, case.history, enough)
            check.equal("safe optimum with M pairs", best.value, case.upper_bound)

    check.for_all(check.cases.histories(), statement)
