from itertools import permutations

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from uniform_price import InputError, Round, Strategy, Valuation

STEPS = [(95.1, 500), (88, 300)]
MAKERS = [Valuation, Strategy, lambda steps: Round(steps, 600)]


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize(
    "headings",
    [
        ("value", "quantity"),
        ("Price (EUR/t)", "Volume"),
        ("bid", "Stück"),
        ("mine", "qty"),
        ("Wert", "Menge"),
    ],
)
@pytest.mark.parametrize("types", [(float, int), ("float32", "int32"), ("Float32", "Int64")])
def test_a_frame_is_read_by_its_headings_in_any_order(make, headings, types):
    frame = pd.DataFrame(STEPS, columns=headings).astype(dict(zip(headings, types, strict=True)))
    for order in permutations(headings):
        assert make(frame[list(order)]) == make(STEPS)


@pytest.mark.parametrize("make", MAKERS)
def test_other_tables_with_headings_are_read_by_them_too(make):
    frame = pd.DataFrame(STEPS, columns=["price", "quantity"])[["quantity", "price"]]
    tables = [pa.table(frame), frame.to_records(index=False), frame.set_index("price")["quantity"]]
    for table in [*tables, make(STEPS).to_frame(), frame.assign(note="x", supply=600)]:
        assert make(table) == make(STEPS)


@pytest.mark.parametrize("make", MAKERS)
def test_columns_without_known_headings_go_by_position(make):
    assert make(pd.DataFrame(STEPS, columns=["a", "b"])) == make(STEPS)
    assert make(pd.Series(np.float32([95.1, 88]))) == make([95.1, 88])


def test_a_round_takes_its_bidders_from_their_column():
    frame = pd.DataFrame({"bidder": [7, 2], "quantity": [500, 300], "price": [95, 88]})
    assert Round(frame, 600) == Round([(95, 500, 7), (88, 300, 2)], 600)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"price": [2, 1], "qty": 1, "volume": 1}, "found the columns 'qty' and 'volume'"),
        ({"price": [2, 1], "a": 1, "b": 1}, "expected price and quantity"),
        ({"quantity": [2, 1], "supply": 1}, "expected price and quantity"),
        ({"price": [2, 1], "round": [1, 2]}, "several entries under 'round'"),
        ({"price": pd.array([2, None]), "quantity": 1}, "item 2"),
    ],
)
def test_a_frame_that_can_be_read_in_two_ways_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        Round(pd.DataFrame(columns), 1)
