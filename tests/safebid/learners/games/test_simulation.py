import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import safebid as sb
from safebid.learner_names import LEARNERS
from tests import generators

VALUES = sb.Valuation([6, 4, 3, 1, 1])
HISTORY = sb.History([sb.Round("9x4,5.5", 5), sb.Round("2x5", 5), sb.Round("4.5x3,4.2x2", 5)] * 10)

names = st.sampled_from(sorted(LEARNERS))


class Clairvoyant(sb.Adversary):
    """Sees the bid in advance, and either lets it earn or makes one of its pairs pay in full."""

    def __init__(self, learner, seed):
        self.learner, self.rng = learner, np.random.default_rng(seed)

    def propose(self):
        bid, supply = self.learner.propose(), self.learner.values.units + 1
        if not bid or self.rng.random() < 0.4:
            return sb.Round([], supply)
        return sb.Round([(2 * bid.prices[0], supply - int(self.rng.choice(bid.demands)), 0)], supply)


@pytest.mark.slow
@given(names, generators.instances(), st.integers(1, 3), st.integers(0, 99))
def test_no_per_round_learner_breaks_its_rules(name, instance, pairs, seed):
    values, _, rules = instance
    learner = LEARNERS[name](values, pairs, rules, seed=seed)
    run = sb.simulate(learner, Clairvoyant(learner, seed), 15)
    for step in run.steps:
        assert step.outcome.value >= (1 + rules.roi) * step.outcome.payment
        assert step.outcome.payment <= (rules.budget or math.inf)
    assert run.violations == run.window_violations == 0


@pytest.mark.slow
@given(names, generators.instances(), st.sampled_from([1, 2, 5, math.inf]), st.integers(0, 99))
def test_no_period_and_no_unbounded_window_ends_in_deficit(name, instance, period, seed):
    values, _, rules = instance
    span = {"window": period} if period == math.inf else {"period": period}
    learner = LEARNERS[name](values, 2, rules, seed=seed, **span)
    run = sb.simulate(learner, Clairvoyant(learner, seed), 17)
    balance = 0
    for position, step in enumerate(run.steps):
        balance = (balance if position % period else 0) + step.outcome.surplus(rules)
        assert balance >= 0
        assert not step.outcome.over_budget(rules)
    assert run.window_violations == 0


@settings(max_examples=40)
@given(st.sampled_from(["hedge", "bandit"]), st.integers(1, 5), st.integers(0, 99))
def test_violated_windows_are_counted(name, window, seed):
    learner = LEARNERS[name](VALUES, 2, window=window, seed=seed)
    run = sb.simulate(learner, Clairvoyant(learner, seed), 30)
    surpluses = [step.outcome.surplus() for step in run.steps]
    assert run.window_violations == sum(sum(surpluses[max(t - window, 0) : t]) < 0 for t in range(1, 31))
    assert run.violations == sum(surplus < 0 for surplus in surpluses)


def test_the_sliding_window_counterexample():
    history = sb.History(sb.Round(bids, 2) for bids in ([0.5, 0.5], [9, 1.2], [9, 9]))
    run = sb.simulate(sb.Hedge(sb.Valuation([1]), 1, window=2), history)
    assert [step.outcome.surplus() for step in run.steps] == [0.5, -0.5, 0]
    assert run.window_violations == 1
    assert "the run as a whole never does" in run.learner.notes()[0]


class Listener(sb.Learner):
    def __init__(self, feedback):
        super().__init__(sb.Valuation([6]), 1)
        self.feedback, self.heard = feedback, []

    def propose(self):
        return sb.Strategy("6x1")

    def observe(self, feedback):
        self.heard.append(feedback)


def test_a_learner_hears_only_what_its_setting_allows():
    won, lost = sb.Round([5, 4], 2), sb.Round([9, 8], 2)
    expected = {
        "bandit": [sb.Feedback(1, 5), sb.Feedback(0)],
        "price": [sb.Feedback(1, 5, 2), sb.Feedback(0, 8, 2)],
        "full": [sb.Feedback(1, 5, 2, won), sb.Feedback(0, 8, 2, lost)],
    }
    for setting, heard in expected.items():
        run = sb.simulate(Listener(setting), sb.History([won, lost]))
        assert run.learner.heard == heard
        assert (run.value, run.regret, run.expected_regret, run.bound) == (6, 0, None, None)


@pytest.mark.parametrize("name", LEARNERS)
def test_the_same_seed_gives_the_same_run(name):
    first, again, other = (sb.simulate(LEARNERS[name](VALUES, 2, seed=seed), HISTORY) for seed in (1, 1, 2))
    assert first.steps == again.steps
    assert (first.steps == other.steps) == (name in ("leader", "tracker", "censored"))


