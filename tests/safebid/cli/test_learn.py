from fractions import Fraction

import pytest

import safebid as sb

MARKET = "learn --values 6,4,3 --adversary market --rival 5,5 --rival 7,2 --supply 4"


def test_a_learners_note_names_the_argument_in_python_and_the_flag_in_a_command(command):
    [note] = sb.Hedge([6, 4, 3], 1, sb.Rules(lot=2)).notes()
    assert "`precision`" in note and "--" not in note
    assert "With a --precision" in command("learn --values 6,4,3 --lot 2 --adversary adaptive --rounds 2").err


def test_a_market_shows_each_buyers_distance_from_equilibrium(command):
    line = f"{MARKET} --rounds 20 --runs 2 --learner uniform"
    rows = [row.split() for row in command(line).out.splitlines()[-3:]]
    # The four highest average values are 7, 6 and two of the three 5s, which go to the lower index.
    assert [row[:2] for row in rows] == [["1", "10"], ["2", "5"], ["3", "7"]]
    average = Fraction(command(f"{line} --json").json["value"]) / 20
    assert [float(cell) for cell in rows[0][2:4]] == pytest.approx([average, average - 10])


def test_a_market_outside_the_theorem_says_so(command):
    printed = command(f"{MARKET} --rounds 1 --cost-of-capital 1 --tick 1").out
    assert "does not cover this market" in printed and "over 1 round " in printed


@pytest.mark.slow
def test_only_a_market_draws_its_convergence(command, tmp_path):
    command(f"{MARKET} --rounds 5 --plot-convergence market.svg")
    assert "buyer 3" in (tmp_path / "market.svg").read_text("utf-8")
    assert "--adversary market" in command("learn --plot-convergence market.svg", 2).err
    assert "no totals" in command(f"{MARKET} --total-units 3 --plot-convergence market.svg", 2).err


def test_a_market_shows_limits_only_where_a_regret_bound_gives_them(command):
    assert "at least" in command(f"{MARKET} --rounds 2").out
    assert "at least" not in command(f"{MARKET} --rounds 2 --learner censored").out
