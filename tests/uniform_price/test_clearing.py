from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

from tests import generators
from uniform_price import (
    History,
    Outcome,
    Round,
    Rules,
    Strategy,
    Valuation,
    backtest,
    breaking_round,
    classify,
    clear,
    clear_market,
    literal,
)
from uniform_price.caps import SafeCap
from uniform_price.clearing import rival_bids


def test_example_1():
    values = [Valuation([6, 4, 3, 1, 1]), Valuation([5, 3, 1, 1, 0])]
    outcomes = clear_market(values, [Strategy("5x2,3x3"), Strategy("4x2,2x2")], supply=5)
    assert outcomes == [Outcome(3, 3, 13), Outcome(2, 3, 8)]


@given(generators.valuations(), generators.rounds(), generators.strategies, generators.rules())
def test_run_length_clearing_equals_sorting_every_bid(values, auction, strategy, rules):
    assert clear(values, auction, strategy, rules) == literal.clear_literally(
        values, auction, strategy, rules
    )


@given(st.lists(generators.strategies, min_size=1, max_size=4), st.integers(1, 8))
def test_a_market_is_each_bidder_against_the_rest_under_index_ties(strategies, supply):
    values = Valuation([6, 4, 3])
    for bidder, outcome in enumerate(clear_market([values] * len(strategies), strategies, supply)):
        auction, rules = rival_bids(strategies, supply, bidder), Rules(ties="index", bidder=bidder)
        assert outcome == literal.clear_literally(values, auction, strategies[bidder], rules)


@pytest.mark.parametrize(("ties", "units"), [("win", 2), ("lose", 0), ("index", 1)])
def test_each_tie_rule(ties, units):
    auction = Round([(5, 1, 0), (5, 1, 2)], supply=2)
    assert clear(Valuation([5, 5]), auction, Strategy("5x2"), Rules(ties=ties, bidder=1)).units == units


@given(generators.instances(), st.sampled_from([0, 0, "1/3", "-1/2"]), generators.prices, st.booleans())
def test_the_safe_cap_and_its_inverse_follow_the_definition(instance, shift, price, strict):
    values, _, rules = instance
    cap = SafeCap(values, rules, Fraction(shift))
    if not shift:
        assert all(cap(demand) == top for demand, top in literal.safe_prices(values, rules).items())
    if price or strict:
        reaching = [
            q
            for q in range(1, values.units + -values.units % rules.lot + 1)
            if cap(q) > price or (cap(q) == price and not strict)
        ]
        assert cap.largest_demand(*price.as_integer_ratio(), strict) == max(reaching, default=0)


@pytest.mark.slow
@given(generators.instances(), generators.strategies)
def test_a_bid_is_never_broken_or_else_has_a_witness(instance, strategy):
    values, history, rules = instance
    witness = breaking_round(values, strategy, rules)
    assert (witness is not None) == (classify(values, strategy, rules) == "overbid")
    for auction in [witness] if witness else history.rounds:
        outcome = literal.clear_literally(values, auction, strategy, rules)
        assert (outcome.surplus(rules) < 0 or outcome.over_budget(rules)) == bool(witness)


def test_rounding_never_breaks_a_safe_bid():
    tenths = backtest(Valuation([0.1] * 10), History([Round([0.1] * 11, 11)]), Strategy([(0.1, 10)]))
    assert (tenths.safe, tenths.violations, tenths.value, tenths.payment) == (True, 0, 1, 1)
    halves = backtest(Valuation([0.9, 0.5, 0.1]), History([Round([0.5] * 4, 4)]), Strategy([(0.5, 3)]))
    assert (halves.classification, halves.violations, halves.roi) == ("undominated", 0, 0)


def test_a_backtest_counts_repeats_violations_and_budgets():
    history = History([Round([1, 1], 2, repeat=3), Round([9, 4.5], 2)])
    replay = backtest(Valuation([4, 2]), history, Strategy("5x2"), Rules(budget=6))
    assert (replay.value, replay.payment, replay.units) == (3 * 6 + 4, 3 * 10 + 5, 7)
    assert (replay.violations, replay.over_budget, replay.safe) == (4, 3, False)
