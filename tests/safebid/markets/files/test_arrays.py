import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from safebid.markets import read_history
from uniform_price import History, InputError, Round


@pytest.mark.parametrize("wrap", [np.asarray, pd.DataFrame, np.ma.masked_invalid, np.float32])
def test_a_matrix_has_one_row_of_bids_for_each_auction(wrap):
    matrix = wrap(np.array([[0.1, 0.7, 0.1], [5, 0, np.nan]]))
    assert read_history(matrix).rounds == (Round("0.7,0.1x2", 3), Round("5", 2))
    assert [auction.supply for auction in read_history(matrix, supply=7).rounds] == [7, 7]


def test_a_history_comes_back_from_its_array():
    history = History([Round("4x2,2", 5), Round("3", 1)])
    assert read_history(history.to_array()) == history


def test_a_frame_is_a_bid_table_whose_index_may_hold_the_dates():
    days = pd.to_datetime(["2023-01-05", "2023-01-02", "2023-01-05"])
    frame = pd.DataFrame({"Price": [1.234, 2, 3], "Qty": [1, 2, 3], "supply": [4, 5, None]}, index=days)
    expected = (Round("2x2", 5, label="2023-01-02"), Round("3x3,1.234", 4, label="2023-01-05"))
    assert read_history(frame).rounds == expected
    assert read_history(frame.reset_index(names="round").convert_dtypes()).rounds == expected


def test_exact_numbers_in_a_frame_stay_exact():
    frame = pd.DataFrame({"price": [Fraction(1, 3), Decimal("1.500")], "quantity": [10**30, 1]})
    assert read_history(frame, supply=1).rounds == (Round([("1/3", 10**30), (1.5, 1)], 1),)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.array([1, 2]), "array: found the shape (2,)"),
        (np.empty((0, 3)), "array: found the shape (0, 3)"),
        (np.array([[1, np.nan, 2]]), "array, row 1, column 2: found NaN before a bid"),
        (np.array([[1, 2], [3, np.inf]]), "array, row 2, column 2: found 'inf'"),
        (np.array([[1, -2]]), "array, row 1, column 2: found -2"),
        (np.array([[True]]), "array, row 1, column 1: found 'True'"),
        (
            pd.DataFrame({"price": [1, np.nan], "supply": 1}),
            "frame, row 2, column price: found an empty cell",
        ),
        (pd.DataFrame({"price": [np.inf], "supply": 1}), "frame, row 1, column price: found 'inf'"),
        (pd.DataFrame({"price": [1], "quantity": 0.5, "supply": 1}), "column quantity: found '0.5'"),
        (pd.DataFrame({"cost": [1]}), "expected a header"),
        (pd.DataFrame(), "expected a header"),
    ],
)
def test_a_bad_array_or_frame_is_refused_with_its_cause(source, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_history(source)


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]", "Float64", "object"])
def test_narrow_and_nullable_columns_keep_their_decimals(dtype):
    short = pd.Series([84.1, None], dtype=dtype)
    matrix = pd.DataFrame({"bid1": [90, 85], "bid2": [84.3, 70.2], "bid3": short})
    expected = (Round("90,84.3,84.1", 3), Round("85,70.2", 2))
    assert read_history(matrix).rounds == expected
    assert read_history(matrix.convert_dtypes()).rounds == expected
    table = pd.DataFrame({"supply": pd.Series([3, None], dtype="Int32"), "price": short.fillna(70.2)})
    assert read_history(table).rounds == (Round("84.1,70.2", 3),)
