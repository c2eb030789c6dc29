import json

import pytest

import safebid as sb

VALUES = "--values 95x5,88x10,75x15"


@pytest.fixture(autouse=True)
def files(tmp_path):
    days = [(f"2023-01-{day:02}", 80 + day % 7) for day in range(2, 30)]
    for name, rows in (("old.csv", days[:20]), ("new.csv", days)):
        (tmp_path / name).write_text(
            "date,price,quantity,supply\n" + "".join(f"{d},{p},999,999\n" for d, p in rows)
        )
    (tmp_path / "ref.csv").write_text("date,price\n2023-01-01,80\n" + "".join(f"{d},{p}\n" for d, p in days))


@pytest.mark.slow
def test_advise_saves_a_sheet_that_backtest_reads_and_draws_its_record(command, tmp_path):
    advice = command(f"advise old.csv {VALUES} --tick 0.01 --out bid.csv --plot a.png --json").json
    assert {"share", "share_of_bound", "violations"} <= advice["walk_forward"].keys()
    assert set(advice["units_range"]) <= set(range(31)) and 0 < advice["expected_units"] <= 30
    assert command(f"backtest new.csv {VALUES} --bids bid.csv --json").json["bids"] == advice["bids"]
    assert (tmp_path / "a.png").stat().st_size > 10_000


def test_advise_looks_back_without_later_reference_prices(command):
    printed = command("advise new.csv --margins 5x5,-2x10 --reference ref.csv --until 2023-01-10")
    assert "83, of 2023-01-10" in printed.out and "88x5,81x10" in printed.out and "per auction" in printed.out
    assert "stale" not in printed.err


@pytest.mark.slow
def test_learn_compares_a_paced_run_with_the_best_bid_under_its_totals(command):
    line = f"learn new.csv {VALUES} --learner tracker --total-units 100 --total-budget 8000 --precision 0.05"
    result = command(f"{line} --json").json
    assert result["units"] <= 100 and result["expected_regret"] is None
    assert 0.8 < result["within_totals"]["share"] < 1.2
    printed = command(line).out
    assert "expected regret" not in printed
    assert ("found under the totals" in printed) != result["within_totals"]["optimal"]


def test_learn_takes_margins_and_shows_the_trackers_bound_with_full_feedback(command):
    result = command("learn new.csv --learner tracker --margins 9x5 --reference ref.csv --json").json
    assert result["value"] == str(5 * (80 + sum(80 + day % 7 for day in range(2, 29)) + 28 * 9))
    assert command(f"learn new.csv {VALUES} --learner tracker --feedback full --json").json["bound"] > 0


def test_a_campaign_with_totals_new_values_and_a_newer_report(command, tmp_path):
    command(f"campaign start c.json old.csv {VALUES} --reference ref.csv --total-units 90 --horizon 9")
    command("campaign next c.json --date 2023-01-22 --out bid.csv")
    assert (tmp_path / "bid.csv").read_text().startswith("price,quantity\n")
    assert "safebid campaign undo c.json" in command("campaign record c.json --units 0 --price 811").err
    command("campaign undo c.json")
    assert "withdrawn" in command("campaign values c.json --margins 1x5").err
    assert "Imported 8 auctions. Left out 20" in command("campaign import c.json new.csv").out
    assert command("campaign next c.json --json").json["bids"] == [{"price": "82", "quantity": 5}]
    assert "0 of 90" in command("campaign status c.json").out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"advise old.csv {VALUES} --out old.csv", "input file"),
        (f"advise old.csv {VALUES} --margins 1x5 --reference ref.csv", "both"),
        ("advise old.csv --margins 1x5", "reference"),
        (f"advise old.csv {VALUES} --precision 2", "precision"),
        (f"learn old.csv {VALUES} --reference ref.csv", "--learner tracker"),
        ("learn old.csv --learner tracker --margins 1x5", "reference"),
        (f"learn old.csv {VALUES} --learner tracker --reference ref.csv --adversary draws", "date order"),
        (f"campaign start c.json {VALUES} --total-units 9", "horizon"),
        ("campaign import c.json", "newer report"),
        ("campaign values c.json", "--values"),
    ],
)
def test_a_refusal_names_its_cause(command, line, cause):
    assert cause in command(line, code=2).err


