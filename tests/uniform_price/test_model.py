import dataclasses
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from tests import generators
from uniform_price import History, InputError, Round, Rules, Strategy, Valuation
from uniform_price.exact import amount, exact_text


@pytest.mark.parametrize(
    "given", [0.1, "0.1", "1/10", "1e-1", Decimal("0.1"), np.float32(0.1), np.float64(0.1)]
)
def test_a_number_means_the_decimal_that_it_prints_as(given):
    assert amount(given, "price") == Fraction(1, 10)


@pytest.mark.parametrize(
    "given", [float("nan"), float("inf"), -1, "1e999999999", "1/0", "", "abc", None, True]
)
def test_a_bad_number_is_refused_by_name(given):
    with pytest.raises(InputError, match="price"):
        amount(given, "price")


@given(st.fractions())
def test_exact_text_reads_back(number):
    assert Fraction(exact_text(number)) == number


@given(generators.valuations(8))
def test_totals_and_averages_are_sums_of_the_marginal_values(values):
    marginal = [value for value, units in values.steps for _ in range(units)]
    for units in range(1, values.units + 3):
        assert values.total(units) == sum(marginal[:units])
        assert values.average(units) == sum(marginal[:units]) / units


def test_a_valuation_of_astronomical_size_needs_no_array():
    values = Valuation([(2, 1), (1, 10**68)])
    assert values.total(10**60) == 10**60 + 1
    with pytest.raises(InputError, match="limit"):
        values.expand()


def test_a_rising_valuation_is_refused_rather_than_sorted():
    with pytest.raises(InputError, match=r"item 3.*rises"):
        Valuation([6, 4, 5])


@pytest.mark.parametrize(
    "given",
    [
        "0.7x2,0.1",
        np.array([0.7, 0.7, 0.1]),
        pd.Series([0.7, 0.7, 0.1], dtype="float32"),
        pd.DataFrame({"value": np.array([0.7, 0.1], "float32"), "units": [2, 1]}),
    ],
)
def test_a_valuation_comes_from_text_arrays_and_frames(given):
    assert Valuation(given).steps == ((Fraction(7, 10), 2), (Fraction(1, 10), 1))


@pytest.mark.parametrize("given", [[], [0], "5x1.5", "5x-1", "5x0", {5: 1}, 5, [(5, 1, 1)]])
def test_a_malformed_valuation_is_refused(given):
    with pytest.raises(InputError, match="values"):
        Valuation(given)


@pytest.mark.parametrize(
    "text", ["88x100,000", "88x100,050", "950x2,500", "1,500x3", "100,000", "9x2,000,000,7x1"]
)
def test_a_thousands_comma_is_never_read_as_two_items(text):
    with pytest.raises(InputError, match="thousands comma"):
        Round(text, 1)


def test_three_digit_prices_are_read_where_nothing_is_in_doubt():
    assert Valuation("950x2, 500") == Valuation("950x2,500x1") == Valuation(str(Valuation([950, 950, 500])))
    assert Valuation("120,110,100").units == 3


def test_equal_prices_merge_and_a_price_of_zero_is_dropped():
    assert Strategy([(5, 1), (5, 2), (0, 4)]) == Strategy("5x3")
    assert Strategy.from_demands([(5, 2), (3, 5)]).bids == ((5, 2), (3, 3))


def test_model_objects_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Round([1], 1).supply = 2


def test_missing_competing_bids_count_as_zero():
    auction = Round([4, 2], supply=3)
    assert (auction.expand(), auction.clearing_price) == ([4, 2, 0], 0)


def test_a_slice_of_a_history_keeps_its_rules_and_origin():
    first, second = Round([1], 1), Round([2], 1)
    given = {"rules": Rules(lot=5), "origin": "synthetic"}
    assert History([first, second], **given)[1:] == History([second], **given)


def test_a_small_history_expands_to_an_array():
    history = History([Round([4, 2], 2, repeat=2), Round([5], 1)])
    np.testing.assert_array_equal(history.to_array(), [[4, 2], [4, 2], [5, np.nan]])


@pytest.mark.parametrize(
    ("rule", "given"),
    [("roi", -1), ("tick", 0), ("lot", 1.5), ("budget", 0), ("ties", "coin"), ("bidder", -1)],
)
def test_a_bad_rule_is_refused_by_name(rule, given):
    with pytest.raises(InputError, match=rule):
        Rules(**{rule: given})


@pytest.mark.parametrize(("bids", "problem"), [("5.005x500", "tick"), ("5x499", "lot")])
def test_a_bid_off_the_grid_is_refused(bids, problem):
    with pytest.raises(InputError, match=problem):
        Rules(tick=0.01, lot=500).check(Strategy(bids))


def test_labels_stay_text_in_jupyter():
    page = History([Round([1], 1, label="<script>x</script>")])._repr_html_()
    assert "<script>" not in page
    assert "&lt;script&gt;" in page


def test_a_frame_has_one_row_a_step():
    frame = Valuation("6x2,3x1").to_frame()
    assert frame["average value"].tolist() == [6.0, 5.0]
