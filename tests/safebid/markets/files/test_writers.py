import csv
import os
import re
from pathlib import Path

import pytest

from safebid.markets import read_history, synthetic_market, write_instance
from uniform_price import History, InputError, Round

HISTORY = History([Round("4.5x2,1/3", 5, repeat=2), Round([], 1)])


def test_a_bid_table_writes_repeats_out_and_keeps_a_round_without_bids():
    write_instance(HISTORY, "t.csv")
    rows = ["round,price,quantity,supply", "1,4.5,2,5", "1,1/3,1,5", "2,4.5,2,5", "2,1/3,1,5", "3,0,0,1"]
    assert Path("t.csv").read_text().splitlines() == rows
    assert read_history("t.csv").rounds == tuple(HISTORY.each())


def test_a_bid_table_keeps_the_tick_the_lot_and_the_origin():
    market = synthetic_market(auctions=5)
    write_instance(market, "t.CSV")
    assert read_history("t.CSV") == market


@pytest.mark.parametrize(
    "label", ["=1+1", "+1", "-1", "@A1", "\t=1", " =1", "a;=1", "a\n=1", 'a;"=1', "'=1", "a,=1"]
)
def test_a_label_never_becomes_a_formula_and_comes_back(label):
    history = History([Round("1", 1, label=label)])
    write_instance(history, "t.csv")
    for separator in ",;\t":
        with open("t.csv", newline="") as file:
            cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
        assert not any(re.match(r"\s*[-=+@]", cell) for cell in cells)
    assert read_history("t.csv") == history


@pytest.mark.parametrize(
    ("what", "path", "message"),
    [
        (HISTORY, "missing/t.json", "cannot write the file"),
        (HISTORY, "missing/t.csv", "cannot write the file"),
        (HISTORY, "t.xlsx", "expected .json or .csv"),
        ([Round("1", 1)], "t.json", "expected an Instance or a History"),
        (History([]), "t.csv", "found no auctions"),
        (History([Round("1", 1, repeat=10**40)]), "t.csv", "the limit is 50,000,000; write a .json file"),
        (History([Round("1", 10**200, repeat=4 * 10**7)]), "t.csv", "the limit is 2,500,000,000"),
        (History([Round("1", 1, label="a\0")]), "t.csv", "expected text that fits a cell"),
    ],
)
def test_what_cannot_be_written_leaves_no_file(what, path, message):
    with pytest.raises(InputError, match=re.escape(message)):
        write_instance(what, path)
    assert os.listdir() == []


@pytest.mark.parametrize("name", ["t.csv", "t.json"])
def test_an_interrupt_leaves_the_old_file_as_it_was(file, monkeypatch, name):
    def interrupt(_):
        raise KeyboardInterrupt

    file("old", name)
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_instance(HISTORY, name)
    assert (os.listdir(), Path(name).read_text()) == ([name], "old")