def test_undo_says_that_a_later_bid_is_dropped(command):
    for step in (
        f"start c.json {VALUES}",
        "next c.json",
        "record c.json --units 0 --price 861",
        "next c.json",
    ):
        command(f"campaign {step}")
    assert "is dropped, so do not submit it" in command("campaign undo c.json").err


@pytest.mark.parametrize(("horizon", "noted"), [(40, True), (4, False)])
def test_learn_says_when_a_paced_run_ends_before_its_horizon(command, horizon, noted):
    result = command(f"learn --rounds 4 --lot 50000 --total-units 1000000 --horizon {horizon}")
    assert ("The run covers 4 of" in result.err) == noted


@pytest.mark.slow
def test_a_day_ahead_has_every_slot_in_one_sheet(command, tmp_path):
    rows = [f"2024-06-0{day} {hour:02}:00,{70 + hour},999,999\n" for day in (1, 2, 3) for hour in (0, 8, 16)]
    (tmp_path / "slots.csv").write_text("date,price,quantity,supply\n" + "".join(rows))
    line = f"advise slots.csv {VALUES} --day-ahead --tick 0.01"
    advice = command(f"{line} --out day.csv --plot a.png --json").json
    assert [slot["time"] for slot in advice["slots"]] == [f"2024-06-04 {hour:02}:00" for hour in (0, 8, 16)]
    pairs = [f"{s['time']},{b['price']},{b['quantity']}" for s in advice["slots"] for b in s["bids"]]
    assert (tmp_path / "day.csv").read_text().splitlines() == ["time,price,quantity", *pairs]
    printed = command(line).out
    assert all(words in printed for words in ("3 slots of 2024-06-04", "before its day", "average price"))
    assert "--day-ahead" in command(f"advise slots.csv {VALUES}").err


@pytest.mark.parametrize("stamps", ["{day} 00:00:00+01:00", "{eve} 23:00:00+00:00"])
def test_a_close_stamped_in_utc_is_not_read_on_its_own_day(command, tmp_path, stamps):
    rows = [
        stamps.format(day=f"2023-01-{day}", eve=f"2023-01-{day - 1}") + f",{day}" for day in range(23, 28)
    ]
    (tmp_path / "closes.csv").write_text("Date,Close\n" + "\n".join(rows))
    line = "new.csv --since 2023-01-24 --margins 1x10 --reference closes.csv"
    advice = command(f"advise {line} --date 2023-01-27 --json").json
    assert (advice["reference"], advice["walk_forward"]["judged_by"]) == (
        {"date": "2023-01-26", "price": "26"},
        "surplus",
    )
    assert ("unclear" in command(f"campaign start c.json {line}").err) == ("eve" in stamps)
    assert "reference price  26, of 2023-01-26" in command("campaign next c.json --date 2023-01-27").out


def test_next_warns_after_one_missed_close(command):
    command("campaign start c.json --margins 1x5 --reference ref.csv")
    assert "stale" not in command("campaign next c.json --date 2023-01-30").err
    command("campaign withdraw c.json")
    assert "lacks 1 close" in command("campaign next c.json --date 2023-01-31").err


@pytest.mark.slow
def test_a_campaign_records_what_happened(command):
    command(f"campaign start c.json old.csv {VALUES} --total-units 90 --horizon 9")
    command("campaign next c.json")
    assert "withdraw it" in command("campaign import c.json new.csv").out
    assert command("campaign withdraw c.json --json").json["skipped"] == 0
    line = "campaign record c.json --submitted 99x20 --units 20 --price 84 --label monday"
    assert "99x20 was unsafe" in command(line).err
    assert "has the label 'monday' too" in command(line).err
    changed = command("campaign totals c.json --total-units 900 --json").json
    assert changed["totals"]["units"] == 900 and "at most 250 can be won" in changed["warnings"][0]
    assert "--total-units" in command("campaign totals c.json", code=2).err


