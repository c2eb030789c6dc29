"""The pricing rule, the reserve and the cost of capital, in files and in what the readers give."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from safebid.markets import (
    read_distribution,
    read_history,
    read_instance,
    synthetic_curves,
    write_instance,
    write_synthetic_curves,
)
from uniform_price import Format, History, InputError, Instance, Round, Rules, Valuation, clear

SAMPLES = Path(__file__).parents[3] / "samples"
ROUNDS = [Round("9x1,7x1,5x1", 2)]


class Free(Format):
    def payment(self, allocation):
        return Fraction(0)


def version(path):
    return json.loads(Path(path).read_text())["version"]


@pytest.mark.parametrize(
    ("rule", "expected_version"),
    [({"roi": 1}, 1), ({"pricing": "pay-as-bid"}, 2), ({"reserve": "1/3"}, 2), ({"cost_of_capital": 1}, 2)],
)
def test_a_file_has_the_lowest_version_that_holds_its_rules(rule, expected_version):
    history = History(ROUNDS, rules=Rules(**rule))
    distribution = replace(read_distribution(SAMPLES / "distribution-v1.json"), history=history)
    write_instance(history, "h.json")
    write_instance(distribution, "d.json")
    assert (read_history("h.json"), read_distribution("d.json")) == (history, distribution)
    assert version("h.json") == version("d.json") == expected_version


def test_what_the_last_release_wrote_is_written_again_byte_for_byte():
    for kind, read in (("instance", read_instance), ("distribution", read_distribution)):
        for sample in (SAMPLES / "0.2.0").glob(f"{kind}-*.json"):
            write_instance(read(sample), sample.name)
            assert Path(sample.name).read_bytes() == sample.read_bytes()
    assert len(list(Path().glob("*.json"))) == 9


def test_the_stored_files_of_version_2_open():
    rules = Rules(pricing="first-rejected", reserve=2, cost_of_capital=0.25)
    history = History(ROUNDS, rules=rules, origin="synthetic")
    assert read_instance(SAMPLES / "instance-v2.json") == Instance(Valuation([10, 8]), history)
    assert read_distribution(SAMPLES / "distribution-v2.json").history == history


@pytest.mark.parametrize("name", ["t.json", "t.csv"])
def test_a_format_of_the_users_own_is_refused_by_name(name):
    with pytest.raises(InputError, match="'Free'"):
        write_instance(History(ROUNDS, rules=Rules(pricing=Free)), name)
    assert not Path(name).exists()


def test_a_bid_table_keeps_the_auctions_rules():
    history = History(ROUNDS, rules=Rules(pricing="first-rejected", reserve="0.01", tick="0.01"))
    write_instance(history, "t.csv")
    assert read_history("t.csv") == history


def test_the_readers_keep_the_bid_that_sets_the_first_rejected_price(file):
    write_instance(History(ROUNDS), "t.json")
    sources = [file("price\n9\n7\n5\n"), "t.json", np.array([[9, 7, 5]])]
    two_sided = file("side,price\nsell,5\nsell,7\nbuy,9\n", "orders.csv")
    for source in [*sources, two_sided]:
        auction = read_history(source, supply=2)[0]
        assert clear([1], auction, "1x1", Rules(pricing="first-rejected")).price == 5


def test_a_half_hour_with_more_on_offer_at_0_than_is_wanted_clears_at_the_floor(file):
    points = ("0.00,9.0,1.0", "5.00,9.0,1.0", "5.01,9.0,0.0")
    rows = "".join(f"20310301,{half_hour},{point}\n" for half_hour in range(1, 49) for point in points)
    history = read_history(file(f"電力受渡日,商品コード,入札価格,売入札量累積,買入札量累積\n{rows}"))
    assert set(history.clearing_prices) == {Fraction("0.01")}


def test_curves_carry_jepxs_floor_and_lend_it_to_those_saved_without():
    write_synthetic_curves("curves", days=1)
    later = synthetic_curves(days=1, start="2030-01-02")
    assert read_history("curves").rules.reserve == later.rules.reserve == Fraction("0.01")
    both = read_history("curves", later.replace(rules=later.rules.replace(reserve=0)))
    assert (both.length, both.rules) == (96, later.rules)
    with pytest.raises(InputError, match="expected the same reserve"):
        read_history("curves", later.replace(rules=later.rules.replace(reserve=1)))
