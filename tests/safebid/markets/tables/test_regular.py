"""Reading in bulk against its slow twin, reading row by row."""

from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from hypothesis import given, strategies as st

from safebid.markets import read_history
from safebid.markets.tables import assembly, regular
from uniform_price import InputError, Round


def outcome(bulk_bytes, **options):
    with patch.object(assembly, "BULK_BYTES", bulk_bytes):
        try:
            history = read_history("t.csv", **options)
        except InputError as error:
            return str(error)
    return history, history.notes


ODD = [
    "",
    " ",
    " 7",
    "7 ",
    "-0",
    "-3",
    "007",
    ".5",
    "5.",
    "1.500",
    "1,500",
    "2,5",
    "1e3",
    "0x10",
    "+4",
    "-",
    ".",
]
ODD += [
    "1.2.3",
    "nan",
    "1e-5",
    "1.5e400",
    "1.5e-400",
    "1.5e+3",
    '"5"',
    '""',
    '"',
    '"1,5"',
    '"a""b"',
    "9" * 19,
    "0.10000000000000001",
    "Total",
    "€5",
    "é",
]
prices = st.integers(0, 10**5).map(lambda cents: f"{cents / 100:.2f}") | st.floats(0.001, 100).map(repr)
rows = st.tuples(st.sampled_from("123"), prices, st.integers(0, 10**6).map(str), st.just("5"), st.just("x"))


@pytest.mark.slow
@given(
    st.lists(rows.map(list), min_size=1, max_size=6),
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 4), st.sampled_from(ODD)), max_size=2),
    st.sampled_from([",", ";", "\t", ", "]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "title\n\n", '"two\nlines"\n']),
    st.sampled_from(["", "\n", "\n\n", "\n,,,,\n", "\nTotal,,,,"]),
    st.sampled_from([None, "point", "comma"]),
)
def test_both_readers_give_the_same_history_or_the_same_message(
    rows, changes, separator, end, title, footer, mark
):
    for row in rows if mark == "comma" else ():
        row[1] = row[1].replace(".", ",")
    for down, across, cell in changes:
        rows[down % len(rows)][across] = cell
    lines = [separator.join(row) for row in [["round", "price", "quantity", "supply", "note"], *rows]]
    Path("t.csv").write_bytes((title + end.join(lines) + footer).encode())
    assert outcome(0, decimal=mark) == outcome(10**9, decimal=mark)


@pytest.mark.slow
@pytest.mark.parametrize("form", [{}, {"sep": ";", "decimal": ","}, {"quoting": 1}, {"encoding": "utf-16"}])
def test_a_large_regular_file_is_read_in_bulk(form):
    frame = pd.DataFrame({"round": [1, 2] * 20_000, "price": [84.5, 1 / 3] * 20_000, "supply": 7})
    frame.to_csv("t.csv", index=False, **form)
    with patch.object(assembly, "collect_columns", side_effect=AssertionError):
        rounds = read_history("t.csv").rounds
    assert rounds == (Round([(84.5, 20_000)], 7), Round([(1 / 3, 20_000)], 7))


def test_names_are_told_apart_across_the_blocks_of_a_file(monkeypatch):
    monkeypatch.setattr(regular, "BLOCK_BYTES", 64)
    Path("t.csv").write_text("round,price\n" + "".join(f"r{row * 7 % 31},{row}.5\n" for row in range(200)))
    assert outcome(0, supply=1) == outcome(10**9, supply=1)
