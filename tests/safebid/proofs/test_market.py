"""The market over unknowns against the ordinary code, and the rules that its theorems take."""

from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

import safebid as sb
from safebid.proofs.market import Market, market_of
from safebid.proofs.worlds import OneInstance, Size

NAMES = ["equilibrium", "equilibrium-values", "anarchy", "no-cycles"]

falling = st.lists(st.integers(0, 4), min_size=3, max_size=3).map(lambda own: sorted(own, reverse=True))


@pytest.mark.slow
@given(
    st.lists(falling, min_size=6, max_size=6).filter(lambda lists: lists[0][0]),
    st.integers(1, 3),
    st.sampled_from([sb.Rules(), sb.Rules(reserve=2, budget=5, roi="1/4")]),
)
def test_the_model_clears_and_ranks_as_the_library_does(lists, supply, rules):
    named = zip(["v", "v2", "v3", "b1", "b2", "b3"], lists, strict=True)
    numbers = {f"{name}_{unit}": Fraction(each) for name, own in named for unit, each in enumerate(own, 1)}
    world = OneInstance(numbers, Size(3), rules)
    model, library = Market(world), market_of(world)
    assert model.won(model.any_bids(), supply) == library.won(lists[3:], supply)
    assert model.shares(supply) == library.shares(supply)
    assert model.best_welfare(supply) == library.best_welfare(supply)


@pytest.mark.parametrize(
    ("supply", "threshold"), [(1, (5, 0, 0)), (3, (3, 0, 1)), (4, (3, 1, 3)), (6, (0, 0, 5))]
)
def test_the_threshold_counts_the_bids_that_are_strictly_ahead(supply, threshold):
    market = Market(OneInstance({"v_1": Fraction(1)}, Size(3), sb.Rules()))
    assert market.threshold([[5, 3, 3], [3, 1, 0], [0, 0, 0]], supply) == threshold


@pytest.mark.slow
@pytest.mark.parametrize("pricing", ["last-accepted", "first-rejected", "pay-as-bid"])
def test_the_theorems_hold_in_each_format(pricing):
    assert sb.prove(NAMES, units=2, rules=sb.Rules(pricing=pricing))
    mandate = sb.Rules(pricing=pricing, reserve=2, budget=5)
    assert sb.prove([name for name in NAMES if name != "anarchy"], units=2, rules=mandate)


@pytest.mark.parametrize(
    ("name", "rule", "message"),
    [
        *((name, {"cost_of_capital": 1}, "cost of capital") for name in NAMES),
        ("equilibrium", {"ties": "lose"}, "listed first"),
        ("anarchy", {"budget": 3}, "budget"),
        ("anarchy", {"reserve": 3}, "reserve"),
    ],
)
def test_a_rule_outside_a_theorem_is_refused_by_name(name, rule, message):
    with pytest.raises(sb.InputError, match=message):
        sb.prove(name, rules=sb.Rules(**rule))
