import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from safebid.markets import read_valuation
from tests.safebid.markets.spreadsheets import save
from uniform_price import InputError, Valuation

VALUES = Valuation("95.5x25000,88x1500")
CELLS = [["value", "quantity"], [95.5, 25_000], [88, 1500]]


@pytest.mark.parametrize(
    "content",
    [
        "value,quantity\n95.5,25000\n88,1500\n",
        "Our curve\n\nMenge;Wert (€/t);note\n25.000;95,50;a\n1.500;88;b\n".encode("cp1252"),
        "Marginal value\tTonnes\r\n95.5\t25,000\r\n88\t1,500\r\nTotal\t26,500".encode("utf-16"),
        "price,volume\n95.5,25000\n88,1500\n",
        '{"format": "safebid-instance", "version": 1, "values": [[95.5, 25000], [88, 1500]], "rounds": []}',
    ],
)
def test_a_valuation_reads_the_same_however_it_was_saved(file, content):
    assert read_valuation(file(content)) == VALUES


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_the_sheet_of_values_is_found_beside_one_of_bids(suffix):
    assert read_valuation(save(Path(f"t{suffix}"), [["price"], [5]], curve=CELLS)) == VALUES


@pytest.mark.parametrize(
    "content", ["value\n6.5\n4\n4\n", "6.5\n4\n4\n", "value\n6,5\n4\n4", "unit,v\n1,6.5\n2,4\n3,4"]
)
def test_without_quantities_each_row_is_one_unit(file, content):
    assert read_valuation(file(content)) == Valuation([6.5, 4, 4])


def test_arrays_series_and_frames_are_valuations():
    assert read_valuation(np.array(CELLS[1:])) == VALUES
    assert read_valuation(pd.DataFrame(CELLS[1:])) == VALUES
    assert read_valuation(pd.DataFrame({"Quantity": [25_000, 1500], "Value": [95.5, 88]})) == VALUES
    assert read_valuation(pd.Series([0.9, 0.1], dtype="float32")) == Valuation("0.9,0.1")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("value\n5\n3\n4\n", "row 4, column value: found '4', expected at most the 3 above it"),
        ("value\n5\nnan\n", "row 3, column value: found 'nan'"),
        ("value\n5\n-1\n", "row 3, column value: found -1"),
        ("value\n0\n", "found none above 0"),
        ("value,quantity\n5,0.5\n", "column quantity: found '0.5', expected a whole number of 1 or more"),
        ("value,quantity\n5,\n", "column quantity: found an empty cell"),
        ("value;quantity\n5;1,500\n", 'decimal="point"'),
        ("value,Tonnage needed\n5,2000\n", "found numbers under 'Tonnage needed' and no quantity column"),
        ("95,5\n88,2\n", "expected a header such as value,quantity"),
        ("round,price,supply\n1,5,1\n", "expected a header such as value,quantity"),
        ('{"format": "safebid-instance", "version": 1, "rounds": []}', 'an instance without "values"'),
    ],
)
def test_a_bad_valuation_is_refused_with_its_cause(file, content, message):
    with pytest.raises(InputError, match=rf"^t.csv.*{re.escape(message)}"):
        read_valuation(file(content))
