"""Faults to plant in the model, the graphs, the oracles and the instances. `planting` has their form."""

import math
from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tests.safebid.claims.planting import fault
from uniform_price import History, Instance, Outcome, Round, Rules, Strategy
from uniform_price.caps import SafeCap
from uniform_price.convert import as_history, as_round, as_strategy, as_valuation

# Clearing and caps


def _reprice(cap, price, tick, rounding=math.floor):
    """Make one cap give `price(demand)`, on the tick."""

    def ratio(demand):
        wrong = rounding(price(demand) / tick) * tick if tick else price(demand)
        return wrong.as_integer_ratio()

    cap.ratio = ratio


@fault("SafeCap.__init__", "safe-class undominated bijection hedge-equivalence upper-bound")
def caps_from_v_in_place_of_w(call):
    call()
    right, total = call.self.ratio, call.values.total

    def price(demand):
        marginal, average = total(demand) - total(demand - 1), total(demand) / demand
        return Fraction(*right(demand)) * marginal / average

    _reprice(call.self, price, call.rules.tick)


@fault("clear", "example payments")
def the_first_rejected_bid_as_the_price(call):
    outcome, auction = call(), as_round(call.auction)
    return Outcome(outcome.units, auction.highest(auction.supply - outcome.units + 1), outcome.value)


@fault("Round.units_left", "payments decomposition restricted-class")
def a_strict_inequality_in_clearing(call):
    return call(rules=call.rules.replace(ties="lose"))


@fault("clear", "monotone max-of-pairs")
def nothing_won_unless_the_lowest_pair_wins(call):
    outcome, demands = call(), as_strategy(call.strategy).demands
    return call(strategy=Strategy()) if len(demands) > 1 and outcome.units <= demands[-2] else outcome


@fault("clear_all", "payments")
def a_wrong_price_for_bids_held_in_arrays(call):
    prices, demands = call.strategy.prices, call.strategy.demands
    return tuple(
        Outcome(outcome.units, prices[bisect_left(demands, outcome.units)], outcome.value)
        if outcome.units and call.history.columnar
        else outcome
        for outcome in call()
    )


@fault("RankedBids.priorities", "ties")
def ties_won_under_every_rule(call):
    return call(rules=call.rules.replace(ties="win"))


@fault("Rules.loses_tie", "ties")
def ties_lost_to_the_higher_index(call):
    if call.self.ties == "index" and call.rival is not None:
        return call.rival > call.self.bidder
    return call()


@fault("Outcome.surplus", "payments")
def a_surplus_without_the_target_roi(call):
    return call(rules=Rules())


@fault("SafeCap.__init__", "budget-cap")
def a_budget_that_is_not_shared_among_the_units(call):
    call()
    if budget := call.rules.budget:
        free = SafeCap(call.values, call.rules.replace(budget=None), call.shift)
        _reprice(call.self, lambda demand: min(free(demand), budget), call.rules.tick)


@fault("SafeCap.__init__", "budget-cap")
def a_cap_rounded_up_to_the_tick(call):
    call()
    if tick := call.rules.tick:
        _reprice(call.self, SafeCap(call.values, call.rules.replace(tick=None), call.shift), tick, math.ceil)


@fault("SafeCap.largest_demand", "decomposition")
def a_cap_that_reaches_one_unit_too_far(call):
    return call(strict=False)


# Graphs and oracles


@fault("strategy_dag", "bijection")
def a_strict_inequality_in_the_edge_weight(call):
    return call(rules=as_history(call.history).rules_or(call.rules).replace(ties="lose"))


@fault("strategy_dag", "bijection")
def a_dropped_layer(call):
    return call(pairs=max(call.pairs - 1, 1))


@fault("best_paths", "concave feasible-dag richness-pairs richness-feasible")
def a_dropped_layer_in_the_arrays(call):
    best = call()
    return [best[0] if pairs == 2 else found for pairs, found in enumerate(best, 1)]


def _may_have_more_nodes(call, nodes):
    lots = call.rules.lots_for(call.values.units)
    return lots > nodes and len({price for each in call.history.rounds for price, _ in each.bids}) > nodes


@fault("best_paths", "decomposition")
def later_pairs_lost_among_hundreds_of_nodes(call):
    return call()[:1] * call.pairs if _may_have_more_nodes(call, 362) else call()


@fault("best_paths", "decomposition")
def later_pairs_lost_where_weights_pass_64_bits(call):
    heaviest = call.values.total(call.values.units) * call.values.denominator * call.history.length
    return call()[:1] * call.pairs if heaviest >= 2**63 and _may_have_more_nodes(call, 16) else call()


@fault("FeasibleCap.__init__", "feasible-dag upper-bound restricted-class")
def a_feasible_cap_that_ignores_a_round(call):
    rounds = call.history.rounds
    call(history=History(rounds[1:] or rounds))


