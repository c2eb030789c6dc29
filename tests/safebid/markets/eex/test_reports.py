import datetime as dt
import re
from fractions import Fraction
from pathlib import Path

import pytest

from safebid.markets import read_history, read_statistics
from tests.safebid.markets.spreadsheets import AUCTIONS, LAYOUTS, german_csv, report, save
from uniform_price import InputError, Round, Rules

CANCELLED = (dt.date(2031, 1, 7), "T3PA", "", "", "", "", "", 1_000_000, "", "", "")


def saved(rows, name="r.csv"):
    return save(Path(name), rows)


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("form", [".xlsx", ".xls", ".ods", ".csv", "german"])
def test_every_layout_in_every_format_gives_the_figures_oldest_first(layout, form):
    rows = report(layout)
    if form == "german":
        path = german_csv(Path("r.csv"), rows)
    else:
        path = save(Path(f"r{form}"), rows, Caption=[["Auction Price", "what the winners pay"]])
    found = [
        (
            a.date,
            a.contract,
            *map(float, (a.price, a.minimum, a.maximum, a.mean, a.median)),
            a.volume,
            a.demand,
        )
        + ((a.bids, a.successful) if layout >= 2019 else ())
        for a in read_statistics(path, all_contracts=True).auctions
    ]
    assert found == [auction[: 11 if layout >= 2019 else 9] for auction in reversed(AUCTIONS)]


@pytest.mark.parametrize("encoding", ["mac-roman", "cp1251", "iso-8859-15"])
def test_a_euro_sign_from_another_code_page_does_not_hide_the_header(file, encoding):
    text = saved(report()).read_text("utf-8")
    assert read_statistics(file(text.encode(encoding))) == read_statistics("r.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("year", "completed", "eua", "prices", "volume"),
    [
        (2012, 75, 74, "536.34", 102_711_500),
        (2015, 207, 195, "1488.88", 557_767_500),
        (2016, 195, 187, "981.30", 635_031_500),
        (2019, 216, 208, "5141.10", 588_540_000),
        (2022, 220, 213, "17081.99", 482_389_000),
        (2023, 114, 111, "9636.72", 260_351_500),
    ],
)
def test_real_reports_give_their_known_counts_and_sums(eex, year, completed, eua, prices, volume):
    assert len(read_statistics(eex(year), all_contracts=True).auctions) == completed
    rounds = read_history(eex(year)).rounds
    assert len(rounds) == eua
    assert sum(auction.clearing_price for auction in rounds) == Fraction(prices)
    assert sum(auction.supply for auction in rounds) == volume
    assert [auction.label for auction in rounds] == sorted(auction.label for auction in rounds)


def test_a_real_report_saved_again_as_csv_reads_the_same(eex):
    from python_calamine import CalamineWorkbook

    for path in eex(2016, 2022):
        rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
        assert read_statistics(saved(rows)) == read_statistics(path)


def test_a_report_gives_reconstructed_eua_auctions_and_says_what_it_left_out():
    history = read_history(saved(report(2022, [*AUCTIONS, CANCELLED])))
    assert [(a.label, a.clearing_price, a.supply) for a in history.rounds] == [
        ("2031-02-03", 45.5, 1_500_500),
        ("2031-03-14", 50.25, 1_000_000),
    ]
    assert (history.origin, history.rules) == ("reconstructed", Rules(tick=0.01, lot=500))
    notes = " ".join(history.notes)
    assert "left out 1 auction with the status 'cancelled' (row 10)" in notes
    assert "Left out 1 auction of contracts other than EUA ('EAA3'); `all_contracts`" in notes
    assert "they are not the bids that were made" in notes
    assert "Residuals in EUR/t" in notes
    assert "EEX orders tied bids at random and cancels an undersubscribed auction" in notes


def test_an_auction_with_only_its_price_and_volume_has_every_bid_at_that_price():
    bare = (dt.date(2031, 1, 7), "T2PA", 6.25, "", "", "", "", 300_000, "", "", "")
    history = read_history(saved(report(2012, [*AUCTIONS, bare])))
    assert history.rounds[0] == Round("6.25x600000", 300_000, label="2031-01-07")
    assert "took the clearing price for every bid in 1 auction" in history.notes[0]


@pytest.mark.parametrize("second", [AUCTIONS[:1], []])
def test_a_sheet_for_the_second_trading_system_is_kept_apart(second):
    sheets = {"EU ETS1": report(2026, AUCTIONS[2:]), "EU ETS2": report(2026, second)}
    path = save(Path("r.xlsx"), [], **sheets)
    assert read_history(path).labels == ("2031-02-03",)
    assert len(read_history(path, all_contracts=True)) == 1 + len(second)


