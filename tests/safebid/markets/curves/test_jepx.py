import csv
import re
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from safebid.cli import reading_progress
from safebid.markets import read_history
from safebid.markets.tables import assembly
from uniform_price import InputError, Round, Rules

HEADER = "電力受渡日,商品コード,入札価格(円/kWh),売入札量累積(MW),買入札量累積(MW),分断エリア連番"
# Invented. For sale are 1 MW at 0, 2 MW at 8.5 and 1 MW at 20; bid for are 0.5 MW at 8.5 and 2 MW at 20.
CURVE = ["0.00,0.0,2.5", "0.00,1.0,2.5", "8.50,3.0,2.5", "20.00,4.0,2.0", "999.99,4.0,0.0"]
AREA = ["0.00,0.0,9.0", "5.00,7.0,9.0", "999.99,7.0,0.0"]
BIDS = "20x1500,8.5x1250,0x500"


def day(date="20310301"):
    rows = [f"{date},{half_hour},{point}," for half_hour in range(1, 49) for point in CURVE]
    return [HEADER, *rows, *(f"{date},{half_hour},{point},1" for half_hour in (1, 48) for point in AREA)]


def save(lines, name="d.csv", encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes("\r\n".join([*lines, ""]).encode(encoding))
    return name


@pytest.fixture(params=[0, 10**9], ids=["in bulk", "row by row"])
def _either_reader(request, monkeypatch):
    monkeypatch.setattr(assembly, "BULK_BYTES", request.param)


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "shift_jis"])
def test_a_day_is_48_auctions_in_kwh_without_the_split_areas(encoding):
    history = read_history(save(day(), encoding=encoding))
    assert history.rounds[::47] == tuple(
        Round(BIDS, 2000, label=f"2031-03-01 {t}") for t in ("00:00", "23:30")
    )
    assert history.clearing_prices == (Fraction("8.5"),) * 48
    assert (history.rules, history.origin) == (Rules(tick=0.01, lot=50, reserve=0.01), "given")
    assert len(history.notes) == 1


@pytest.mark.parametrize("form", [None, "zip", "xztar"])
def test_days_come_in_order_of_time_and_a_gap_is_named(form):
    for name, date in (("a", "20310305"), ("b", "20310228"), ("c", "20310301")):
        save(day(date), f"days/{name}.csv", "shift_jis")
    save(["電力受渡日,商品コード,エリアグループ,分断エリア連番", "20310301,1,東京,1"], "days/areas.csv")
    history = read_history(shutil.make_archive("days", form, "days") if form else "days")
    assert history.labels[::48] == ("2031-02-28 00:00", "2031-03-01 00:00", "2031-03-05 00:00")
    assert history.notes[-1] == "The curves skip 3 days, after 2031-03-01."


def test_a_day_given_twice_counts_once_unless_its_curves_differ():
    history = read_history(save(day()), save(day(), "e.csv"))
    assert len(history) == 48
    assert "e.csv, row 2 repeats 2031-03-01 from d.csv, row 2" in history.notes[1]
    with pytest.raises(InputError, match=r"e.csv, row 2: found 2031-03-01 again, .* than in d.csv, row 2"):
        read_history("d.csv", save([line.replace("8.50", "8.60") for line in day()], "e.csv"))


@pytest.mark.usefixtures("_either_reader")
def test_daily_files_may_be_joined_end_to_end():
    joined = read_history(save(day("20310302") + day()))
    assert joined == read_history(save(day(), "a.csv"), save(day("20310302"), "b.csv"))


def changed(row, old, new):
    lines = day()
    lines[row - 1] = lines[row - 1].replace(old, new)
    return lines


@pytest.mark.usefixtures("_either_reader")
@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (day()[:101], "row 101: found 2031-03-01 without half-hour 21, expected all 48"),
        (day()[:6] + day()[11:], "row 6: found 2031-03-01 without half-hour 2"),
        (day()[:240], "row 240: found the end of the file inside a curve"),
        (day()[:-1], "row 246: found the end of the file inside a curve"),
        (
            day()[:5] + day()[6:],
            "row 5, column 買入札量累積(MW): found '2.0', expected 0 at the end of a curve",
        ),
        ([*day()[:50], "20310301,10,99"], "row 51: found the end of the file inside a curve"),
        (
            day() + day()[1:],
            "row 248, column 入札価格(円/kWh): found '0.00', expected at least the 999.99 of row 6",
        ),
        (
            changed(5, "4.0", "2.9"),
            "row 5, column 売入札量累積(MW): found '2.9', expected at least the 3.0 of row 4",
        ),
        (
            changed(5, ",2.0", ",2.6"),
            "row 5, column 買入札量累積(MW): found '2.6', expected at most the 2.5 of row 4",
        ),
        (
            changed(4, "8.50", "8.5055"),
            "row 4, column 入札価格(円/kWh): found '8.5055', expected a price in steps",
        ),
        (
            changed(4, "3.0", "-3.0"),
            "row 4, column 売入札量累積(MW): found -3, expected a number of 0 or more",
        ),
        (
            changed(2, ",1,", ",49,"),
            "row 2, column 商品コード: found '49', expected a half-hour from 1 to 48",
        ),
        (
            [HEADER, *day()[241:]],
            "row 2, column 電力受渡日: found '20310301', expected curves of the whole system",
        ),
    ],
)
def test_a_faulty_day_is_refused_with_its_file_and_row(lines, message):
    with pytest.raises(InputError, match=re.escape(f"d.csv, {message}")):
        read_history(save(lines))


def test_commands_take_the_curves_keep_some_times_and_show_a_long_read(command, monkeypatch):
    for date in ("20310301", "20310302", "20310303"):
        save(day(date), f"days/{date}.csv")
    monkeypatch.setattr(reading_progress, "_SECONDS", 0)
    printed = command("solve days --values 10x100 --hours 12 --weekdays sat,sun --json")
    assert Fraction(str(printed.json["value"])) == 4 * 1000
    assert "Reading: 33% of" in printed.err
    assert command("convert days --half-hours 1-3 --out days.json --json").json["rounds"] == 9
    assert "found an input file" in command("convert days --out days/20310301.csv", 2).err


@pytest.mark.slow
def test_the_real_prices_of_june_2024_equal_the_published_ones(jepx):
    history = read_history(jepx, since="2024-06-01", until="2024-06-30")
    summary = (jepx / "spot_summary_202406.csv").read_bytes().decode(errors="replace")
    published = [Fraction(row[5]) for row in list(csv.reader(summary.splitlines()))[1:]]
    assert len(history) == len(published) == 1440
    assert sum(history.supplies) == 23_617_424_650
    misses = [
        ours - theirs
        for ours, theirs in zip(history.clearing_prices, published, strict=True)
        if ours != theirs
    ]
    assert len(misses) <= 3
    assert all(miss > 0 for miss in misses)  # JEPX takes the lower end of a vertical step