def test_regret_is_measured_against_the_best_fixed_bid():
    history = sb.History([sb.Round([1, 1], 2, repeat=3), sb.Round([9, 6], 2)])
    run = sb.simulate(sb.Uniform(sb.Valuation([6, 4]), 1, seed=0), history)
    # One unit at 6 wins 4 × 6, two at 5 win 3 × 10, and the feasible two at 6 would pay 12 for 10.
    assert (run.best_fixed, run.expected_value, run.expected_regret) == (
        30,
        pytest.approx(27),
        pytest.approx(3),
    )
    assert run.regret == 30 - sum(step.outcome.value for step in run.steps)
    assert run.alpha_regret("safe", 2) == pytest.approx(36 / 2 - 27)
    assert run.regret_curve().expected_regret == pytest.approx([2, 4, 6, 3])
    assert list(run.to_frame()) == ["round", "bids", "units", "price", "value", "payment", "surplus"]


def test_each_kind_of_context_has_its_own_benchmark():
    values, other = sb.Valuation([6, 4]), sb.Valuation([1])
    history = sb.History([sb.Round([1, 1], 2), sb.Round([9, 6], 2, repeat=3)])
    order = [values, other, other, other]
    for kind, bid, best in ((sb.StochasticContexts, "6x1", 6), (sb.AdversarialContexts, "5x2", 10)):
        run = sb.simulate(kind([values, other], 1, seed=0), history, contexts=order)
        assert (run.policy[values], run.best_fixed) == (sb.Strategy(bid), best)


def test_a_learner_without_rules_takes_those_of_the_history():
    history = sb.History([sb.Round([80], 2000)] * 5, rules=sb.Rules(tick=0.01, lot=500))
    run = sb.simulate(sb.AdaHedge(sb.Valuation("95x500,88x1000"), 2, seed=0), history)
    assert {price for step in run.steps for price in step.strategy.prices} <= set(
        map(Fraction, ("95", "91.5", "90.33"))
    )


def test_a_market_sells_its_supply_at_one_price_and_nobody_loses():
    learners = [
        sb.AdaHedge(VALUES, 2, seed=0),
        sb.Hedge(VALUES, 2, seed=1),
        sb.Bandit(sb.Valuation([5, 5]), 1, seed=2),
    ]
    runs = sb.simulate_market(learners, supply=4, rounds=40)
    for steps in zip(*(run.steps for run in runs), strict=True):
        outcomes = sb.clear_market([step.values for step in steps], [step.strategy for step in steps], 4)
        assert [step.outcome for step in steps] == outcomes
    assert [run.violations for run in runs] == [0, 0, 0]


@pytest.mark.slow
def test_the_adaptive_rival_ruins_the_leader_but_not_hedge():
    values = sb.Valuation([1, 0.9])
    leader, hedge = (
        sb.simulate(kind(values, 1, seed=0), sb.AdaptiveRival(values), 2000)
        for kind in (sb.FollowTheLeader, sb.Hedge)
    )
    assert hedge.expected_regret < sb.hedge_bound(2, 1, 2000) < leader.regret


def test_a_bound_is_given_only_where_it_is_proven():
    learner = sb.AdaHedge(VALUES, 1, seed=0)
    assert sb.simulate(learner, HISTORY).bound == pytest.approx(6 * 5 * (math.sqrt(30 * math.log(5)) + 2))
    assert sb.simulate(learner, HISTORY).bound is None
    assert sb.simulate(sb.Bandit(VALUES, 1), sb.RandomDraws(HISTORY), 9).bound > 0
    assert sb.simulate(sb.Bandit(VALUES, 1), sb.AdaptiveRival(VALUES), 9).bound is None


def test_a_period_goes_on_from_one_simulation_to_the_next():
    learner = sb.AdaHedge(sb.Valuation([1]), 1, period=4)
    sb.simulate(learner, sb.History([sb.Round([0.5, 0.5], 2)]))
    run = sb.simulate(learner, sb.History([sb.Round([9, 1.2], 2), sb.Round([9, 9], 2, 3)]))
    assert (run.violations, run.window_violations) == (1, 0)


def test_random_draws_follow_the_repeats_and_scenarios_their_chance():
    rare, common = sb.Round([1], 1), sb.Round([2], 1)
    draws = sb.RandomDraws(sb.History([rare, common.repeated(3)]), seed=0)
    assert sum(draws.propose() == common for _ in range(4000)) == pytest.approx(3000, abs=120)
    instance = sb.two_scenarios(4, 4000, delta=0.2)
    for scenario, dear in ((1, 2800), (2, 1200)):
        draws = sb.ScenarioDraws(instance, scenario, seed=0)
        assert sum(draws.propose() == instance.dear for _ in range(4000)) == pytest.approx(dear, abs=130)


