"""The learners for real markets: one that follows the price, and one that is paced to totals."""

from fractions import Fraction
from itertools import combinations, product

from graphs.lotteries import Choice, OnePath
from oracles import best_within_totals
from safebid.claims.harness.case import Case
from safebid.claims.harness.case_sources import found_cases, round_at
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.findings import OWN
from safebid.claims.own.learning import Squeezer
from safebid.claims.twins import trials
from safebid.claims.twins.adahedge import TrackerTwin
from safebid.claims.twins.auction import averages, safe_prices
from safebid.claims.twins.dag import ListedDag
from safebid.claims.twins.learners import Twins
from safebid.claims.twins.side_by_side import compare_lotteries
from safebid.learners import Paced, Tracker, Uniform, simulate
from uniform_price import Strategy, Valuation, backtest


@claim(
    OWN,
    "numeric",
    informative_if="the price moves, and the Tracker beats every fixed bid",
    least=2,
    general=False,
)
def regret_tracker(check: Check) -> None:
    """Under full information the Tracker is AdaHedge between its forecast's bid and AdaHedge over all paths.
    So its expected regret is at most the sum of their two bounds."""

    def beside_twin(case: Case) -> None:
        tracker = Tracker(
            case.values, case.pairs, case.rules, feedback="full", precision=0, seed=check.seed()
        )

        def favourite() -> list[int]:
            lottery = tracker.mixture().lottery
            assert isinstance(lottery, Choice) and isinstance(lottery.lotteries[0], OnePath)
            return lottery.lotteries[0].path

        twin, length = TrackerTwin(ListedDag.of(case), favourite), case.history.length
        compare_lotteries(check, tracker, twin, case.history.rounds)
        check.close("the bound", tracker.regret_bound(length), Twins(twin).bound(length, adaptive=False))

    check.note("The price steps slowly through the average values. The forecast itself is a heuristic.")
    values = Valuation([12, 9, 6, 3])
    steps = [round_at(values, 5, demand, 12) for demand in (4, 2, 1, 3, 4, 1)]
    for feedback in ("full", "price"):
        tracker = Tracker(values, 1, feedback=feedback, seed=check.seed())
        run = trials.play(check, "tracker", tracker, None, trials.synthetic(steps))
        check.require((run.bound is None) == (feedback == "price"), "a bound needs full information")
        if run.bound is not None:
            check.at_most("regret", trials.expected_regret(run), run.bound)
        check.informative(trials.expected_regret(run) < 0)
    with check.not_informative():
        check.for_all(check.cases.for_learners()[1:4], beside_twin, "learn --learner tracker")


@claim(OWN, "exact", informative_if="a total binds, and most of it is used", least=10, general=False)
def pacing(check: Check) -> None:
    """A paced learner bids safely, and passes neither its total of units nor its total budget, whatever the
    others bid. Its benchmark is the best safe bid that keeps to the same totals."""
    check.note("The adversary sees each bid in advance, and often makes the learner pay all of it.")

    def keeps_its_totals(case: Case) -> None:
        values, rules = case.values, case.rules
        units = check.rng.randint(1, 4 * values.units)
        budget = values.total(values.units) * Fraction(check.rng.randint(5, 30), 10)
        learner = Uniform(values, case.pairs, rules, seed=check.seed())
        paced = Paced(learner, total_units=units, total_budget=budget)
        run = simulate(paced, Squeezer(paced, check.rng), 16)
        won, highest = sum(step.outcome.units for step in run.steps), safe_prices(values, rules)
        check.at_most("units ÷ their total", Fraction(won, units), 1)
        check.at_most("payment ÷ the total budget", run.payment / budget, 1)
        pairs = (pair for step in run.steps for pair in step.strategy.by_demand())
        check.require(all(price <= highest[demand] for price, demand in pairs), "a paced bid is not safe")
        check.informative(2 * won > units or 2 * run.payment > budget)

    def benchmark_is_best(case: Case) -> None:
        unlimited = backtest(case.values, case.history, case.best_safe.strategy)
        replays = [backtest(case.values, case.history, bid) for bid in _safe_bids(case)]
        for units, budget in ((unlimited.units * 2 // 3, None), (None, unlimited.payment * 3 / 4)):
            found = best_within_totals(
                case.values, case.history, case.pairs, total_units=units, total_budget=budget
            )
            allowed = [each for each in replays if each.units <= (units or each.units)]
            allowed = [each for each in allowed if each.payment <= (budget or each.payment)]
            check.equal(
                "best value within the totals", found.value, max((each.value for each in allowed), default=0)
            )
            check.require(found.optimal, "the optimum of a small instance is not proven")
            check.informative(found.value < unlimited.value < 2 * found.value)

    check.for_all(check.cases.random_with_rules(20), keeps_its_totals, "learn --learner uniform")
    check.for_all(
        [case for case in found_cases() if case.values.units in (4, 5) and case.pairs <= 2], benchmark_is_best
    )


def _safe_bids(case: Case) -> list[Strategy]:
    """Every safe bid at competing prices. Any other wins the same as one of them, and pays no less."""
    average = averages(case.values)
    prices = sorted({price for auction in case.history.rounds for price, _ in auction.bids}, reverse=True)
    bids = (
        list(zip(*chosen, strict=True))
        for size in range(1, case.pairs + 1)
        for chosen in product(combinations(prices, size), combinations(range(1, len(average)), size))
    )
    return [Strategy.from_demands(bid) for bid in bids if all(price <= average[q] for price, q in bid)]
