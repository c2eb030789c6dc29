import pytest

THREE = "equilibrium --buyer 12,1,1,1 --buyer 6,5,2 --buyer 3.5,3 --supply 5"
TWO = "equilibrium --buyer 2 --buyer 2,2 --supply 2"


def test_the_five_highest_average_values_win(command):
    # They are 12, 6.5 and 14/3 of the first buyer, and 6 and 5.5 of the second.
    found = command(f"{THREE} --json").json
    figures = [found[key] for key in ("units", "price", "welfare", "best_welfare")]
    assert figures == [[3, 2, 0], "14/3", "25", "29.5"]
    assert "Every equilibrium gives these values" in command(THREE).out


def test_a_mandate_is_given_once_for_all_or_once_for_each(command):
    assert command(f"{THREE} --roi 1 --json").json["price"] == "7/3"
    assert command(f"{THREE} --roi 1 --roi 0 --roi 0 --json").json["units"] == [1, 3, 1]
    printed = command(f"{THREE} --budget none --budget 3 --budget none")
    assert "does not cover a budget" in printed.out


def test_a_buyer_under_the_reserve_is_shown_with_no_bid(command):
    assert command("equilibrium --buyer 3 --supply 1 --reserve 9 --pairs 1").out.count("no bid") == 2


def test_a_buyers_values_may_be_a_file(command, tmp_path):
    (tmp_path / "values.csv").write_text("worth,units\n6,2\n")
    line = "equilibrium --buyer values.csv --column value=worth --buyer 5 --supply 2 --json"
    assert command(line).json["units"] == [2, 0]


@pytest.mark.slow
def test_the_explicit_game_is_solved_saved_and_drawn(command, tmp_path):
    line = "equilibrium --buyer 6,2 --buyer 5,3 --supply 2 --pairs 1"
    game = command(f"{line} --nfg game.nfg --plot market.png --json").json["game"]
    # The second buyer bids 5x1, and the first 6x1 or 4x2.
    assert game["equilibria"] == [[0, 0], [1, 0]]
    assert game["price_ranges"]["last-accepted"] == ["4", "5"]
    assert [game["correlated"]["welfare"][end]["value"] for end in ("worst", "best")] == ["11", "11"]
    assert {path.name for path in tmp_path.iterdir()} == {"game.nfg", "market.png"}
    assert "never cycle" in command(line).out


def test_with_a_cost_of_capital_only_the_game_speaks(command):
    line = f"{TWO} --pairs 1 --tick 1 --cost-of-capital 1/2 --pricing pay-as-bid"
    found = command(f"{line} --json").json
    assert (found["units"], found["best_welfare"], found["game"]["equilibria"]) == (None, "4", [])
    assert found.keys() == command(f"{TWO} --pairs 1 --json").json.keys()
    assert "Pure equilibria: 0" in command(line).out and "can cycle" in command(line).out


@pytest.mark.parametrize("size", ["--supply 4", "--units 4", ""])
def test_hard_anarchy_builds_a_market_that_replays(size, command):
    found = command(f"hard anarchy {size} --json").json
    assert (found["ratio"], found["limit"]) == ("140/83", "1.75")  # 7 ÷ (4 + 3 × 0.05)
    assert command(f"{found['replay'].removeprefix('safebid')} --json").json["units"] == [4, 0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{THREE} --roi 0 --roi 1", "--roi: found it 2 times for 3 buyers"),
        (f"{TWO} --cost-of-capital 1", "explicit game with --pairs"),
        (f"{TWO} --nfg game.nfg", "found no --pairs"),
        (f"{TWO} --buyer 1,3", "buyer 3, values"),
        (f"{TWO} --buyer 1x1000000 --pairs 2", "the limit is"),
        ("hard anarchy --pairs 2", "--pairs: found it with anarchy"),
        ("hard anarchy --supply 2 --units 3", "mean the same"),
        ("hard safety --supply 2", "only with anarchy"),
        ("hard chaos", "pay-as-bid, anarchy"),
    ],
)
def test_a_refusal_names_its_cause(line, message, command):
    assert message in command(line, code=2).err