@pytest.mark.slow
@pytest.mark.parametrize("name", LEARNERS)
@pytest.mark.parametrize("values", ["7000000", "9000000,4000000,1000000"])
@pytest.mark.parametrize("rate", [None, 1e300])
@pytest.mark.filterwarnings("error")
def test_huge_rates_huge_values_and_one_unit_stay_finite(name, values, rate):
    values = sb.Valuation(values)
    tuned = {"rate": rate} if name in ("hedge", "bandit", "exp3p") else {}
    run = sb.simulate(LEARNERS[name](values, 2, seed=0, **tuned), sb.AdaptiveRival(values), 200)
    assert math.isfinite(run.expected_regret)
    assert run.learner.mixture().marginals[0].sum() == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_an_edge_that_was_hopeless_for_30_000_rounds_leads_after_100_000():
    values = sb.Valuation([2_000_000, 1_000_000])
    history = sb.History([sb.Round([9e6, 2e6], 2, repeat=30_000), sb.Round([1, 1], 2, repeat=70_000)])
    run = sb.simulate(sb.Hedge(values, 1, rate=50, seed=0), history, record=False)
    assert run.learner.propose() == sb.Strategy("1500000x2")
    # It leads by 60,000 million, gives that back, and tosses a coin in the first round and at the tie.
    assert run.expected_regret == pytest.approx(1_000_000 + 500_000, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"window": 5}, {"window": math.inf}, {"period": 5}])
def test_memory_does_not_grow_without_a_record(options):
    def held(rounds):
        """All that the run and its learner keep, in bytes."""
        learner = sb.AdaHedge(VALUES, 2, seed=0, **options)
        return len(pickle.dumps(sb.simulate(learner, sb.RandomDraws(HISTORY, seed=0), rounds, record=False)))

    assert held(3000) < held(300) + 1000


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: sb.Hedge(6, 1), "expected a Valuation"),
        (lambda: sb.Hedge(VALUES, 0), "pairs"),
        (lambda: sb.Hedge(VALUES, 1, rate=-1), "rate"),
        (lambda: sb.Hedge(VALUES, 1, window=2, period=2), "at most one"),
        (lambda: sb.Hedge(VALUES, 1, horizon=5, doubling=True), "doubling"),
        (lambda: sb.Exp3P(VALUES, 1, exploration=2), "exploration"),
        (lambda: sb.Hedge(sb.Valuation("5x100000"), 4, precision=0).propose(), "learner edges.*larger lot"),
        (lambda: sb.Hedge(VALUES, 1).observe(sb.Feedback(0)), "competing bids"),
        (lambda: sb.Bandit(VALUES, 1).observe(sb.Feedback(0)), "propose"),
        (lambda: sb.simulate(sb.Hedge(VALUES, 1), HISTORY, 31), "at most the history's 30"),
        (lambda: sb.simulate(sb.Hedge(VALUES, 1), sb.AdaptiveRival(VALUES)), "rounds"),
        (
            lambda: sb.simulate(sb.Hedge(VALUES, 1), sb.History([sb.Round([], 1, 10**30)])),
            "rounds to simulate",
        ),
        (lambda: sb.simulate(sb.Hedge(VALUES, 1), HISTORY, 1, contexts=[sb.Valuation([1])]), "one valuation"),
        (lambda: sb.simulate(sb.StochasticContexts([VALUES], 1), HISTORY), "contexts"),
        (lambda: sb.simulate(sb.Hedge(VALUES, 1), HISTORY, record=False).history, "record=True"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(sb.InputError, match=message):
        attempt()


def test_the_bound_for_stochastic_contexts_needs_independent_draws():
    contexts = [sb.Valuation([1, 0.9]), sb.Valuation([1, 0.1])]
    history = sb.History([sb.Round([2, 1], 2, 10), sb.Round([0.1, 0.1], 2, 20)])
    ordered, drawn = [contexts[1]] * 10 + [contexts[0]] * 20, sb.draw_contexts(contexts, 30, seed=0)
    assert sb.simulate(sb.StochasticContexts(contexts, 1), history, contexts=ordered).bound is None
    bound = sb.simulate(sb.StochasticContexts(contexts, 1), history, contexts=drawn).bound
    assert bound == pytest.approx(2 * 2 * math.sqrt(30 * math.log(2)))


@pytest.mark.parametrize(
    "given", [(-1, 5), (1.5, 5), (1, -5), (3, 5, 2), (1, 5, 0), (1, 5, 5, "5x2"), (99, 5)]
)
def test_feedback_that_cannot_be_true_is_refused(given):
    learner = sb.PriceLearner([6, 4, 3, 1, 1], 5)
    learner.propose()
    with pytest.raises(sb.InputError, match="feedback"):
        learner.observe(sb.Feedback(*given))
    learner.observe(sb.Feedback(1, 5.5, 5))
    assert learner.observed == 1


def test_a_new_algorithm_is_only_its_update_rule():
    class Plain(sb.PathLearner):
        rate = 0.3

        def update(self, feedback):
            self.scores += self.edge_weights(feedback)

    ours, hedge = (
        sb.simulate(each, HISTORY)
        for each in (Plain(VALUES, 2, seed=1), sb.Hedge(VALUES, 2, rate=0.3, seed=1))
    )
    assert ours.steps == hedge.steps


def test_adversaries_pickle():
    for adversary in (sb.AdaptiveRival(VALUES), sb.RandomDraws(HISTORY, seed=0)):
        adversary.propose()
        assert pickle.loads(pickle.dumps(adversary)).propose() == adversary.propose()