def test_notes_on_reading_shrink_to_one_line_and_a_warning_stands_apart(command, tmp_path):
    history = sb.History([sb.Round("80x40", 40)], notes=["First note.", "Second note."])
    sb.write_instance(sb.Instance(None, history), tmp_path / "noted.json")
    short, blank, warning = command(f"advise noted.json {VALUES} --tick 1").err.splitlines()
    assert (short, blank) == ("Read 1 auction; --notes shows 2 notes on how.", "")
    assert warning.startswith("Warning:") and warning.endswith("give it as --total-units.")
    assert "First note.\nSecond note." in command(f"advise noted.json {VALUES} --notes").err


@pytest.mark.slow
def test_advise_says_that_value_spends_surplus_and_then_judges_by_utility(command):
    assert "set --cost-of-capital to 1" in command(f"advise old.csv {VALUES}").out
    minding = f"advise old.csv {VALUES} --cost-of-capital 1"
    assert "Judge by utility" in command(minding).out and "spends surplus" not in command(minding).out
    record = command(f"{minding} --json").json["walk_forward"]
    assert record["utility"] == record["bidders"]["true_values"]["surplus"]


def test_a_paced_learner_with_a_cost_of_capital_is_compared_by_utility(command):
    # Every price is under 88, so the best bid takes the first five units of each auction.
    paced = "--values 95x5 --cost-of-capital 1 --learner tracker --total-units 100"
    document = command(f"learn old.csv {paced} --json").json
    surplus = sum(5 * (95 - 80 - day % 7) for day in range(2, 22))
    assert f'"best_fixed": "{surplus}", "optimal": true, "share": 1.0' in json.dumps(document)


@pytest.mark.parametrize(
    ("flags", "arguments", "on_the_command_line", "in_python"),
    [
        ("--decimal x", {"decimal": "x"}, "--decimal: found", "decimal: found"),
        ("--hours 3", {"hours": 3}, "apply --hours to", "apply `hours` to"),
        ("--supply 5", {"supply": 5}, "as --supply says", "as `supply` says"),
        ("--date-order x", {"date_order": "x"}, "--date-order: found", "date_order: found"),
    ],
)
def test_a_reading_option_is_named_as_it_was_given(
    command, tmp_path, flags, arguments, on_the_command_line, in_python
):
    assert on_the_command_line in command(f"advise old.csv {VALUES} {flags}", code=2).err
    with pytest.raises(sb.InputError, match=in_python) as refusal:
        sb.read_history(tmp_path / "old.csv", **arguments)
    assert flags.split()[0] not in str(refusal.value)


def test_next_says_when_the_pending_bid_was_not_made_for_the_date(command):
    command(f"campaign start c.json old.csv {VALUES}")
    command("campaign next c.json")
    assert "made without a date" in command("campaign next c.json --date 2023-01-23").err
    command("campaign withdraw c.json")
    assert command("campaign next c.json --date 2023-01-23 --json").json["warnings"] == []


@pytest.mark.parametrize("step", ["status", "undo", "next"])
def test_a_missing_or_empty_campaign_is_called_so(command, tmp_path, step):
    assert "a campaign that has been started" in command(f"campaign {step} c.json", 2).err
    (tmp_path / "c.json").touch()
    assert "an empty file, expected a campaign" in command(f"campaign {step} c.json", 2).err


def test_a_table_says_no_bid_where_there_was_none(command):
    command(f"campaign start c.json old.csv {VALUES}")
    assert "no bid" in command("campaign record c.json --submitted none --units 0 --price 80").out
    assert "no bid" in command("solve old.csv --values 1 --tradeoff").out


@pytest.mark.slow
def test_advice_its_picture_and_learn_name_the_format_and_the_reserve(command, tmp_path):
    problem = f"old.csv {VALUES} --pricing pay-as-bid --reserve 70"
    for line in (f"advise {problem} --plot a.svg", f"learn {problem}"):
        assert "under pay-as-bid pricing and a reserve of 70" in command(line).out.splitlines()[0]
    drawn = (tmp_path / "a.svg").read_text("utf-8")
    assert all(words in drawn for words in ("pay-as-bid", "lowest winning bid", "reserve"))
