"""Most limits are lowered here, so that a small file passes them."""

import zipfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import openpyxl
import pandas as pd
import pytest

from safebid.markets import read_history, synthetic_market, write_instance
from safebid.markets.files import instance_file
from safebid.markets.tables import assembly, delimited, workbook
from tests.safebid.markets.spreadsheets import save
from uniform_price import History, InputError, Round, limits

CELLS = [["price", "supply"], *[[5, 1]] * 4]


@pytest.fixture
def lower(monkeypatch):
    return lambda module, name, most: monkeypatch.setattr(
        module, name, replace(getattr(module, name), most=most)
    )


@pytest.mark.parametrize("form", [".csv", ".xlsx", "frame"])
def test_rows_are_read_up_to_the_limit_and_refused_past_it(lower, form):
    source = pd.DataFrame(CELLS[1:], columns=CELLS[0]) if form == "frame" else save(Path(f"t{form}"), CELLS)
    lower(limits, "ROWS", 4)
    assert read_history(source).rounds == (Round("5x4", 1),)
    lower(limits, "ROWS", 3)
    with pytest.raises(InputError, match="4 rows, and the limit is 3"):
        read_history(source)


def test_a_table_that_is_not_regular_has_a_lower_limit(lower, file):
    lower(assembly, "SINGLE_ROWS", 2)
    with pytest.raises(InputError, match="3 rows that have to be read one by one, and the limit is 2"):
        read_history(file("price,supply\n1,1\n\n2,1\n"))


def test_running_out_of_memory_is_put_down_to_the_files(monkeypatch, file):
    monkeypatch.setattr(assembly, "text_table", Mock(side_effect=MemoryError))
    with pytest.raises(InputError, match="ran out of memory while reading; pass fewer or smaller files"):
        read_history(file("price,supply\n1,1\n"))


def test_a_large_file_is_refused(lower, file):
    lower(limits, "BYTES", 10)
    with pytest.raises(InputError, match="11 bytes unpacked, and the limit is 10; split the file"):
        read_history(file("price\n1\n22\n"))


def test_a_workbook_counts_at_its_unpacked_size(lower):
    with zipfile.ZipFile("t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 100_000)
    lower(workbook, "UNPACKED", 10_000)
    with pytest.raises(InputError, match="100,000 bytes unpacked"):
        read_history("t.xlsx")


@pytest.mark.slow
@pytest.mark.parametrize("cell", ["Z1000000", "XFD1048576"])
def test_a_stray_cell_far_from_the_table_is_named_as_the_cause(cell):
    book = openpyxl.Workbook()
    book.active["A1"], book.active[cell] = "price", 1
    book.save("t.xlsx")
    with pytest.raises(InputError, match="delete stray cells"):
        read_history("t.xlsx")


def test_a_workbook_that_takes_too_long_is_given_up(monkeypatch):
    monkeypatch.setattr(workbook, "SECONDS", 0)
    with pytest.raises(InputError, match="passed the limit of 0 seconds"):
        read_history(save(Path("t.xlsx"), CELLS))


def test_cells_and_json_entries_are_counted_before_parsing(lower):
    lower(delimited, "TEXT_CELLS", 4)
    with pytest.raises(InputError, match="5 cells, and the limit is 4"):
        read_history(save(Path("t.csv"), CELLS))
    write_instance(History([Round("3,2,1", 1)]), "t.json")
    lower(instance_file, "ENTRIES", 4)
    with pytest.raises(InputError, match="JSON entries, and the limit is 4"):
        read_history("t.json")


def test_arrays_and_reconstructions_count_their_bids(lower):
    lower(limits, "EXPANDED", 5)
    with pytest.raises(InputError, match="6 entries"):
        read_history(np.ones((2, 3)))
    with pytest.raises(InputError, match="reconstruct fewer auctions"):
        synthetic_market(auctions=1)
