"""Faults to plant in the learners, their accounts and their bounds. `planting` has their form."""

import datetime as dt
import math
from dataclasses import replace
from unittest.mock import patch

import numpy as np

import safebid as sb
from tests.safebid.claims.planting import fault

# Learners


@fault("PathLearner.propose", "hedge-equivalence regret-full regret-adahedge contexts-adversarial")
def a_learner_that_always_submits_the_first_path(call):
    drawn = call()
    return call.self.mixture().nodes.strategy([1]) if call.self.feedback == "full" else drawn


@fault(
    "PathLearner.observe",
    "regret-full regret-bandit approximate-regret adaptive-full contexts-stochastic contexts-adversarial",
)
def a_learner_that_never_updates(call):
    call.self.update = lambda feedback: None
    call()


@fault("hedge_rate", "hedge-equivalence")
def a_rate_that_is_a_little_high(call):
    return call() * math.sqrt(9 / 8)


@fault("Hedge.observe Bandit.observe", "hedge-equivalence bandit-unbiased contexts-adversarial")
def doubling_that_never_restarts(call):
    sb.PathLearner.observe(call.self, call.feedback)


@fault("Exp3P.observe", "adaptive-bandit")
def doubling_that_keeps_the_edges_into_d(call):
    """Their scores are the learner's only matrix, since those of the other edges have three axes."""
    held = vars(call.self)
    before = {name: each.copy() for name, each in held.items() if getattr(each, "ndim", 0) == 2}
    call()
    held.update({name: matrix for name, matrix in before.items() if not held[name].any()})


@fault("AdaHedge.update", "regret-adahedge")
def adahedge_with_half_its_gaps(call):
    before = call.self.gap
    call()
    call.self.gap = (before + call.self.gap) / 2


@fault("PathLearner.revealed", "regret-unit-bandit")
def cells_that_seem_likelier_than_they_are(call):
    cells = call()
    return replace(cells, chances=cells.chances + 0.01)


@fault("unit_bandit_bound", "regret-unit-bandit")
def the_bound_for_cells_without_its_constant(call):
    return call() - 4 * call.units


@fault("PricedNodes.weights", "regret-utility")
def a_priced_dag_that_ignores_the_payment(call):
    return call.self.value_weights(call.auction)


@fault("Bisection.after", "bisection")
def halves_that_share_their_end(call):
    low, high = call.self.low, call.self.high
    return sb.Bisection((low + high) / 2, high) if call.upper else sb.Bisection(low, (low + high) / 2)


@fault("Feedback.allowed", "baselines")
def a_price_learner_that_is_shown_the_bids(call):
    return call(setting="full") if call.setting == "price" else call()


@fault("PathDistribution.chances", "bandit-unbiased")
def a_biased_estimator(call):
    return call() + 0.01


@fault("Blend.sample", "adaptive-bandit")
def algorithm_3_that_never_explores(call):
    return call(self=replace(call.self, exploration=0))


@fault("Exp3P.estimate", "adaptive-bandit")
def algorithm_3_with_the_observed_weight_one_and_a_half_times(call):
    (estimate, exits), (bonus, _) = call(), call(units=0)
    return bonus + 1.5 * (estimate - bonus), exits


@fault("Exp3P.estimate", "adaptive-bandit")
def algorithm_3_without_its_bonus(call):
    (estimate, exits), (bonus, _) = call(), call(units=0)
    return estimate - bonus, np.zeros_like(exits)


@fault("StochasticContexts.observe", "contexts-stochastic")
def contexts_that_do_not_share_their_rounds(call):
    call.self.copies[call.self.values].observe(call.feedback)
    call.self.observed += 1


@fault("PathLearner.shift", "period-guarantee window-run")
def a_shift_that_is_not_shared_among_the_units(call):
    return call() * call.self.values.units


@fault("PathLearner.edge_weights", "period-guarantee window-run")
def edge_weights_at_the_unshifted_prices(call):
    auction = call.feedback.auction
    return call() if auction is None else call.self.nodes.weights(auction)


@fault("safebid.learners:Account.add", "window-run")
def a_window_that_is_one_round_too_long(call):
    account = call.self
    window = account.window
    account.window = window and window + 1
    call()
    account.window = window


