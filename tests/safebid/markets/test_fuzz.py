"""Whatever a file holds, a reader returns what was written or raises a one-line InputError."""

import csv
import io
import json
import random
from codecs import BOM_UTF8
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from safebid.markets import (
    read_history,
    read_instance,
    read_prices,
    read_statistics,
    read_valuation,
    write_instance,
)
from tests.safebid.markets.spreadsheets import report, save
from uniform_price import History, InputError, Instance, Round, Rules, Valuation

AWKWARD = [
    "",
    " ",
    "0",
    "-1",
    "1.5",
    "1,500",
    "1e400",
    "1e-400",
    "nan",
    "1/0",
    "9" * 25,
    "²",
    "٣",
    "€",
    '"',
    ".",
]
AWKWARD += [
    "Total",
    "03/04/2023",
    "0001-01-01",
    "9999-12-31 23:59+14:00",
    "25:61",
    "24:00",
    "23:00-00:00",
    "3B",
    "#N/A",
    "price",
    "+-1",
    "1e",
    "\n",
]
cells = st.sampled_from(AWKWARD) | st.text("0123456789.,-+/: eT€'", max_size=12) | st.text(max_size=4)

TABLES = [
    [
        ["round", "price", "quantity", "supply", "bidder", "price_tick", "lot_size", "round_label"],
        [1, 4.5, 2, 5, 0, 0.5, 1, "a"],
        [2, 3, 1, 5, 1, 0.5, 1, "b"],
    ],
    [
        ["date", "time", "auction", "price", "supply"],
        ["2023-01-05", "11:00", "EU", 4, 1],
        ["13/1/23", "", "DE", 3, 1],
    ],
    [
        ["date", "hour", "period", "end", "side", "price"],
        ["2025-10-26", 3, 4, "03:00", "sell", -4],
        ["2025-10-26", 3, 1, "02:15", "buy", 3],
    ],
    [["start", "time", "dst", "price"], ["2025-10-26", "02:00-03:00", "N", 4], ["2025-10-26", "2-3", "Y", 4]],
    [
        ["電力受渡日", "商品コード", "入札価格", "売入札量累積", "買入札量累積"],
        *([20310301, n, 1, 1, 0] for n in range(48, 0, -1)),
    ],
    [["value", "quantity"], [5, 2], [4, 1]],
    [["Price", "Close", "Open"], ["Ticker", "X", "X"], ["Date", "", ""], ["2025-03-13 02:30+01:00", 7.5, 7]],
    [["round", "price", "supply"], [1, 5, 2], ["1 Total", 5, 2], [2, 4, 2], ["Subtotal", 4, 2], [3, 1, 2]],
    [["minimum", "maximum", "mean", "median", "nbids", "nunits"], [0, 1, 0.5, 0.5, 200, 50]],
    report()[5:],
]


def try_readers(content, **options):
    """The number of readers that take a file. The others must refuse it in one short line."""
    Path("t").write_bytes(content)
    readings = 0
    for reader in (read_instance, read_valuation, read_statistics, read_prices):
        try:
            reader("t", **options)
            readings += 1
        except InputError as error:
            assert len(str(error).splitlines()) == 1
            assert len(str(error)) < 1000
    return readings


def as_csv(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


SPLINTERS = [b'"', b",", b";", b"\t", b"\n", b"\r", b" ", b"-", b":", b".", b"0", b"\0", b"\xff", BOM_UTF8]


def damaged_copy(whole, rng):
    """A file after accidents: a byte changed, a splinter put in, a stretch lost or doubled, or a cut."""
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(whole) + 1)
        end = start + rng.randint(1, 30)
        before, stretch, after = whole[:start], whole[start:end], whole[end:]
        whole = rng.choice(
            [
                before + rng.randbytes(1) + stretch[1:] + after,
                before + rng.choice(SPLINTERS) + stretch + after,
                before + after,
                before + stretch + stretch + after,
                before,
            ]
        )
    return whole


