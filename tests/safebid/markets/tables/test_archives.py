import gzip
import io
import shutil
import tarfile
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from safebid.markets import read_history, read_statistics
from tests.safebid.markets.spreadsheets import AUCTIONS, report, save
from uniform_price import InputError, limits

FORMATS = ["zip", "tar", "gztar", "bztar", "xztar"]


@pytest.fixture
def folder():
    Path("bids/more").mkdir(parents=True)
    for name, price in {
        "day10.csv": 3,
        "day2.csv": 2,
        "day1.csv": 1,
        "more/day1.csv": 4,
        "._day1.csv": 9,
    }.items():
        Path("bids", name).write_text(f"price,supply\n{price},1\n")
    Path("bids/README.md").write_text("Our bids.")
    return "bids"


@pytest.mark.parametrize("form", [None, *FORMATS])
def test_a_folder_or_an_archive_gives_its_files_by_name_and_names_the_others(folder, form):
    history = read_history(shutil.make_archive("packed", form, folder) if form else folder)
    assert history.clearing_prices == (1, 2, 3, 4)
    assert history.notes[0].endswith("ignored README.md, where no header was found.")


def test_a_compressed_file_and_an_archive_in_an_archive_are_read(file):
    with zipfile.ZipFile("t.zip", "w") as archive:
        archive.write(file(gzip.compress(b"price,supply\n5,1\n"), "t.csv.gz"))
    assert read_history("t.csv.gz").clearing_prices == read_history("t.zip").clearing_prices == (5,)


def test_the_archive_of_eex_reports_opens_as_it_is():
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.write(save(Path("2015.xls"), report(2015, AUCTIONS[2:])))
        archive.write(save(Path("2022.xlsx"), report(2022, AUCTIONS[:2])))
    assert len(read_statistics("all.zip", all_contracts=True).auctions) == 3


@pytest.mark.parametrize("content", ["", "<html>Not found"])
def test_a_failed_download_among_its_kind_is_refused(folder, file, content):
    file(content, "bids/day3.csv")
    with pytest.raises(InputError, match=r"day3.csv: found (an empty file|a web page)"):
        read_history(folder)


@pytest.mark.parametrize("form", FORMATS)
def test_a_truncated_archive_is_refused(folder, file, form):
    whole = Path(shutil.make_archive("packed", form, folder)).read_bytes()
    for size in (len(whole) // 3, 1536 if form == "tar" else len(whole) - 5):
        with pytest.raises(InputError, match="found a damaged"):
            read_history(file(whole[:size], "cut"))


def test_an_empty_folder_or_archive_is_refused():
    Path("empty").mkdir()
    for source in (
        "empty",
        shutil.make_archive("none", "zip", "empty"),
        shutil.make_archive("no", "tar", "empty"),
    ):
        with pytest.raises(InputError, match="found no files"):
            read_history(source)


@pytest.mark.parametrize("form", FORMATS)
def test_an_archive_counts_at_its_unpacked_size(monkeypatch, form):
    Path("bids").mkdir()
    for name in "abc":
        Path("bids", name).write_text("price,supply\n" + "5,1\n" * 5_000)
    monkeypatch.setattr(limits, "BYTES", replace(limits.BYTES, most=50_000))
    with pytest.raises(InputError, match="bytes unpacked, and the limit is 50,000"):
        read_history(shutil.make_archive("packed", form, "bids"))


def test_nothing_is_written_whatever_a_member_is_called():
    with tarfile.open("t.tar", "w") as archive:
        member = tarfile.TarInfo("../bids.csv")
        member.size = len(content := b"price,supply\n5,1\n")
        archive.addfile(member, io.BytesIO(content))
    assert read_history("t.tar").clearing_prices == (5,)
    assert not Path("../bids.csv").exists()


@pytest.mark.parametrize("form", [None, "zip", "gztar"])
def test_progress_rises_to_the_size_of_the_sources(folder, form):
    source = Path(shutil.make_archive("packed", form, folder) if form else folder)
    size = sum(path.stat().st_size for path in [source, *source.rglob("[!.]*")] if path.is_file())
    reports = []
    read_history(source, progress=lambda *report: reports.append(report))
    assert len(reports) > 4
    assert reports == sorted(reports)
    assert reports[-1] == (size, size)