def test_errors_count_only_in_the_figures_of_completed_auctions():
    cancelled = (*CANCELLED[:3], *["#DIV/0!"] * 4, *CANCELLED[7:])
    assert len(read_history(saved(report(2022, [*AUCTIONS, cancelled]), "r.xlsx"))) == 2
    with pytest.raises(InputError, match="row 7, column Auction Price €/tCO2: found '#N/A'"):
        read_history(saved(report(2015, [*AUCTIONS, (*CANCELLED[:2], "#N/A", *CANCELLED[3:])]), "r.xlsx"))


def test_without_a_status_a_cancelled_auction_shows_by_its_missing_price():
    history = read_history(saved(report(2015, [*AUCTIONS, CANCELLED])))
    assert len(history.rounds) == 2
    assert "left out 1 auction without a clearing price (row 7)" in history.notes[0]
    assert "Estimated the number of bids in 2 auctions that report none." in history.notes


def test_codes_are_read_whatever_their_case_or_width(file):
    text = (
        saved(report()).read_text("utf-8").replace("T3PA", " ｔ３ｐａ").replace(",successful", ",Successful.")
    )
    assert read_statistics(file(text)) == read_statistics("r.csv")


def test_contracts_and_days_can_be_chosen():
    history = read_history(saved(report()), all_contracts=True, since="2031-03-05")
    assert [auction.label for auction in history.rounds] == ["2031-03-05 EAA3", "2031-03-14"]
    with pytest.raises(InputError, match=r"found no auctions.*Left out 3 auctions after 2030-12-31"):
        read_history("r.csv", until="2030-12-31")


def test_reports_merge_oldest_first_and_their_overlap_counts_once():
    late, early = (
        saved(report(2022, AUCTIONS[:2]), "late.csv"),
        saved(report(2019, AUCTIONS[1:]), "early.csv"),
    )
    merged = read_statistics(late, early, all_contracts=True)
    assert merged == read_statistics(saved(report()), all_contracts=True)
    assert merged.notes == ("Counted 1 auction given twice only once.",)


def test_reports_that_disagree_on_an_auction_are_refused():
    changed = [(*AUCTIONS[0][:2], 50.26, *AUCTIONS[0][3:])]
    with pytest.raises(InputError, match="found other figures for the auction of 2031-03-14"):
        read_statistics(saved(report()), saved(report(2022, changed), "other.csv"))


def test_known_bids_beside_a_report_take_their_place_in_time(file):
    history = read_history(saved(report()), file("date,price,supply\n2031-03-01,47,500\n"))
    assert history.rounds[1] == Round("47", 500, label="2031-03-01")
    assert history.origin == "reconstructed"
    assert "The history mixes given and reconstructed bids." in history.notes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("50.25", "70", "found '70', expected a price from the minimum bid to the maximum bid"),
        ("50.25", "50.255", "found '50.255', expected a price in whole cents"),
        ("50.25", "", "row 7, column Auction Price €/tCO2: found an empty cell"),
        ("61.5", "1e30", "found '1e30', expected a number above 0 and up to"),
        ("1000000", "0", "column Auction Volume tCO2: found '0'"),
        (",60,", ",100001,", "100,001 bids in one auction, and the limit is 100,000"),
        ("Median", "Middle", "found auction statistics, expected also a column for 'median'"),
    ],
)
def test_impossible_figures_are_refused_and_never_read_as_bids(file, old, new, message):
    text = saved(report()).read_text("utf-8")
    with pytest.raises(InputError, match=re.escape(message)):
        read_history(file(text.replace(old, new)))


SUMMARY = "minimum,maximum,mean,median,nbids,nunits\n0.2,0.9,0.7,0.71,400,150\n0,1,0.4,0.4,900,300.4\n"


def test_the_authors_table_gives_one_unit_a_bid_by_the_paper_s_method(file):
    history = read_history(file(SUMMARY))
    assert [(a.supply, sum(a.quantities)) for a in history.rounds] == [(150, 400), (300, 900)]
    assert all(Fraction(2, 10) <= price <= Fraction(9, 10) for price, _ in history.rounds[0].bids)
    assert (history.origin, history.rules) == ("reconstructed", Rules())
    assert any("the paper's method was used" in note for note in history.notes)


def test_the_authors_table_does_not_mix_with_a_report(file):
    with pytest.raises(InputError, match="their units differ"):
        read_statistics(file(SUMMARY), saved(report()))


def test_bids_are_not_statistics(file):
    with pytest.raises(InputError, match="expected an EEX auction report"):
        read_statistics(file("round,price,supply\n1,1,1\n"))
