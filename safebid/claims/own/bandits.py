"""Our bound for bandit feedback, from estimates of cells."""

import numpy as np

from bounds import unit_bandit_bound
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.findings import OWN
from safebid.claims.twins import trials
from safebid.claims.twins.dag import ListedDag
from safebid.claims.twins.side_by_side import compare_lotteries
from safebid.claims.twins.unit_bandit import UnitBanditTwin
from safebid.learners import UnitBandit
from uniform_price import Round, Valuation


def _check_moments(check: Check, twin: UnitBanditTwin, auction: Round) -> None:
    """The two steps of the proof that average over the path drawn, in the twin's present lottery."""
    dag, chances = twin.dag, twin.chances()
    by_draw = np.array([twin.estimates(auction, drawn) for drawn in range(len(dag.paths))])
    all_lots = float(dag.values.total(dag.lots * dag.rules.lot) / dag.scale)
    check.close("a path's mean estimated loss", chances @ by_draw, all_lots - dag.path_values(auction))
    check.at_most("second moment", float(chances @ by_draw**2 @ chances), twin.second_moment_bound)


@claim(OWN, "numeric", informative_if=trials.UNIFORM_FAILS, least=2, general=False)
def regret_unit_bandit(check: Check) -> None:
    """Under bandit feedback from an oblivious adversary, AdaHedge on estimates of cells has an expected
    regret of at most M (√(2 (M + 3) T ln N) + 4)."""
    check.note(
        "The bound is on the mean over the learner's draws, and is tried on single runs. The mean and the "
        "second moment of the estimates are summed over every path that could be drawn."
    )

    def beside_twin(case: Case) -> None:
        learner = UnitBandit(case.values, case.pairs, case.rules, seed=check.seed())
        twin = UnitBanditTwin(ListedDag.of(case))
        for auction in case.history.rounds[:2]:
            _check_moments(check, twin, auction)
        compare_lotteries(check, learner, twin, case.history.rounds)
        _check_moments(check, twin, case.history.rounds[0])

    with check.not_informative():
        check.for_all(check.cases.for_bandits(), beside_twin, "learn --learner unit-bandit")
    for values, pairs, length in [(Valuation([1, 0.95]), 1, 400), (Valuation([1, 0.98, 0.96]), 1, 500)]:
        cheap, dear = trials.cheap_round(values), trials.dear_round(values)
        history = trials.synthetic([dear if played % 20 == 0 else cheap for played in range(length)])
        learner, twin = UnitBandit(values, pairs, seed=check.seed()), UnitBanditTwin(ListedDag(values, pairs))
        run = trials.play(check, "unit-bandit", learner, twin, history)
        bound = unit_bandit_bound(values.units, pairs, length)
        check.at_most("regret", trials.expected_regret(run), bound)
        trials.against_uniform(check, run, bound)
    for units, pairs, horizon in trials.SIZES:
        terms = UnitBanditTwin(trials.dag_of_size(units, pairs)).bound(horizon)
        check.close("the bound's formula", unit_bandit_bound(units, pairs, horizon), terms)
    check.feature("regret")
