"""The slow oracles that check the fast one: the networkx graph, and trying every strategy."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from math import comb

from graphs import explicit
from oracles.candidates import candidate_prices
from oracles.problem import Problem
from uniform_price import Outcome, Strategy, clear, limits, literal


def by_networkx(problem: Problem) -> list[tuple[Strategy, Fraction]]:
    """The longest paths of the paper's graph, for 1, 2, … pairs."""
    explicit.check_size(problem.values, problem.pairs, problem.rules)
    cap = _searched_cap(problem) if problem.kind == "feasible" else None
    dag = explicit.strategy_dag(problem.values, problem.history, problem.pairs, problem.rules, cap=cap)
    best = []
    for path in explicit.longest_paths(dag):
        value = explicit.path_value(dag, path)
        best.append((explicit.path_to_strategy(dag, path) if value else Strategy(), value))
    return best + best[-1:] * (problem.pairs - len(best))


def _searched_cap(problem: Problem) -> Callable[[int], Fraction]:
    """The feasible cap by its definition: replay the single pair, and find the highest price that passes."""
    values, rules, rounds = problem.values, problem.rules, problem.history.rounds
    limits.LITERAL_STEPS.check(100 * problem.lots * len(rounds), "use the fast method")
    prices = [Fraction(0), *candidate_prices(problem)]

    first_bad = len(prices)

    def cap(demand: int) -> Fraction:
        nonlocal first_bad

        def breaks(price: Fraction) -> bool:
            pair = Strategy([(price, demand)])
            outcomes = (clear(values, auction, pair, rules) for auction in rounds)
            return any(outcome.surplus(rules) < 0 or outcome.over_budget(rules) for outcome in outcomes)

        # The answer for the demand before is often right again, and two replays confirm it.
        if breaks(prices[first_bad - 1]) or (first_bad < len(prices) and not breaks(prices[first_bad])):
            first_bad = bisect_left(prices, True, key=breaks)
        return prices[first_bad - 1]

    return cap


def by_brute_force(problem: Problem) -> list[tuple[Strategy, Fraction]]:
    """Clear every strategy unit by unit, and keep the best of the class for 1, 2, … pairs."""
    values, rules, rounds = problem.values, problem.rules, problem.history.rounds
    lots = problem.lots
    prices = None if problem.kind == "safe" else candidate_prices(problem)[::-1]
    sizes = range(1, min(problem.pairs, lots) + 1)
    number = sum(comb(lots, size) * (1 if prices is None else comb(len(prices), size)) for size in sizes)
    way_out = "use a larger lot, fewer pairs or another method"
    limits.STRATEGIES.check(number, way_out)
    work = sum(auction.supply for auction in rounds) + (problem.history.length if problem.window else 0)
    limits.LITERAL_STEPS.check(max(number, 20) * work, way_out)
    marginal = values.expand()
    competing = [literal.unit_bids(auction, rules) for auction in rounds]
    best = [(Strategy(), Fraction(0))]
    for size in sizes:
        best.append(best[-1])
        for strategy in _strategies(problem, size, prices):
            outcomes = [literal.clear_units(marginal, bids, strategy) for bids in competing]
            value = sum((a.repeat * o.value for a, o in zip(rounds, outcomes, strict=True)), Fraction(0))
            if value > best[-1][1] and (problem.kind == "safe" or _keeps_rules(problem, outcomes)):
                best[-1] = (strategy, value)
    return best[1:] + best[-1:] * (problem.pairs - len(sizes))


def _strategies(problem: Problem, size: int, prices: list[Fraction] | None) -> Iterator[Strategy]:
    safe = literal.safe_prices(problem.values, problem.rules)
    for demands in combinations(safe, size):
        for chosen in (
            [[safe[demand] for demand in demands]] if prices is None else combinations(prices, size)
        ):
            yield Strategy.from_demands(zip(chosen, demands, strict=True))


def _keeps_rules(problem: Problem, outcomes: list[Outcome]) -> bool:
    rules = problem.rules
    repeats = [auction.repeat for auction in problem.history.rounds]
    paid = [outcome.units * outcome.price for outcome in outcomes]
    surplus = [outcome.value - (1 + rules.roi) * cost for outcome, cost in zip(outcomes, paid, strict=True)]
    if rules.budget is not None and max(paid) > rules.budget:
        return False
    spent = sum(times * cost for times, cost in zip(repeats, paid, strict=True))
    if problem.total_budget is not None and spent > problem.total_budget:
        return False
    if problem.kind == "feasible":
        return min(surplus) >= 0
    if problem.window is None:
        return sum(times * each for times, each in zip(repeats, surplus, strict=True)) >= 0
    daily = [each for times, each in zip(repeats, surplus, strict=True) for _ in range(times)]
    return all(sum(daily[max(end - problem.window, 0) : end]) >= 0 for end in range(1, len(daily) + 1))
