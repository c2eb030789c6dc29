from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, strategies as st

from safebid.markets import read_history
from uniform_price import InputError, Round, Strategy, Valuation, backtest


def crossing(buys, sells, ours):
    """Match single units, the keenest buyer with the cheapest seller, for as long as they agree.

    Gives the units that we buy, and the highest price at which all who trade, and no others, want to.
    """
    demand = [(price, True) for price, units in ours for _ in range(units)]
    demand += [(price, False) for price, units in buys for _ in range(units)]
    demand.sort(reverse=True)
    asks = sorted(price for price, units in sells for _ in range(units))
    traded = sum(bid >= ask for (bid, _), ask in zip(demand, asks, strict=False))
    ceilings = [price for price, _ in demand[:traded][-1:]] + asks[traded:][:1]
    return sum(mine for _, mine in demand[:traded]), min(ceilings)


def orders(lowest, least):
    return st.lists(st.tuples(st.integers(lowest, 8), st.integers(1, 3)), min_size=least, max_size=5)


@pytest.mark.slow
@given(orders(-4, 0), orders(-4, 1), orders(1, 1))
def test_the_reduction_clears_as_the_two_curves_cross_with_our_bid_among_them(buys, sells, ours):
    rows = [
        f"{side},{price},{units}" for side, own in (("buy", buys), ("sell", sells)) for price, units in own
    ]
    Path("t.csv").write_text("\n".join(["side,price,quantity", *rows]))
    history = read_history("t.csv")
    assert history.clearing_prices == (max(crossing(buys, sells, [])[1], 0),)
    replay = backtest(Valuation([(9, 15)]), history, Strategy(sorted(ours, reverse=True)))
    units, price = crossing(buys, sells, ours)
    assert (replay.units, replay.payment) == (units, units * max(price, 0))


@pytest.mark.parametrize(
    ("heading", "buy", "sell"),
    [
        ("side", "buy", "sell"),
        ("Side", "B", "S"),
        ("side", "BID", "ask"),
        ("Buy/Sell", "demand", "supply"),
        ("Sale/Purchase", "Purchase", "Sell"),
        ("Order type", "bid", "offer"),
        ("Richtung", "Kauf", "Verkauf"),
        ("売買", "買い", "売り"),
    ],
)
def test_sides_are_read_in_their_usual_spellings(file, heading, buy, sell):
    text = f"round,{heading},price,quantity\n1,{buy},9,2\n1,{sell},4,3\n2,{sell},5,1\n1,{sell},9,1\n"
    expected = (Round("9x3,4x3", 4), Round("5", 1))
    assert read_history(file(text)).rounds == expected
    assert read_history(pd.read_csv("t.csv")).rounds == expected


def test_a_note_explains_negative_prices(file):
    history = read_history(file("side;price\nsell;-500,00 €\nsell;−0,5\nbuy;3\n"))
    assert history.rounds == (Round("3,0x2", 2),)
    assert "negative prices stand at 0 (2 orders)" in history.notes[1]


def test_what_is_left_out_or_looks_wrong_is_said(file):
    history = read_history(file("round,side,price,supply\nMay,buy,3,7\nJune,sell,2,7\n"), supply=7)
    notes = " ".join(history.notes)
    assert history.rounds == (Round("2", 1, label="June"),)
    assert "left out 1 auction with nothing for sale (May)" in notes
    assert "ignored the column 'supply'" in notes
    assert "`supply` had no effect" in notes
    totals = "".join(f"sell,{price},{price}\nbuy,{price},{20 - price}\n" for price in range(1, 15))
    assert "look like running totals" in read_history(file("side,price,volume\n" + totals)).notes[1]


def test_a_table_of_buyers_alone_or_of_other_types_is_one_sided(file):
    assert read_history(file("side,price\nbuy,3\n"), supply=2).rounds == (Round("3", 2),)
    graded = read_history(file("type,price\nA,3\nB,2\n"), supply=2)
    assert graded.rounds == (Round("3,2", 2),)
    assert "ignored the column 'type'" in graded.notes[0]


@pytest.mark.parametrize("side", ["", "hold"])
def test_an_unknown_side_is_refused(file, side):
    with pytest.raises(InputError, match=r"row 3, column side: found .*, expected buy or sell"):
        read_history(file(f"side,price\nsell,3\n{side},2\n"))
