import numpy as np
import pytest

from safebid.markets import draw_instance, protocol_pool
from safebid.studies import reproduce
from safebid.studies.study import Draws
from safebid.studies.windows import SETTINGS, Setting, WindowsStudy, play
from uniform_price import History, Instance, Round, Valuation

# A bidder with one unit has one strategy, so its runs can be followed by hand.
CHEAP, DEAR, SHUT = Round([0.5, 0.5], 2), Round([9, 1.2], 2), Round([9, 9], 2)


@pytest.mark.parametrize(
    ("rule", "value", "rounds_in_deficit", "spans_in_deficit", "second_round"),
    [
        ("window 1", 1, 0, 0, 0),
        # Round 2 bids 1.5 and pays it. Rounds 2 to 9 are then the one window without round 1's surplus.
        ("window 8", 2, 0.1, 0.1, -1 / 3),
        ("unbounded", 2, 0.1, 0, -1 / 3),
        ("period 8", 2, 0.1, 0, -1 / 3),
    ],
)
def test_a_run_worked_by_hand(rule, value, rounds_in_deficit, spans_in_deficit, second_round):
    instance = Instance(Valuation([1]), History([CHEAP, DEAR, SHUT.repeated(8)]))
    assert play(instance, Setting("full", rule), np.random.default_rng(0)) == {
        "value": value,
        "rounds_in_deficit": rounds_in_deficit,
        "spans_in_deficit": spans_in_deficit,
        "feasibility": pytest.approx([1, second_round] + [0] * 8, abs=1e-6),
    }


def invented(strict, shifted, deficits, feasibility):
    shares = {"rounds_in_deficit": deficits, "spans_in_deficit": deficits / 10, "feasibility": feasibility}
    return [
        each._asdict() | shares | {"value": strict if each.rule == "window 1" else shifted}
        for each in SETTINGS
    ]


def test_gains_are_averaged_by_simulation_and_the_median_is_over_all_rounds():
    records = invented(10, 20, 0.2, [1, 2, 9]), invented(90, 90, 0.4, [0, 7, 8]), invented(0, 0, 0, [0, 0, 9])
    study = WindowsStudy({}, records)
    summary = next(row for row in study.numbers() if (row["rule"], row["pairs"]) == ("window 8", 4))
    assert (summary["gain"], summary["gain_of_totals"]) == pytest.approx((4 / 3, 1.1))
    assert list(study.rows())[1] == {
        "feedback": "full",
        "rule": "window 8",
        "gain": 1.333,
        "paper's gain": 1.1,
        "rounds in deficit": 0.2,
        "paper's rounds": 0.3225,
        "median RF": 2,
        "paper's RF": 0.0231,
        "spans in deficit": 0.02,
    }


@pytest.mark.slow
def test_only_sliding_windows_end_in_deficit():
    study = reproduce("windows", simulations=1)
    assert {row["rounds"] for row in study.records[0]} == {200}
    broken = {row["rule"] for row in study.numbers() if row["spans_in_deficit"]}
    assert {"window 8"} <= broken <= {"window 8", "window 16", "window 50"}
    assert all((row["rounds_in_deficit"] == 0) == (row["rule"] == "window 1") for row in study.numbers())


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "printed"), [("window 8", 0.3225), ("unbounded", 0.4235)])
def test_bandit_feedback_on_the_eex_reports_gives_the_papers_rounds_in_deficit(papers_years, rule, printed):
    pool, shares = protocol_pool(papers_years), []
    for draws in (Draws(0, index) for index in range(10)):
        instance = draw_instance(pool, draws.stream(0), rounds=200)
        shares.append(play(instance, Setting("bandit", rule), draws.stream(1))["rounds_in_deficit"])
    assert np.mean(shares) == pytest.approx(printed, abs=0.03)
