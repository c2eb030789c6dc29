import datetime as dt
import re
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from safebid.markets import read_history, read_prices, read_statistics, read_valuation
from safebid.markets.tables import assembly
from tests.safebid.markets.spreadsheets import save
from uniform_price import InputError, Round, Valuation

ROWS = [["lot id", "K tot", "pb", "qb", "price"], [1, 3, 9, 2, 0], [1, 3, 8, 2, 0], [2, 1, 5, 1, 0]]
TEXT = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
COLUMNS = {"round": "lot id", "supply": "k tot", "price": "pb", "quantity": "qb"}
ROUNDS = (Round("9x2,8x2", 3), Round("5x1", 1))


def test_named_columns_beat_the_usual_headings_in_every_kind_of_table(file):
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    sources = [file(TEXT), file("A title\n" + TEXT.replace(",", ";"), "s.csv"), save(Path("t.xlsx"), ROWS)]
    for source in [*sources, frame, frame.set_index("lot id")]:
        assert read_history(source, columns=COLUMNS).rounds == ROUNDS
    with patch.object(assembly, "BULK_BYTES", 0):
        assert read_history("t.csv", columns=COLUMNS).rounds == ROUNDS


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("price,Volume (kt)\n5,2\n", {"quantity": "Volume (kt)"}),
        ("price,Amount (EUR)\n5,2\n", {"quantity": "Amount (EUR)"}),
        ("bid,limit price,qty\n1,5,2\n", {"price": "limit price"}),
        ("p,P,qty\n1,5,2\n", {"price": "P"}),
        ("volume,price\n5,2\n", {"price": "volume", "quantity": "price"}),
        ("2nd price,qty\n5,2\n", {"price": "2nd price"}),
        ("price,qty,side\n5,2,north\n", {"side": None}),
        ("p,qty,min,max,mean\n5,2,0,0,0\n", {"price": "p"}),
    ],
)
def test_what_the_user_names_is_not_questioned(file, content, columns):
    assert read_history(file(content), supply=1, columns=columns).rounds == (Round("5x2", 1),)


def test_a_table_without_the_named_heading_may_have_the_usual_one(file):
    usual = file("round,price,quantity,supply\n1,7,1,1\n", "usual.csv")
    assert read_history(file(TEXT), usual, columns=COLUMNS).rounds == (*ROUNDS, Round("7x1", 1))


def test_the_other_readers_take_named_columns(file):
    assert read_valuation(file("n,w\n2,9\n1,8\n"), columns={"value": "w", "quantity": "n"}) == Valuation(
        "9x2,8"
    )
    assert read_valuation(file("n,value\n7,9\n5,8\n"), columns={"quantity": None}) == Valuation("9,8")
    prices = read_prices(file("when,close,px\n2031-03-03,1,2\n"), columns={"date": "when", "price": "px"})
    assert prices == {dt.date(2031, 3, 3): 2}
    summary = file("lo,maximum,mean,median,nbids,nunits\n1,4,2,2,20,5\n")
    assert read_statistics(summary, columns={"minimum": "lo"}).auctions[0].minimum == 1


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        (
            '"Id","Auction Date","Rate"\n"A1","05/08/2024","98.2"\n',
            None,
            "found 'Id,Auction Date,Rate', expected",
        ),
        ('Results\n"Id";"Rate"\n"A1";"98,2"\n', None, "row 2: found 'Id,Rate'"),
        ("pb,qb\n1,2\n", None, 'name the column with columns={"price": "HEADING"}'),
        ("pb,qb\n1,2\n", {"price": "pp"}, "found 'pb,qb', expected 'pp' as the price"),
        ("pb,qb\n1,2\n", {"price": "pb", "quantity": "qq"}, "expected 'qq' as the quantity"),
        ("price,pb\n1,2\n", {"price": "pp"}, "columns: found no table with 'pp' as its price"),
        ("pb,pb\n1,2\n", {"price": "pb"}, "found the columns 'pb' and 'pb'"),
        ("pb\n1\n", {"pb": "price"}, "columns: found 'pb', expected one of price, quantity, supply, round"),
        ("pb\n1\n", {"price": 0}, "expected a heading as text"),
        ("pb\n1\n", ["pb"], "expected a mapping"),
    ],
)
def test_a_refusal_names_the_headings_or_the_option(file, content, columns, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_history(file(content), supply=1, columns=columns)


@pytest.mark.parametrize(
    ("reader", "source", "field"),
    [(read_history, np.ones((1, 1)), "price"), (read_valuation, [2], "value"), (read_prices, {}, "price")],
)
def test_names_for_a_source_without_headings_are_refused(reader, source, field):
    with pytest.raises(InputError, match="found no table with 'x'"):
        reader(source, columns={field: "x"})


def test_each_table_of_a_command_has_its_own_names(file, command):
    file(TEXT), file("w,n\n10,2\n", "v.csv"), file("at,n\n10,2\n", "b.csv")
    names = (
        "--column price=pb --column quantity=qb --column 'round=lot id' --column 'supply=K tot' "
        "--column value=w --column values.quantity=n --column bids.price=at --column bids.quantity=n"
    )
    assert command(f"backtest t.csv --values v.csv --bids b.csv {names} --json").json["value"] == "30"
    command("worst-case --values v.csv --column value=w --column quantity=n")


def test_a_command_names_the_columns_and_the_zone_of_its_reference(file, command):
    file("date,price,supply\n2031-03-03 11:00,70,1\n"), file("when,px\n2031-03-02,69\n", "r.csv")
    line = "advise t.csv --margins 1x1 --pairs 1 --reference r.csv --timezone Europe/Berlin"
    assert "--column reference.price=HEADING" in command(line, 2).err
    command(f"{line} --column reference.price=px --column reference.date=when")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "name the column with --column price=HEADING"),
        ("--column pb", "expected a field and its heading"),
        ("--column cost=pb", "--column: found 'cost', expected one of price"),
        ("--column price=pb --column price=qb", "found price twice"),
        ("--column reference.price=pb", "expected a file of reference as well"),
        ("--timezone Mars/Olympus", "--timezone: found 'Mars/Olympus'"),
    ],
)
def test_a_command_refuses_in_the_words_of_its_flags(file, command, flags, message):
    assert message in command(f"solve {file('pb,qb')} --values 1 {flags}", 2).err
