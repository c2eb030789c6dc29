import datetime as dt
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from safebid.markets import read_prices
from uniform_price import InputError

PRICES = [(dt.date(2031, 3, 3), Fraction("70.1")), (dt.date(2031, 3, 14), Fraction("1071.5"))]


@pytest.mark.parametrize(
    "content",
    [
        '\ufeff"Date","Price","Open","Vol."\n"14-03-2031","1,071.50","7","2K"\n"03-03-2031","70.10","7","1K"',
        "Date,Open,Close,Adj Close\n2031-03-03,1,70.1,2\n2031-03-04,1,null,2\n2031-03-14,1,1071.5,2\n",
        "Datum;Schlusskurs\n03.03.2031;70,10\n14.03.2031;1.071,50\n14.03.2031;1.071,50\n",
    ],
)
def test_a_price_table_gives_exact_prices_oldest_first(file, content):
    assert list(read_prices(file(content)).items()) == PRICES
    assert list(read_prices(".").items()) == PRICES


@pytest.mark.parametrize("dtype", [float, np.float32, "Float32"])
def test_a_series_or_a_mapping_gives_the_same(dtype):
    series = pd.Series(
        [1071.5, None, 70.1], pd.to_datetime(["2031-03-14", "2031-03-04", "2031-03-03"]), dtype
    )
    assert list(read_prices(series).items()) == PRICES
    assert list(read_prices(dict(PRICES[::-1])).items()) == PRICES


@pytest.mark.parametrize("zone", ["UTC", "Asia/Tokyo", "Europe/Berlin", "America/New_York"])
def test_stated_zones_are_kept_so_the_same_instants_give_the_same_prices(file, zone):
    instants = [
        dt.datetime(2031, 10, 26, hour, tzinfo=dt.UTC) for hour in range(3)
    ]  # Berlin's clocks go back
    series = pd.Series([5, 6, 7], pd.DatetimeIndex(instants).tz_convert(zone), name="price")
    expected = dict(zip(instants, [5, 6, 7], strict=True))
    assert read_prices(series) == read_prices(file(series.to_csv(index_label="date"))) == expected
    assert read_prices(dict(series.items())) == expected


def test_prices_within_the_day_have_times_and_may_be_negative(file):
    prices = read_prices(file("date,hour,price\n2031-03-03,2,-0.5\n2031-03-03,1,4\n"))
    assert list(prices.items()) == [(dt.datetime(2031, 3, 3, 0), 4), (dt.datetime(2031, 3, 3, 1), -0.5)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "date,price\n2031-03-03,1\n2031-03-03,2\n",
            "row 3, column price: found '2', expected one price for",
        ),
        (
            "date,close\n2031-01-02 10:00+01:00,70\n2031-01-02 09:00+00:00,71\n",
            "row 3, column close: found '71', expected one price for .* another row has 70",
        ),
        ("date,close\n2031-01-02 00:00+01:00,70\n2031-01-02 00:00+00:00,71\n", "one price for 2031-01-02,"),
        ("price\n1\n", "found no dates beside the prices"),
        ("date,price\n2031-03-03,\n", "found an empty cell, expected a price"),
        ("date,cost\n2031-03-03,1\n", "expected a header such as date,price"),
    ],
)
def test_a_faulty_series_is_refused(file, content, message):
    with pytest.raises(InputError, match=message):
        read_prices(file(content))
