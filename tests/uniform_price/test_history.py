"""A history held in arrays against its slow twin, the same history held as rounds."""

import dataclasses
import datetime as dt
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies as st

from oracles import best_feasible, best_safe, upper_bound
from tests import generators
from uniform_price import History, InputError, Round, Rules, Strategy, backtest


def in_arrays(history, floats=False):
    """The bids of each round lowest first, with every quantity split in two."""
    bids = [
        [
            (price, part, bidder)
            for (price, quantity), bidder in zip(auction.bids, auction.bidders or (), strict=True)
            for part in (1, quantity - 1)
        ][::-1]
        for auction in history.rounds
    ]
    prices, quantities, bidders = ([bid[column] for own in bids for bid in own] for column in range(3))
    return History.from_arrays(
        np.array(prices, dtype=float) if floats else [int(2 * price) for price in prices],
        quantities,
        [len(own) for own in bids],
        history.supplies,
        1 if floats else 2,
        bidders,
        history.repeats,
    )


@pytest.mark.slow
@given(generators.instances(), st.booleans())
def test_arrays_give_the_same_answers_as_rounds(instance, floats):
    values, history, rules = instance
    columnar = in_arrays(history, floats)
    for oracle in (best_safe, best_feasible):
        assert oracle(values, columnar, 2, rules) == oracle(values, history, 2, rules)
    assert upper_bound(values, columnar, rules) == upper_bound(values, history, rules)
    assert list(columnar.rows()) == list(history.rows())
    assert "rounds" not in vars(columnar)
    assert columnar == history


@given(generators.instances(), generators.strategies)
def test_clearing_in_arrays_equals_clearing_round_by_round(instance, strategy):
    values, history, rules = instance
    rules = rules.replace(tick=None, lot=1)
    expected = backtest(values, history, strategy, rules).outcomes
    assert backtest(values, in_arrays(history), strategy, rules).outcomes == expected


@given(generators.histories(), generators.histories(), st.booleans(), st.booleans())
def test_adding_and_slicing_keep_the_rounds(first, second, first_floats, second_floats):
    both = in_arrays(first, first_floats) + in_arrays(second, second_floats)
    assert both[::-2].rounds == (first.rounds + second.rounds)[::-2]
    assert both == first + second == in_arrays(first) + second
    assert len(both) == first.length + second.length
    assert [both[number] for number in range(len(both))] == list(both)


def test_a_float_is_compared_as_the_decimal_that_it_prints_as():
    history = History(np.array([[0.1, 0.3], [0.1 + 0.2, np.nan]]))
    assert history.rounds == (Round("0.3,0.1", 2), Round("0.30000000000000004", 1))
    hair = Fraction(1, 10**40)
    for price, units in [(Fraction(3, 10) - hair, 1), (Fraction(3, 10), 2), (Fraction(3, 10) + hair, 2)]:
        assert backtest([1, 1], history, Strategy([(price, 2)])).units == units
    assert History(np.array([[84.1]], dtype=np.float32)).clearing_prices == (Fraction("84.1"),)


def test_huge_integers_stay_exact_in_arrays():
    big = 10**30
    history = History.from_arrays([big + 1, big], [big, big], [2], [big + 5], denominator=big)
    assert history.rounds == (Round([(1 + Fraction(1, big), big), (1, big)], big + 5),)
    assert best_safe([(1, big)], history, 1).value == 5
    nearly = 2**60
    assert History.from_arrays([1] * 9, nearly, [9], 1).rounds == (Round([(1, 9 * nearly)], 1),)


def test_rows_of_bids_sell_one_unit_for_each():
    assert History([[5, 2, 1], [9, 0]]).rounds == (Round("5,2,1", 3), Round("9", 2))
    assert History([[5, 2, 1]], supply=2) == History(np.array([[5, 2, 1]]), supply=2)


@pytest.mark.parametrize(
    ("rounds", "message"),
    [
        ([5, 2, 1], "item 1: found 5, expected a Round or a list"),
        ([[5, -2]], "item 1, competing bids, item 2"),
        (np.array([[np.nan, 1]]), "row 1, column 1: found NaN before a bid"),
        (np.array([[-1.0]]), "prices: found -1.0"),
        ("bids.csv", "read_history reads files"),
    ],
)
def test_bad_rows_are_refused_by_place(rounds, message):
    with pytest.raises(InputError, match=message):
        History(rounds)


def test_a_slice_by_dates_includes_both_ends():
    days = ["2022-12-31", "2023-01-01 00:00", "2023-01-31 23:30", "2023-02-01"]
    history = History(Round([1], 1, label=day) for day in days)
    assert (
        history["2023-01"].labels == history["2023-01-01" : dt.date(2023, 1, 31)].labels == tuple(days[1:3])
    )
    assert history["2023":].labels == tuple(days[1:])
    assert history[:"2023-01-31 12:00"].labels == tuple(days[:2])
    with pytest.raises(InputError, match="without a date"):
        History([[1]])["2023":]


def test_histories_under_different_rules_are_not_added_silently():
    with pytest.raises(InputError, match="expected the same in every history"):
        History([[1]], rules=Rules(lot=2)) + History([[1]])
    assert (History([[1]]) + History([[1]], origin="synthetic")).origin == "synthetic"


def test_a_columnar_history_is_still_a_dataclass_that_pickles():
    history = History(np.array([[5.5, 1]]))
    assert pickle.loads(pickle.dumps(history)) == history
    assert dataclasses.replace(history, origin="synthetic") == history.replace(origin="synthetic")
    assert History([])
