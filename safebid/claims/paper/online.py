"""Learning against an oblivious adversary: Section 4.2."""

import math
import statistics
from fractions import Fraction
from itertools import product

import numpy as np

from bounds import TwoScenarios, bandit_bound, hedge_bound, two_scenarios
from oracles import best_safe
from safebid.claims.harness import trials
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.findings import Chart
from safebid.claims.harness.slow_twins import TOLERANCE, Experts, compare_with_hedge
from safebid.learners import Bandit, Hedge, RandomDraws, Run, simulate
from uniform_price import Round, Strategy, Valuation, backtest

# The mean of 8 normal draws lies below this many standard errors over theirs, 999 times in 1,000.
_RUNS, _STUDENT_T = 8, 4.785


@claim("Claims B.1–B.3", "numeric")
def hedge_equivalence(check: Check) -> None:
    """Weight pushing draws each path, and uses each edge, with the chance that Hedge with one expert for each
    path gives it."""
    check.note(
        f"Up to eight rounds on each instance, to {TOLERANCE:g}, with as many pairs as can be enumerated."
    )
    cases = check.cases.enumerable(check.cases.samples(20))
    check.for_all(cases, lambda case: compare_with_hedge(check, case), "learn --learner hedge")


def hedge_on(check: Check, case: Case) -> tuple[Run, float]:
    """Run Algorithm 1, and give the bound of Theorem 4.3 in the case's currency."""
    check.consider(case, "learn --learner hedge")
    run = simulate(Hedge(case.values, case.pairs, seed=check.seed()), case.history)
    pairs = min(case.pairs, case.values.units)
    bound = float(case.values.average(1)) * hedge_bound(case.values.units, pairs, run.rounds)
    return run, max(bound, TOLERANCE * float(run.best_fixed))  # with one unit, rounding error exceeds 0


def _against_the_leader(cheap: Round, dear: Round, length: int) -> list[Round]:
    """With one pair and v = [1, 0.9], each round favours the demand that is behind."""
    rounds, lead = [], 0
    for _ in range(length):
        rounds.append(cheap if lead > 0 else dear)
        lead += -9 if lead > 0 else 10
    return rounds