@fault("safebid.learners:Account.carries_surplus", "sliding-window")
def a_window_that_never_shifts(call):
    return (call.self.window or call.self.period or 1) > 9


@fault("Master.update", "regret-tracker")
def a_master_that_forgets_its_gaps(call):
    """Their sum is the only single float that it holds."""
    held = vars(call.self)
    before = {name: each for name, each in held.items() if isinstance(each, float)}
    call()
    held.update({name: held[name] - gaps for name, gaps in before.items() if held[name] > gaps})


@fault("geometric_grid", "precision")
def a_grid_that_is_too_coarse(call):
    return call(precision=1 - (1 - call.precision) ** 2)


@fault("per_round_bound", "pacing run-accounts")
def a_per_round_bound_that_ignores_repeats(call):
    once = {
        values: sb.History(auction.repeated(1) for auction in history.rounds)
        for values, history in call.faced.items()
    }
    return call(faced=once)


# Forecasts and pacing


@fault("Reference.latest_before", "forecast")
def a_forecast_that_reads_the_days_own_reference_price(call):
    return call(time=call.time + dt.timedelta(days=1))


@fault("Terms.deadline", "forecast")
def a_day_ahead_that_reads_its_own_days_quotes(call):
    return call.time


@fault("label_moment", "forecast")
def times_that_lose_their_zone(call):
    time = call()
    return time and time.replace(tzinfo=None)


@fault("Pace.with_open_bid", "pacing")
def pacing_that_forgets_the_days_earlier_bids(call):
    return replace(call.self, held=call.self.held + 1)


@fault("Paced.observe", "pacing")
def pacing_that_forgets_what_it_has_paid(call):
    before = call.self.payment
    call()
    call.self.payment -= before


@fault("payment_for", "pacing")
def pacing_that_takes_every_unit_to_cost_the_price(call):
    return call.units * call.price


# Accounts and bounds


@fault("Mixture.expected_value", "hedge-equivalence regret-full run-accounts")
def an_expected_value_that_is_3_percent_too_high(call):
    return 1.03 * call()


@fault("Run.alpha_regret", "approximate-regret")
def alpha_divided_by_100(call):
    own = float(call.self.value) if call.self.expected_value is None else call.self.expected_value
    return (call() + own) / 100 - own


@fault("Run.policy", "run-accounts")
def a_benchmark_with_one_pair(call):
    with patch.object(call.self.learner, "pairs", 1):
        return call()


@fault("Run.regret_curve", "run-accounts")
def a_regret_curve_that_leaves_out_the_last_round_won(call):
    curve, steps = call(), call.self.steps
    left_out = [float(steps[mark - 1].outcome.value) for mark in curve.rounds]
    return curve._replace(regret=list(np.add(curve.regret, left_out)))


@fault("simulate", "run-accounts")
def breaking_even_counted_as_a_violation(call):
    run = call()
    even = sum(step.outcome.surplus(run.rules) == 0 for step in run.steps)
    return replace(run, violations=run.violations + even)


@fault("Run.bound", "run-accounts")
def a_bound_shown_against_an_adaptive_rival(call):
    return call(self=replace(call.self, adaptive=False))


@fault("Run.bound", "contexts-stochastic")
def a_bound_shown_for_contexts_that_were_not_drawn(call):
    return call(self=replace(call.self, independent_contexts=True))


@fault("bandit_bound", "regret-bandit")
def a_bandit_bound_without_the_later_layers(call):
    if call.units == 1:
        return call()
    rate = math.sqrt(math.log(call.units) / (call.pairs * call.horizon)) / call.units**2
    first_layer = sum(width**2 for width in range(1, call.units + 1))
    return call.pairs * (math.log(call.units) / rate + rate * call.horizon * first_layer)


@fault("hedge_bound", "regret-full")
def a_bound_that_is_too_generous(call):
    return call() * math.sqrt(2)


@fault("exp3p_tuning", "adaptive-bandit")
def a_high_probability_bound_with_half_a_term(call):
    tuning, edges = call(), sb.count_edges(call.units, call.pairs)
    half = call.units * math.sqrt(call.horizon * (call.pairs + 1) * edges * math.log(edges / call.failure))
    return replace(tuning, bound=tuning.bound - half)


@fault("adahedge_bound", "regret-adahedge")
def the_bound_of_adahedge_without_its_constant(call):
    return call() - 2 * call.units
