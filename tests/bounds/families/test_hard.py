from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

from bounds import hard_instance, richness, richness_curve
from graphs import all_paths, path_value, strategy_dag
from oracles import best_safe
from tests.generators import instances
from uniform_price import History, InputError, Round, Rules, Valuation, backtest


@pytest.mark.parametrize(
    ("kind", "pairs", "rivals", "delta", "units", "ratio"),
    [
        ("safety", 1, None, "1/10", 20, Fraction(19, 10)),
        ("safety", 2, None, "1/2", 64, Fraction(8, 5)),
        ("safety", 2, None, "1/10", 8000, Fraction(600, 313)),
        ("safety", 10, None, "1/100", 200**19, pytest.approx(1.990514, abs=5e-7)),
        ("pairs", 1, 4, "1/2", 512, Fraction(7, 2)),
        ("pairs", 2, 4, "1/10", 64000, Fraction(15200, 7829)),
        ("both", 2, 3, "1/10", 120**5, pytest.approx(2.947054, abs=5e-7)),
        ("both", 4, 10, "1/100", 4000**19, pytest.approx(4.996955, abs=5e-7)),
    ],
)
def test_known_answers(kind, pairs, rivals, delta, units, ratio):
    hard = hard_instance(kind, pairs, rivals, delta=delta)
    assert (hard.values.units, hard.ratio) == (units, ratio)


@given(
    st.sampled_from(["safety", "pairs", "both"]),
    st.integers(1, 4),
    st.integers(0, 3),
    st.integers(2, 30),
    st.integers(0, 5),
)
def test_the_oracles_reach_the_closed_forms_of_the_lemmas(kind, pairs, more, inverse, extra):
    rivals, delta = pairs if kind == "safety" else pairs + more, Fraction(1, inverse)
    base = hard_instance(kind, pairs, rivals, delta=delta).base + extra
    hard = hard_instance(kind, pairs, rivals, delta=delta, base=base)
    replay = backtest(hard.values, hard.history, hard.rival_strategy)
    assert (replay.value, replay.violations) == (hard.rival_value, 0)
    assert hard.solved.rival.value == hard.rival_value
    one = best_safe(hard.values, hard.history, 1)
    assert (one.strategy, one.value) == (hard.one_pair_strategy, hard.one_pair_value)
    assert hard.limit - delta <= hard.ratio <= hard.limit


@pytest.mark.parametrize(
    ("kind", "pairs", "rivals"), [("safety", 1, 1), ("safety", 2, 2), ("pairs", 2, 3), ("both", 1, 1)]
)
def test_slow_methods_agree_on_small_instances(kind, pairs, rivals):
    hard = hard_instance(kind, pairs, rivals, delta="1/2")
    for method in ("networkx", "ilp"):
        slow = richness(hard.values, hard.history, pairs, rival_pairs=rivals, rival=hard.rival, method=method)
        assert slow.ratio == hard.ratio
    dag = strategy_dag(hard.values, hard.history, pairs)
    assert max(path_value(dag, path) for path in all_paths(dag)) == hard.solved.own.value


def test_small_instances_expand_and_large_ones_say_their_size():
    assert hard_instance("safety", 2, delta=0.5).history.to_array().shape == (64, 65)
    with pytest.raises(InputError, match=r"2\.75e\+87 entries"):
        hard_instance("safety", 10, delta=0.01).history.to_array()


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (("safety", 2), {"delta": 0}, "delta: found 0"),
        (("safety", 2), {"delta": 0.6}, r"\(0, 1/2\]"),
        (("pairs", 3, 2), {"delta": 0.5}, "rival pairs: found 2, expected at least"),
        (("both", 2), {"delta": 0.5}, "rival pairs: found none"),
        (("safety", 2, 3), {"delta": 0.5}, "'both' allows more"),
        (("safety", 2), {"delta": 0.1, "base": 19}, "found 19, expected a whole number of 20 or more"),
        (("safety", 900), {"delta": 0.001}, "digits in a number"),
    ],
)
def test_invalid_parameters_are_named(given, options, message):
    with pytest.raises(InputError, match=message):
        hard_instance(*given, **options)


@given(instances(units=8), st.integers(1, 3), st.integers(0, 2), st.sampled_from(["safe", "feasible"]))
def test_a_stated_limit_is_never_exceeded(instance, pairs, more, rival):
    values, history, rules = instance
    for each in (rules, rules.replace(ties="win", tick=None, lot=1)):
        found = richness(values, history, pairs, each, rival_pairs=pairs + more, rival=rival)
        assert found.limit is None or found.ratio <= found.limit


def test_no_limit_is_claimed_when_ties_are_lost():
    found = richness(Valuation([9]), History([Round([9, 9], 2)]), 1, Rules(ties="lose"))
    assert (found.ratio, found.alpha, found.limit) == (None, 0, None)


def test_the_curve_has_the_hand_computed_values():
    curve = richness_curve(Valuation([6, 4, 3, 1, 1]), History([Round("9x4,5.5", 5), Round("2x5", 5)]), 2)
    assert (curve.safe, curve.feasible, curve.upper_bound) == ((15, 21), (20, 21), 21)
    assert curve.shares()["one_over_safe"] == [1, 15 / 21]
