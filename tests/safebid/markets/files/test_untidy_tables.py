"""What spreadsheets and other programs leave in a table must not become an auction or a bid."""

import datetime as dt
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest

from safebid.markets import read_history, read_prices
from safebid.markets.files.bid_sheet import read_bid_sheet
from safebid.markets.tables import assembly
from tests.safebid.markets.spreadsheets import save
from uniform_price import InputError, Strategy


@pytest.fixture(params=[0, 10**9], ids=["in bulk", "row by row"])
def _either_reader(request):
    with patch.object(assembly, "BULK_BYTES", request.param):
        yield


@pytest.mark.parametrize("heading", ["time", "start", "hour", "period"])
@pytest.mark.parametrize("times", [("10:00-11:00", "11:00-12:00"), ("10:00", "11:00"), ("10", "11")])
def test_a_time_that_is_left_out_under_the_one_above_is_refused(file, heading, times):
    rows = "".join(f"2031-03-03,{time},9,3\n2031-03-03,,8,3\n" for time in times)
    name = file(f"date,{heading},price,supply\n{rows}")
    if (heading, times[0]) == ("start", "10"):  # these are no times, so the column is ignored
        assert "ignored the column 'start'" in read_history(name).notes[0]
        return
    with pytest.raises(InputError, match=f"column {heading}: found"):
        read_history(name)
    with pytest.raises(InputError):
        read_prices(name)


def test_merged_times_in_a_workbook_are_refused():
    rows = [
        ["date", "time", "price", "supply"],
        ["2031-03-03", "10:00-11:00", 9, 3],
        ["2031-03-03", "", 8, 3],
    ]
    with pytest.raises(InputError, match="row 3, column time: found an empty cell, expected a time"):
        read_history(save(Path("t.xlsx"), rows))


def test_the_time_of_a_single_bid_in_a_named_round_may_be_missing(file):
    name = file("round,date,time,price,supply\nA,2031-03-03,10:07,9,2\nA,2031-03-03,,8,2\n")
    assert read_history(name).clearing_prices == (8,)


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize(
    "twin", ["Été\xa0A-1", "Été  A-1 ", "Été A\u20111", "Été\u200b A-1", "E\u0301te\u0301 A-1"]
)
@pytest.mark.parametrize(
    ("heading", "before"), [("auction", ""), ("date,auction", "2031-03-04,"), ("round,period", "1,")]
)
def test_names_that_look_alike_are_one_auction(file, twin, heading, before):
    name = file(f"{heading},price,quantity,supply\n{before}{twin},5,2,2\n{before}Été A-1,4,2,2\n")
    assert read_history(name).clearing_prices == (5,)


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize("marked", [1, 2])
@pytest.mark.parametrize(
    "lines",
    [
        ["round,price,supply", "A,5,2", "A,4,2"],
        ["round,price,supply", '"A",5,2', '"A",4,2'],
        ["price,supply", "5,2", "4,2"],
        ["round_label,price,supply", "A,5,2", "A,4,2"],
    ],
)
def test_a_byte_order_mark_before_a_row_changes_nothing(file, lines, marked):
    text = "".join(("\ufeff" if at == marked else "") + line + "\n" for at, line in enumerate(lines))
    assert read_history(file(text)) == read_history(file("\n".join(lines), "plain.csv"))


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize(
    "row",
    [
        "x,Subtotal,5,2",
        "x,SUB-TOTAL:,5,2",
        "x,Subtotal 1,5,",
        "x,Zwischensumme,5,2",
        "x,{} Total,5,2",
        "x,Total {},5,2",
        "x,Total,5,2",
        "Total,,5,",
        "Subtotal,{},5,2",
    ],
)
def test_subtotals_are_left_out_with_a_note(file, row):
    lines = [
        "name,round,price,supply",
        "x,1,5,1",
        row.format(1),
        "x,2,4,1",
        row.format(2),
        ",Grand Total,9,4",
    ]
    history = read_history(file("\n".join(lines)))
    assert history.clearing_prices == (5, 4)
    assert history.notes[:2] == (
        "t.csv: left out the subtotal in row 3.",
        "t.csv: left out the totals or remarks from row 5 on.",
    )


def test_a_bidder_or_a_round_may_have_total_in_its_name(file):
    rows = "x,Summer,5,1\nTotal,Summer,6,1\nx,Total Energy,4,1\nx,Total,3,1\nx,Total,2,1\nx,Last,1,1\n"
    assert read_history(file(f"name,round,price,supply\n{rows}")).clearing_prices == (6, 4, 3, 1)


@pytest.mark.parametrize(
    "content",
    [
        "side,price,quantity\nsell,5,1\nsell,4,2\n",
        "Buy/Sell,price,quantity\nS,5,1\n",
        "order type,price,quantity\nSELL,5,1\n",
        "direction,price,quantity\nbuy,5,1\nask,4,2\n",
        '{"bids": [{"price": 5, "quantity": 1, "side": "sell"}]}',
    ],
)
def test_an_offer_to_sell_is_not_replayed_as_a_bid(file, content):
    with pytest.raises(InputError, match="expected a bid to buy"):
        read_bid_sheet(file(content))


def test_a_bid_may_say_that_it_buys(file):
    assert read_bid_sheet(file("side,type,price,quantity\nbuy,limit,5,1\n")) == Strategy("5x1")


def downloaded(*tickers):
    """Closes of 70 and 71 for the first ticker, 80 and 81 for the second, headed as by yfinance."""
    columns = {
        (kind, ticker): [start + 10 * at, start + 10 * at + 1]
        for kind, start in (("High", 75), ("Close", 70))
        for at, ticker in enumerate(tickers)
    }
    days = pd.to_datetime(["2031-03-13", "2031-03-14"]).rename("Date")
    return pd.DataFrame(columns, days).rename_axis(columns=["Price", "Ticker"])


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize("by_ticker", [False, True])
def test_prices_under_headings_of_two_levels_are_read(file, by_ticker):
    days = dt.date(2031, 3, 13), dt.date(2031, 3, 14)
    one, two = (
        each.swaplevel(axis=1) if by_ticker else each for each in (downloaded("7203.T"), downloaded("A", "M"))
    )
    assert read_prices(one) == read_prices(file(one.to_csv())) == {days[0]: 70, days[1]: 71}
    two.to_excel("t.xlsx")
    for source in (two, file(two.to_csv()), "t.xlsx"):
        with pytest.raises(InputError, match=r"found the columns 'Close \(A\)' and 'Close \(M\)'"):
            read_prices(source)
        assert read_prices(source, columns={"price": "Close (M)"}) == {days[0]: 80, days[1]: 81}