@fault("best_paths", "feasible-dag richness-safety one-pair")
def a_feasible_cap_that_is_the_safe_one(call):
    return call() if isinstance(call.cap, SafeCap) else call(cap=SafeCap(call.values, call.rules))


@fault("FeasibleCap.__init__", "feasible-dag")
def a_feasible_cap_that_stays_no_tick_under_a_rival(call):
    call(rules=call.rules.replace(ties="lose") if call.rules.tick else call.rules)


@fault("most_units", "upper-bound")
def a_per_round_bound_that_counts_part_lots(call):
    return call(rules=call.rules.replace(lot=1))


@fault("best_cumulative", "integer-programs")
def a_program_that_ignores_the_window(call):
    return call(window=None)


@fault("Program.certified_bound", "integer-programs")
def a_certificate_that_ignores_the_duals(call):
    return call(duals=[0] * len(call.duals))


@fault("lp_bound", "integer-programs")
def a_relaxation_that_bounds_too_little(call):
    return call() * Fraction(99, 100)


# Weight pushing


def _with_exits(call, layers, logarithm):
    """The distribution in which the edges from these layers into d weigh exp(logarithm), in place of 1."""
    if call.exits is not None or not call.rate:
        return call()
    exits = np.zeros((call.pairs, call.scores.shape[-1]))
    exits[layers] = logarithm / call.rate
    return call(exits=exits)


def _needs_logarithms(call):
    return call.scores.min() < 0 or call.rate * call.scores.max() > 500


@fault("PathDistribution.of", "hedge-equivalence")
def a_wrong_chance_to_stop_early_in_logarithms(call):
    return _with_exits(call, slice(-1), -1.0) if _needs_logarithms(call) else call()


@fault("PathDistribution.of", "hedge-equivalence")
def a_wrong_recursion_for_gamma_in_plain_floats(call):
    return call() if _needs_logarithms(call) else _with_exits(call, slice(-1), math.log(2))


@fault("PathDistribution.of", "hedge-equivalence")
def a_third_layer_without_its_correction_in_logarithms(call):
    return _with_exits(call, slice(2, None), -1.0) if _needs_logarithms(call) else call()


@fault("PathDistribution.sample", "hedge-equivalence")
def a_sampler_that_ignores_the_later_layers(call):
    pairs, nodes, _ = call.self.marginals.shape
    path = []
    while len(path) < pairs:
        options = [[*path, node] for node in range(path[-1] + 1 if path else 1, nodes)]
        if path:
            options.append(path)
        chances = np.array([call.self.probability(option) for option in options]) + 1e-300
        chosen = options[call.rng.choice(len(options), p=chances / chances.sum())]
        if chosen == path:
            break
        path = chosen
    return path


@fault("PathDistribution.sample", "hedge-equivalence")
def a_sampler_that_stops_too_seldom(call):
    path = call()
    stopped_early = len(path) < len(call.self.marginals)
    return call() if stopped_early and call.rng.random() < 0.5 else path


@fault("CoveringPaths.sample", "adaptive-bandit")
def exploration_that_misses_a_covering_path(call):
    return call.self[int(call.rng.integers(max(len(call.self) - 1, 1)))]


@fault("heaviest_path", "baselines")
def a_leader_with_too_few_pairs(call):
    return call(pairs=max(call.pairs - 1, 1))


# Instances


def _dearer(auction, rise):
    """The auction with its lowest competing price raised."""
    *others, (price, quantity) = auction.bids
    return Round([*others, (price + rise, quantity)], auction.supply, auction.repeat)


@fault("hard_instance", "richness-safety richness-pairs richness-both richness-feasible")
def a_wrong_epsilon_in_a_hard_instance(call):
    hard = call()
    later_value = hard.values.steps[-1][0]
    rounds = [_dearer(auction, (1 - later_value) / 2) for auction in hard.history.rounds]
    return hard if hard.rival_pairs == 1 else replace(hard, history=History(rounds))


@fault("HardInstance.one_pair_strategy", "richness-pairs")
def a_wrong_closed_form_bid(call):
    return Strategy([(1, 2)])


@fault("two_scenarios", "regret-lower contexts-lower")
def a_wrong_price_in_the_two_scenarios(call):
    right = call()
    return replace(right, cheap=_dearer(right.cheap, right.values.total(1) * right.delta / 4))


@fault("cumulative_trap", "cumulative-impossible")
def a_wrong_epsilon_in_the_cumulative_trap(call):
    right = call()
    early, late = right.history.rounds
    return Instance(right.values, History([_dearer(early, late.clearing_price * 3 / 2), late]))


@fault("restricted_class", "restricted-class")
def a_restricted_class_without_the_lower_demands(call):
    return call(history=History([], rules=as_history(call.history).rules))


@fault("harmonic_bound", "harmonic")
def a_harmonic_sum_without_its_last_term(call):
    values = as_valuation(call.values)
    return call() - values.steps[-1][0] / values.total(values.units)