@pytest.mark.slow
@pytest.mark.parametrize("table", TABLES)
def test_a_damaged_table_is_read_or_refused(table):
    rng = random.Random(0)
    readings = 0
    for _ in range(settings().max_examples):
        whole = as_csv(table, rng.choice(",;\t")).encode()
        readings += try_readers(damaged_copy(whole, rng), timezone=rng.choice([None, "Europe/Berlin"]))
    assert readings > 0, "no damaged copy got past the header"


@pytest.mark.slow
@pytest.mark.parametrize("table", TABLES)
@given(
    st.lists(st.tuples(st.integers(0, 99), st.integers(0, 99), cells), max_size=3), st.sampled_from(",;\t")
)
def test_a_table_with_wrong_cells_is_read_or_refused(table, changes, separator):
    rows = [list(row) for row in table]
    for down, across, cell in changes:
        rows[-1 - down % len(rows)][across % len(rows[0])] = cell
    try_readers(as_csv(rows, separator).encode())


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_damaged_workbook_is_read_or_refused(suffix):
    whole = save(Path(f"book{suffix}"), TABLES[0]).read_bytes()

    @settings(max_examples=settings().max_examples // 20)
    @given(st.integers(4, len(whole) - 1), st.binary(min_size=1, max_size=8))
    def damaged(at, noise):
        try_readers(whole[:at] + noise + whole[at + len(noise) :])

    damaged()


documents = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 5) | st.floats() | cells,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=5,
)
ROUND_KEYS, RULE_KEYS = (
    ("supply", "bids", "repeat", "label"),
    ("roi", "tick", "lot", "budget", "ties", "bidder", "pricing", "reserve", "cost_of_capital"),
)


@pytest.mark.slow
@given(
    st.sampled_from([*ROUND_KEYS, *RULE_KEYS, "version", "values", "rounds", "rules", "origin", "notes"]),
    documents,
)
def test_an_instance_file_with_a_wrong_entry_is_read_or_refused(key, entry):
    auction, rules = {"supply": 1, "bids": [["1", 1]]}, {}
    document = {"format": "safebid-instance", "version": 1, "rules": rules, "rounds": [auction]}
    (auction if key in ROUND_KEYS else rules if key in RULE_KEYS else document)[key] = entry
    try_readers(json.dumps(document).encode())


numbers = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places), st.integers(0, 10**7), st.integers(0, 3)
)


@pytest.mark.slow
@given(
    st.lists(st.tuples(numbers, st.integers(1, 10**7)), min_size=1, max_size=3),
    st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")]),
    st.sampled_from(",;\t"),
)
def test_numbers_in_any_locale_are_read_rightly_or_called_ambiguous(bids, marks, separator):
    point, group = marks
    rows = [
        [f"{number:,f}".translate({ord("."): point, ord(","): group}) for number in map(Decimal, bid)]
        for bid in bids
    ]
    Path("t").write_text(as_csv([["price", "quantity"], *rows], separator), newline="")
    expected = (Round(bids, 1),)
    assert read_history("t", supply=1, decimal="point" if point == "." else "comma").rounds == expected
    # Where commas separate the cells, a price of 1.500 is taken to have a decimal point.
    if (separator, group) != (",", "."):
        try:
            assert read_history("t", supply=1).rounds == expected
        except InputError as error:
            assert 'with decimal="point" and' in str(error)


amounts = st.fractions(min_value=0) | numbers
counts = st.integers(1, 5) | st.integers(1, 10**70)
rounds = st.builds(
    Round,
    st.lists(st.tuples(amounts, counts), max_size=3)
    | st.lists(st.tuples(amounts, counts, counts), max_size=3),
    counts,
    st.integers(1, 3),
    st.none() | (cells | st.text("=';\t\r\n\" a", max_size=5)).filter(lambda label: "\0" not in label),
)


@pytest.mark.slow
@given(st.lists(rounds, min_size=1, max_size=3), st.lists(amounts, max_size=3), amounts, counts)
def test_what_is_written_is_read_back(auctions, values, roi, lot):
    history = History(auctions, rules=Rules(roi=roi, lot=lot))
    instance = Instance(Valuation(sorted([1, *values], reverse=True)), history)
    write_instance(instance, "t.json")
    assert read_instance("t.json") == instance
    write_instance(instance, "t.csv")
    assert read_history("t.csv") == History(history.each(), rules=Rules(lot=lot))