@claim("Theorem 4.3", "numeric")
def regret_full(check: Check) -> None:
    """Under full information, the expected regret of Algorithm 1 is at most M √(m T ln M ÷ 2)."""
    check.note("The expectation is exact: it comes from the edge marginals of each round.")
    for case in check.cases.users_history():
        run, bound = hedge_on(check, case)
        check.at_most("regret", trials.expected_regret(run), bound)
    length = 6_000 if check.thorough else 400
    for values, pairs in check.cases.built_in([(Valuation([1, 0.9, 0.8]), 2), (Valuation([1, 0.9]), 1)]):
        check.note("The histories switch once, alternate against the leader, or are random.")
        cheap, dear = trials.cheap_round(values), trials.dear_round(values)
        switching = [dear.repeated(length // 4), cheap.repeated(length * 3 // 4)]
        mixed = check.rng.choices([cheap, dear], k=length)
        for rounds in (switching, _against_the_leader(cheap, dear, length), mixed):
            run, bound = hedge_on(check, Case(values, trials.synthetic(rounds), pairs))
            check.at_most("regret", trials.expected_regret(run), bound)
            if rounds is switching:
                trials.against_uniform(check, run, bound)


@claim("Section 4.2", "numeric")
def bandit_unbiased(check: Check) -> None:
    """Averaged over the path drawn, the bandit estimate of every edge's weight is its true weight."""
    check.note("The average is taken over all paths, in each of up to eight rounds of learning.")

    def statement(case: Case) -> None:
        experts = Experts(case)
        learner = Bandit(case.values, experts.pairs, rate=0.2 / case.values.units**2, seed=0)
        for auction in experts.rounds:
            chances, (won, _) = experts.chances(learner.mixture()), experts.outcomes(auction)
            mean = np.tensordot(chances, list(map(learner.estimate, experts.paths, won)), 1)
            weights, real = experts.edge_weights(auction)
            check.at_most(
                "bias", float(abs(mean - weights)[real].max()), TOLERANCE * max(case.values.units // 50, 1)
            )
            learner.observe(experts.feedback(learner.propose(), auction, "bandit"))

    check.for_all(check.cases.enumerable(check.cases.samples(12)), statement, "learn --learner bandit")


@claim("Theorem 4.4", "statistical", general=False)
def regret_bandit(check: Check) -> None:
    """Under bandit feedback, the expected regret is at most m ln M ÷ η + η m T Σ w̄(e)², which grows as
    M² √(m³ T ln M)."""
    check.note(f"The figure is the upper end of a 99.9% confidence interval (Student's t, {_RUNS} runs).")
    settings = [(Valuation([1, 0.95]), 1, 500)] + [(Valuation([1, 0.95, 0.9]), 2, 12_000)] * check.thorough
    for values, pairs, length in settings:
        pool = trials.synthetic([trials.cheap_round(values, 9), trials.dear_round(values)])
        draws = RandomDraws(pool, seed=check.seed())
        history = trials.synthetic([draws.propose() for _ in range(length)])
        runs = [simulate(Bandit(values, pairs, seed=check.seed()), history) for _ in range(_RUNS)]
        for run in runs:
            trials.consider_run(check, run, "bandit")
        regrets = [trials.expected_regret(run) for run in runs]
        upper = statistics.mean(regrets) + _STUDENT_T * statistics.stdev(regrets) / math.sqrt(_RUNS)
        bound = bandit_bound(values.units, pairs, length)
        check.at_most("regret", upper, bound)
        trials.against_uniform(check, runs[0], bound)


def check_scenarios(check: Check, instance: TwoScenarios) -> None:
    """The Bayes regret rests on two costs. Get them from the oracle, on each scenario's mix of rounds."""
    values, units = instance.values, instance.values.units
    for scenario, right, wrong in ((1, units // 2, units), (2, units, units // 2)):
        dear, length = instance.dear_chance(scenario).as_integer_ratio()
        history = trials.synthetic([instance.dear.repeated(dear), instance.cheap.repeated(length - dear)])
        check.consider(Case(values, history, 1))
        best = best_safe(values, history, 1)
        check.require(
            best.strategy.demands == (right,), f"the best demand in scenario {scenario} is not {right}"
        )
        mistaken = backtest(values, history, Strategy([(values.average(wrong), wrong)])).value
        check.equal("cost of a mistake", (best.value - mistaken) / length, instance.mistake_cost(scenario))


def growth(sizes: list[int], figures: list[float]) -> float:
    """The exponent of a power law through the points."""
    return float(np.polyfit(np.log(sizes), np.log(figures), 1)[0])


@claim("Theorem 4.5", "numeric", general=False)
def regret_lower(check: Check) -> None:
    """On two scenarios that are hard to tell apart, every learner's expected regret is at least
    M √T ÷ (36.2 √e)."""
    check.note("No learner beats the Bayes-optimal one, whose regret is summed over the binomial counts.")
    horizons, sizes = [250, 1_000, 4_000, 16_000] + [256_000] * check.thorough, [2, 10, 50, 250]
    instances = [two_scenarios(10, horizon) for horizon in horizons] + [
        two_scenarios(m, 1_000) for m in sizes
    ]
    regrets = [instance.bayes_regret() for instance in instances]
    for instance, regret in zip(instances, regrets, strict=True):
        check.consider(Case(instance.values, trials.synthetic([instance.dear, instance.cheap]), 1))
        stated = instance.values.units * math.sqrt(instance.horizon / math.e) / 36.21
        check.at_least("Bayes regret", regret, stated)
        check_scenarios(check, instance)
    over_time = regrets[: len(horizons)]
    check.at_most("distance of the exponent in T from 1/2", abs(growth(horizons, over_time) - 0.5), 0.02)
    check.at_most(
        "distance of the exponent in M from 1", abs(growth(sizes, regrets[len(horizons) :]) - 1), 0.02
    )
    short = two_scenarios(4, 8)
    check.at_most(
        "error against listing all 8-round histories", abs(short.bayes_regret() - _listed(short)), TOLERANCE
    )
    stated_line = [instance.paper_bound for instance in instances[: len(horizons)]]
    lines = {"Bayes-optimal learner": (horizons, over_time), "the paper's bound": (horizons, stated_line)}
    check.chart = Chart("rounds T", "expected regret at M = 10", dict(lines), ("log", "log"))


def _listed(instance: TwoScenarios) -> float:
    """The Bayes regret from every sequence of dear and cheap rounds, in exact arithmetic."""
    regret = Fraction(0)
    for seen in range(instance.horizon):
        for past in product((True, False), repeat=seen):
            risks = (
                math.prod(chance if dear else 1 - chance for dear in past) * instance.mistake_cost(scenario)
                for scenario in (1, 2)
                for chance in [instance.dear_chance(scenario)]
            )
            regret += min(risks) / 2
    return float(regret)
