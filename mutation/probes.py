"""What "a result" means: the public outputs of the code in scope, on seeded instances.

A probe judges nothing. It lists results, and a mutant changes one if the list differs. Which of several
equally good bids an oracle returns is no result; the value that it wins and the rules that it keeps are.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import astuple
from fractions import Fraction
from functools import partial
from itertools import product
from random import Random
from typing import Any, TypeAlias

import bounds
import graphs
import oracles
from bounds import regret
from mutation import core_probes
from mutation.instances import Problem, dated_market, problems, some_bid
from safebid import learners
from uniform_price import (
    History,
    Round,
    Rules,
    Valuation,
    backtest,
    breaking_round,
    classify,
    clear,
    clear_market,
)

Results: TypeAlias = Iterator[Any]


def clearing() -> Results:
    rng = Random(1)
    for values, history, _ in problems(1, 120, units=7, rounds=4):
        bids, rules = [some_bid(rng, values, history.rules) for _ in range(3)], history.rules
        for bid in bids:
            replay = backtest(values, history, bid)
            yield [astuple(outcome) for outcome in replay.outcomes]
            yield (
                replay.value,
                replay.payment,
                replay.units,
                replay.roi,
                replay.violations,
                replay.over_budget,
            )
            yield replay.safe, classify(values, bid, rules)
            if witness := breaking_round(values, bid, rules):
                outcome = clear(values, witness, bid, rules)
                yield outcome.surplus(rules) < 0 or outcome.over_budget(rules)
        yield [astuple(outcome) for outcome in clear_market([values] * 3, bids, rng.randint(1, 16))]


def _solution(problem: Problem, found: oracles.Solution) -> Any:
    replay = backtest(problem[0], problem[1], found.strategy)
    fits = len(found.strategy) <= found.pairs
    return found.value, found.optimal, found.bound, found.gap, fits, replay.value, replay.over_budget


def per_round_optima(method: str, number: int, units: int, rounds: int, scale: Fraction | int = 1) -> Results:
    for problem in problems(units, number, units, rounds, scale):
        for oracle in (oracles.best_safe, oracles.best_feasible):
            found = oracle(*problem, method=method)
            yield _solution(problem, found), backtest(*problem[:2], found.strategy).violations
            yield [(each.value, len(each.strategy)) for each in found.by_pairs]
        yield oracles.upper_bound(*problem[:2])


def cumulative_optima(method: str, number: int, units: int, rounds: int) -> Results:
    for index, problem in enumerate(problems(3, number, units, rounds)):
        budget = oracles.upper_bound(*problem[:2]) / (3 + index % 3)
        limits: Any = ({}, {"window": 2}, {"window": 4}, {"total_budget": budget})[index % 4]
        yield _solution(problem, oracles.best_cumulative(*problem, method=method, **limits))
        if method == "ilp":
            yield float(oracles.lp_bound(*problem, kind="cumulative", **limits))


def relaxations() -> Results:
    for problem in problems(4, 10, units=5, rounds=5):
        yield [float(oracles.lp_bound(*problem, kind=kind)) for kind in ("safe", "feasible", "cumulative")]
    for problem in problems(5, 3, units=4, rounds=6):
        ladder = oracles.ladder(*problem)
        yield [rung.value for rung in ladder.rungs().values()], ladder.optimal, ladder.upper_bound


def optima_within_totals(number: int, units: int) -> Results:
    for index, problem in enumerate(problems(6, number, units, rounds=6)):
        free = backtest(*problem[:2], oracles.best_safe(*problem).strategy)
        most, budget = free.units * 2 // 3 if index % 3 else None, free.payment / 2 if index % 3 < 2 else None
        yield _solution(problem, oracles.best_within_totals(*problem, total_units=most, total_budget=budget))


def explicit_graphs() -> Results:
    yield [(graphs.count_paths(*size), graphs.count_edges(*size)) for size in product(range(1, 9), repeat=2)]
    in_tonnes = History([Round("9x500,4x1000", 2000), Round("5x1500", 1500)], rules=Rules(lot=500))
    for problem in [(Valuation("8x1000,3x1500"), in_tonnes, 2), *problems(7, 20, units=5, rounds=3)]:
        dag = graphs.strategy_dag(*problem)
        yield list(dag.nodes.data()), list(dag.edges.data()), dag.graph
        yield [graphs.path_value(dag, graphs.longest_path(dag, pairs)) for pairs in (None, 1, 2)]
        bids = [graphs.path_to_strategy(dag, path) for path in graphs.all_paths(dag)]
        yield [str(bid) for bid in bids]


def _run(run: learners.Run) -> Results:
    yield [(str(step.strategy), step.expected) for step in run.steps]
    yield list(run.to_dict().values()), run.per_round_bound, run.within_totals and run.within_totals.value


def path_learners(kind: Callable[..., learners.Learner], *settings: dict[str, Any]) -> Results:
    shifts: list[dict[str, Any]] = [{"window": 3}, {"window": math.inf}, {"period": 4}]
    options = [{}, {}, *settings, *shifts, {"precision": "1/4"}]
    for (values, history, pairs), chosen in zip(problems(8, len(options), 8, 14), options, strict=True):
        learner = kind(values, pairs, seed=1, **chosen)
        run = learners.simulate(learner, history)
        yield from _run(run)
        yield tuple(run.regret_curve(3)), run.alpha_regret(), run.alpha_regret("safe", pairs + 1)
        yield learner.regret_bound(50, adaptive=True), learners.simulate(learner, history, 3).bound
        if mixture := learner.mixture():
            yield (
                mixture.marginals.tolist(),
                mixture.probability([1]),
                mixture.probability([mixture.nodes.size]),
            )


def context_learners() -> Results:
    both = (learners.StochasticContexts, learners.AdversarialContexts)
    options: list[dict[str, Any]] = [{}, {"rate": 0.2}, {"precision": "1/3"}]
    for (values, history, pairs), (kind, chosen) in zip(
        problems(9, 6, 7, 14), product(both, options), strict=True
    ):
        contexts = [values, Valuation([(value + 3, units) for value, units in values.steps])]
        drawn = learners.draw_contexts(contexts, history.length, seed=2)
        for order in (drawn, list(drawn)):
            yield from _run(
                learners.simulate(kind(contexts, pairs, seed=1, **chosen), history, contexts=order)
            )


def games() -> Results:
    values = Valuation([9, 7, 4, 3])
    for run in learners.simulate_market([learners.Hedge(values, 2, seed=seed) for seed in (1, 2)], 5, 20):
        yield from _run(run)
    for kind in (learners.Hedge, learners.Bandit, learners.Exp3P):
        yield from _run(learners.simulate(kind(values, 2, seed=1), learners.AdaptiveRival(values), 20))
    scenarios, epochs = bounds.two_scenarios(4, 20), bounds.context_scenarios(2, 20, 2)
    yield from _run(learners.simulate(learners.Hedge(scenarios.values, 1, seed=1), scenarios))
    yield from _run(learners.simulate(learners.AdversarialContexts(epochs.contexts, 1, seed=1), epochs))
    many = Valuation([(9, 40_000), (5, 60_000)])
    yield from _run(learners.simulate(learners.AdaHedge(many, 2, seed=1), dated_market(1, 3)[0]))


def tracking() -> Results:
    values, (history, reference) = Valuation([(95, 10), (70, 15), (40, 25)]), dated_market(10, 40)
    options: list[dict[str, Any]] = [{}, {"reference": reference}, {"feedback": "full"}]
    for chosen in options:
        tracker = learners.Tracker(values, 2, seed=1, **chosen)
        yield from _run(learners.simulate(tracker, history))
        yield [array.tolist() for array in tracker.forecast() or ()]
    changing = [values, Valuation([(80, 20), (60, 20)])] * 20
    yield from _run(
        learners.simulate(learners.Tracker(values, 2, feedback="full", seed=1), history, contexts=changing)
    )


def pacing() -> Results:
    history, reference = dated_market(12, 12)
    changing = [Valuation([(95, 10), (70, 15)]), Valuation([(80, 20), (60, 20)])] * 6
    tracker = learners.Tracker(changing[0], 2, reference=reference, seed=1)
    yield from _run(learners.simulate(learners.Paced(tracker, total_units=150), history, contexts=changing))
    for index, (values, history, pairs) in enumerate(problems(11, 12, units=12, rounds=8)):
        units = values.units * history.length // (3 + index) if index % 3 else None
        budget = values.total(values.units) * history.length / (3 + index) if index % 3 < 2 else None
        learner = learners.Paced(
            learners.Hedge(values, pairs, seed=1), total_units=units, total_budget=budget
        )
        yield from _run(learners.simulate(learner, history))


def regret_bounds() -> Results:
    for size in product((1, 2, 5, 12), (1, 3, 7), (1, 10, 5_000)):
        yield regret.hedge_rate(*size), regret.hedge_bound(*size), regret.hedge_bound(*size, doubling=True)
        yield regret.hedge_bound_at(*size, 0), regret.hedge_bound_at(*size, 0.3), regret.adahedge_bound(*size)
        yield regret.bandit_rate(*size), regret.bandit_bound(*size), regret.exp3p_bound(*size)
        yield astuple(regret.exp3p_tuning(*size)), astuple(regret.exp3p_tuning(*size, 1))
        yield regret.stochastic_contexts_rate(*size), regret.stochastic_contexts_bound(*size)
        yield regret.adversarial_contexts_bound(*size, 3)
    for units, horizon, delta in product((2, 6), (1, 30, 300), (None, "1/5")):
        two = bounds.two_scenarios(units, horizon, delta=delta, scale=3)
        yield two.values.steps, two.dear.bids, two.cheap.bids, two.delta, two.paper_bound, two.bayes_regret()
    epochs, trap = bounds.context_scenarios(4, 60, 3), bounds.cumulative_trap(50, "1/10")
    yield epochs.horizon, epochs.paper_bound, epochs.bayes_regret(), [each.steps for each in epochs.contexts]
    yield [(auction.bids, auction.supply, auction.repeat) for auction in trap.history.rounds]


_TUNINGS: list[dict[str, Any]] = [{"doubling": True}, {"horizon": 9}, {"horizon": 10**5}, {"rate": 0.05}]

PROBES: dict[str, Callable[[], Results]] = {
    "clearing": clearing,
    "fast optima": partial(per_round_optima, "fast", 150, 9, 5),
    "fast optima of many units": partial(per_round_optima, "fast", 2, 700, 6),
    "fast optima of long numbers": partial(per_round_optima, "fast", 6, 50, 6, Fraction(10**21, 7)),
    "networkx optima": partial(per_round_optima, "networkx", 30, 6, 4),
    "brute-force optima": partial(per_round_optima, "brute", 20, 4, 3),
    "integer programs": partial(per_round_optima, "ilp", 15, 6, 5),
    "cumulative programs": partial(cumulative_optima, "ilp", 32, 7, 7),
    "cumulative brute force": partial(cumulative_optima, "brute", 16, 3, 4),
    "relaxations": relaxations,
    "totals": partial(optima_within_totals, 18, 7),
    "totals of many units": partial(optima_within_totals, 1, 130),
    "explicit graphs": explicit_graphs,
    "formats": core_probes.formats,
    "fast optima in each format": partial(core_probes.optima, "fast", 96, 8, 5),
    "programs in each format": partial(core_probes.optima, "ilp", 12, 4, 3),
    "graphs in each format": partial(core_probes.optima, "networkx", 12, 3, 3),
    "brute force in each format": partial(core_probes.optima, "brute", 12, 3, 3),
    "ranked paths": core_probes.ranked_paths,
    "users' models": core_probes.users_models,
    "worst ratios": core_probes.worst_ratios,
    "markets": core_probes.markets,
    "UnitBandit": partial(path_learners, learners.UnitBandit),
    "CensoredBandit": partial(path_learners, learners.CensoredBandit),
    "Hedge": partial(path_learners, learners.Hedge, *_TUNINGS, {"rate": 40}, {"rate": 400}, {"rate": 0}),
    "Bandit": partial(path_learners, learners.Bandit, *_TUNINGS),
    "Exp3P": partial(path_learners, learners.Exp3P, *_TUNINGS, {"exploration": 0.2, "bonus": 0.1}),
    "AdaHedge": partial(path_learners, learners.AdaHedge),
    "PriceLearner": partial(path_learners, learners.PriceLearner),
    "FollowTheLeader": partial(path_learners, learners.FollowTheLeader),
    "Uniform": partial(path_learners, learners.Uniform),
    "contexts": context_learners,
    "games": games,
    "tracking": tracking,
    "pacing": pacing,
    "regret bounds": regret_bounds,
}
