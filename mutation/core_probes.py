"""The probes of other formats, a cost of capital, worst ratios and markets."""

from collections.abc import Iterator
from dataclasses import astuple
from itertools import cycle, islice, product
from random import Random
from typing import Any

import bounds
import graphs
import oracles
from mutation.instances import Problem, problems, some_bid
from uniform_price import Rules, backtest, classify, clear_market
from uniform_price.formats import BUILT_IN


def under_other_rules(seed: int, number: int, units: int, rounds: int) -> Iterator[Problem]:
    """The usual problems, in each format in turn, and some with a reserve or a cost of capital."""
    settings = cycle(product((0, "1/2", 0, 1), BUILT_IN))
    for place, ((values, history, pairs), (cost, pricing)) in enumerate(
        zip(problems(seed, number, units, rounds), settings, strict=False)
    ):
        reserve = values.average(1) / 3 if place % 5 < 2 else 0
        rules = history.rules.replace(pricing=pricing, reserve=reserve, cost_of_capital=cost)
        yield values, history.replace(rules=rules), pairs


def formats() -> Iterator[Any]:
    rng = Random(2)
    for values, history, _ in under_other_rules(13, 120, 7, 4):
        bids = [some_bid(rng, values, history.rules) for _ in range(3)]
        for bid in bids:
            replay = backtest(values, history, bid)
            yield [(*astuple(each), each.payment) for each in replay.outcomes], replay.utility
            yield classify(values, bid, history.rules)
        yield [each.payment for each in clear_market([values] * 3, bids, rng.randint(1, 16), history.rules)]


def optima(method: str, number: int, units: int, rounds: int) -> Iterator[Any]:
    for problem in under_other_rules(14, number, units, rounds):
        for oracle in (oracles.best_safe, oracles.best_feasible):
            found = oracle(*problem, method=method)
            yield found.utility, found.optimal, found.bound, backtest(*problem[:2], found).violations
        yield oracles.upper_bound(*problem[:2])


def ranked_paths() -> Iterator[Any]:
    for values, history, pairs in under_other_rules(15, 24, 4, 3):
        if history.rules.format.uniform:
            dag = graphs.strategy_dag(values, history, pairs, kind="feasible")
            for weight in ("weight", "payment"):
                best = graphs.heaviest_paths(dag, 6, weight=weight)
                yield [graphs.path_value(dag, path, weight=weight) for path in best]


def users_models() -> Iterator[Any]:
    for problem in under_other_rules(16, 9, 4, 3):
        program = oracles.integer_program(*problem, kind="cumulative", total_budget=40)
        yield round(program.duals().objective, 4), list(program.rows())


def worst_ratios() -> Iterator[Any]:
    for units, pairs, rival in product((2, 5, 9, 30), (1, 2, 3), ("feasible", "safe", "bound")):
        worst = bounds.worst_ratio(units, pairs, rival, time_limit=None)
        yield worst.ratio, worst.bound, worst.instance().ratio
    yield bounds.worst_ratio(40, 1, "safe", 6).ratio, bounds.fewest_units("3/2", 2)


def markets() -> Iterator[Any]:
    drawn = (problem[0] for problem in problems(17, 90, 3, 1))
    for place, pricing in zip(range(30), cycle(BUILT_IN)):
        buyers, supply = list(islice(drawn, 2 + place % 2)), 1 + place % 6
        rules = [Rules(pricing=pricing, roi=f"{buyer * (place % 2)}/4") for buyer in range(len(buyers))]
        yield oracles.equilibrium(buyers, supply, rules).to_dict()
        game = oracles.market_game(buyers[:2], supply, 1, Rules(pricing=pricing, cost_of_capital=place % 2))
        yield game.equilibria, sorted(game.graph.edges), game.price_range()
        yield [game.correlated("revenue", best=best).value for best in (True, False)]
    yield bounds.anarchy_market(5).to_dict()
