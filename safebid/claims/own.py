"""This project's own results. docs/own-results.md proves them."""

import math
from fractions import Fraction
from itertools import pairwise

from bounds import harmonic_bound, worst_case
from oracles import best_feasible
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check, ratio
from safebid.claims.harness.claim import claim
from safebid.claims.harness.findings import OWN
from safebid.claims.harness.slow_twins import averages
from safebid.claims.paper.model import check_safety
from safebid.learners import AdaHedge, Adversary, Learner, Run, Uniform, simulate
from uniform_price import Round, Rules, Strategy, Valuation, backtest, limits


@claim(OWN, "exhaustive")
def feasible_dag(check: Check) -> None:
    """A bid is RoI-feasible if and only if each of its pairs is on its own. So the longest path under the
    feasible price cap is the exact feasible optimum."""

    def statement(case: Case) -> None:
        slow = best_feasible(case.values, case.history, case.pairs, method=check.cases.slow_method)
        for fast, twin in zip(case.best_feasible.by_pairs, slow.by_pairs, strict=True):
            check.equal("optimum", fast.value, twin.value)
        replay = backtest(case.values, case.history, case.best_feasible.strategy)
        check.equal("replayed value", replay.value, case.best_feasible.value)
        check.equal("rounds that break the rules", replay.violations + replay.over_budget, 0)

    cases = check.cases.histories(slow=True) + check.cases.with_rules(30)
    check.for_all(check.cases.searchable(cases), statement, "solve --class feasible")


@claim(OWN, "exhaustive")
def concave(check: Check) -> None:
    """Each further pair adds no more than the one before, to the safe and to the feasible optimum."""

    def statement(case: Case) -> None:
        for optima in (case.safe, case.feasible):
            gains = [after - before for before, after in pairwise(optima)]
            for earlier, later in pairwise(gains):
                if earlier or later:
                    check.at_most("gain ÷ the gain before", ratio(later, earlier), 1)
            check.at_least("least gain", min(gains), 0)

    check.for_all(check.cases.histories() + check.cases.with_rules(80), statement)
    check.feature("gain ÷ the gain before")


@claim(OWN, "exhaustive")
def budget_cap(check: Check) -> None:
    """A bid keeps its RoI and a per-auction budget B against all competing bids if and only if no pair's
    price exceeds the lesser of w_Q and B ÷ Q."""
    check.note("Each case gets budgets of 40% and 70% of its whole value.")

    def statement(case: Case) -> None:
        budget = case.rules.budget or Fraction(0)
        limit = {demand: min(w, budget / demand) for demand, w in enumerate(averages(case.values)) if demand}
        check_safety(check, case, limit)

    shares = (Fraction(2, 5), Fraction(7, 10))
    budgeted = (
        case.under(Rules(budget=share * case.values.total(case.values.units)))
        for case in check.cases.auctions()
        for share in shares
    )
    check.for_all(budgeted, statement)
    check.feature("largest payment ÷ budget")


@claim(OWN, "exhaustive")
def harmonic(check: Check) -> None:
    """With ties won, the per-round bound is at most Σ v_q ÷ W_q ≤ 1 + ln M times the best single safe pair.
    So an instance on which m pairs win nearly m times as much as one needs exponentially many units."""

    def statement(case: Case) -> None:
        found, most = ratio(case.upper_bound, case.safe[1]), 1 + math.log(case.values.units)
        if case.values.units <= limits.WORST_CASE_LOTS.most:
            total = harmonic_bound(case.values)
            check.at_most("bound ÷ one pair", found, total)
            check.at_most("Σ v_q ÷ W_q, against 1 + ln M,", total, most)
        check.at_most("bound ÷ one pair, against 1 + ln M,", found, most)

    check.for_all(check.cases.histories(), statement)
    for values in check.cases.built_in([Valuation([6, 4, 3, 1, 1])]):
        worst = worst_case(values, 1)
        check.for_all([Case(worst.values, worst.history, 1)], statement)
        check.at_most(
            "gap that the worst case leaves", float(harmonic_bound(worst.values) - worst.ratio), 1e-8
        )


class _Squeezer(Adversary):
    """Lets the learner earn in some rounds, and in the others makes it pay its own bid in full."""

    def __init__(self, learner: Learner, check: Check) -> None:
        self._learner, self._rng = learner, check.rng

    def propose(self) -> Round:
        # A real adversary cannot see the coming bid. The guarantee has to survive one that can.
        strategy: Strategy = self._learner.propose()
        units = self._learner.values.units
        if not strategy or self._rng.random() < 0.4:
            return Round([], units + 1)
        demand = self._rng.choice(strategy.demands)
        return Round([(2 * strategy.prices[0], units + 1 - demand, 0)], units + 1)


@claim(OWN, "exact")
def period_guarantee(check: Check) -> None:
    """Raising every price by the period's surplus so far ÷ M never leaves a period in deficit."""

    def statement(run: Run, period: int, name: str) -> None:
        case = Case(run.learner.values, run.history, run.learner.pairs)
        check.consider(case, f"learn --learner {name} --period {period}")
        surpluses = [step.outcome.surplus(run.rules) for step in run.steps]
        least = min(sum(surpluses[start : start + period]) for start in range(0, run.rounds, period))
        check.at_least("least surplus of a period", least, 0)

    for case in check.cases.users_history(with_rules=True):
        statement(simulate(AdaHedge(case.values, case.pairs, period=8, seed=0), case.history), 8, "adahedge")
    deficits = []
    for case in check.cases.built_in(check.cases.with_rules(40)):
        period = check.rng.randint(2, 6)
        learner = Uniform(case.values, case.pairs, case.rules, period=period, seed=0)
        run = simulate(learner, _Squeezer(learner, check), 30)
        statement(run, period, "uniform")
        deficits.append(run.violations)
    if deficits:
        check.note("The adversary sees each bid in advance, and often makes the learner pay all of it.")
        check.at_least("single rounds in deficit", sum(deficits), 1)
