"""The oracles and the bounds cover every bid that `backtest` accepts, under any rules."""

from fractions import Fraction
from itertools import combinations

from hypothesis import given, settings, strategies as st

from bounds import worst_case
from oracles import best_feasible, best_safe, upper_bound
from tests import generators
from uniform_price import History, Round, Rules, Strategy, backtest


@settings(max_examples=60)
@given(generators.instances(units=4, most=3))
def test_no_accepted_pair_beats_the_optima_or_the_bound(instance):
    values, history, rules = instance
    step = rules.tick or Fraction(1, 4)
    best = {"safe": 0, "feasible": 0}
    for lots in range(1, values.units // rules.lot + 3):
        for ticks in range(1, int(8 / step)):
            replay = backtest(values, history, Strategy([(ticks * step, lots * rules.lot)]), rules)
            if replay.safe:
                best["safe"] = max(best["safe"], replay.value)
            if not replay.violations and not replay.over_budget:
                best["feasible"] = max(best["feasible"], replay.value)
    safe, feasible = (oracle(values, history, 1, rules).value for oracle in (best_safe, best_feasible))
    assert best["safe"] <= safe <= feasible <= upper_bound(values, history, rules)
    assert best["feasible"] <= feasible
    if rules.tick:
        assert best == {"safe": safe, "feasible": feasible}


def test_the_last_lot_may_pass_the_valued_units():
    history = History([Round("1x4", 4)], rules=Rules(lot=2))
    assert best_safe("10,10,10,0", history, 1).strategy == Strategy("7.5x4")
    assert upper_bound("10,10,10,0", history) == backtest("10,10,10,0", history, "7.5x4").value == 30


def test_the_bound_counts_only_units_that_whole_lots_can_win():
    # Three units are affordable at 8.5, but a bid wins two or four of them.
    assert upper_bound("10,10,6,6", History([Round("99x2,8.5x4", 6)]), Rules(lot=2)) == 20
    assert upper_bound("10,10,6,6", History([Round("99x3,8.5x3", 6)]), Rules(lot=2)) == 26
    two_bidders = History([Round([(99, 2, 0), (8.5, 1, 0), (8.5, 3, 2)], 6)])
    assert upper_bound("10,10,6,6", two_bidders, Rules(lot=2)) == 20
    assert upper_bound("10,10,6,6", two_bidders, Rules(lot=2, ties="index", bidder=1)) == 26


@settings(max_examples=40)
@given(generators.valuations(7), st.integers(1, 3), st.integers(1, 2), st.data())
def test_no_history_in_whole_lots_exceeds_the_worst_case(values, lot, pairs, data):
    lot = min(lot, values.units)
    worst = worst_case(values, pairs, lot=lot)
    sizes = [size for auction in worst.history.rounds for size in (auction.supply, *auction.quantities)]
    assert all(size % lot == 0 for size in sizes)
    assert worst.bound - Fraction(1, 10**6) <= worst.ratio <= worst.bound
    rounds = [
        Round([(price, units * lot) for price, units in auction.bids], auction.supply * lot, auction.repeat)
        for auction in data.draw(generators.histories()).rounds
    ]
    for chosen in (*combinations(rounds, 1), rounds):
        history = History(chosen, rules=Rules(lot=lot))
        assert upper_bound(values, history) <= worst.bound * best_safe(values, history, pairs).value
