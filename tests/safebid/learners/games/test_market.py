"""What a market of learners reports about its equilibrium, against figures worked out by hand."""

import json

import pytest

import safebid as sb

# The safe prices are 8, 5, 11/3 and 6, 4.5, so three units go as (2, 1), with the values 10 and 6.
FIRST, SECOND = [8, 2, 1], [6, 3]


class Fixed(sb.Learner):
    feedback = "bandit"

    def __init__(self, values, bid, bound=None, rules=None):
        super().__init__(values, 2, rules)
        self.bid, self.bound = sb.Strategy(bid), bound

    def propose(self):
        return self.bid

    def observe(self, feedback):
        pass

    def regret_bound(self, rounds, *, adaptive=False):
        return self.bound


def standings(*learners, supply=3):
    return [run.convergence for run in sb.simulate_market(learners, supply, 10, record=False)]


def test_a_buyer_who_asks_for_too_little_leaves_its_unit_to_the_other():
    first, second = standings(Fixed(FIRST, "8x1", 20), Fixed(SECOND, "4.5x2", 3))
    assert (first.equilibrium_value, first.average_value, first.distance) == (10, 8, -2)
    assert (second.equilibrium_value, second.average_value, second.distance) == (6, 9, 3)
    assert (first.least, first.most) == pytest.approx((10 - 20 / 10, 10 + 1 * 3 / (10 * 6)))
    assert (second.least, second.most) == pytest.approx((6 - 3 / 10, 6 + 3 * 20 / (10 * 2)))


def test_a_limit_needs_only_the_bounds_that_it_rests_on():
    first, second, loser = standings(Fixed(FIRST, "5x2", 2), Fixed(SECOND, "6x1"), Fixed([1], "1x1"))
    assert (first.least, first.most) == (9.8, None)
    assert (second.least, second.most) == (None, pytest.approx(6.3))
    assert (loser.least, loser.most, loser.distance) == (None, None, 0)


def test_a_bound_that_fails_against_adapting_rivals_promises_nothing():
    first, second = standings(sb.Bandit(FIRST, 1, seed=0), sb.AdaHedge(SECOND, 1, seed=0))
    assert (first.least, second.most) == (None, None)
    assert first.most >= 10 and second.least <= 6


def test_with_lots_only_the_lower_limit_is_given():
    rules = sb.Rules(lot=2)
    first, _ = standings(Fixed(FIRST, "5x2", 10, rules), Fixed(SECOND, "4.5x2", 0, rules), supply=2)
    assert (first.least, first.most) == (9, None)


@pytest.mark.parametrize(
    "first",
    [
        lambda: Fixed(FIRST, "6x2"),
        lambda: Fixed(FIRST, "1x4"),
        lambda: Fixed(FIRST, "5x2", rules=sb.Rules(cost_of_capital=1)),
        lambda: Fixed(FIRST, "5x2", rules=sb.Rules(tick=1)),
        lambda: sb.Paced(sb.AdaHedge(FIRST, 1, seed=0), total_units=5, horizon=10),
    ],
    ids=["unsafe", "more than it values", "cost of capital", "a tick of its own", "totals"],
)
def test_nothing_is_said_of_a_market_outside_the_theorem(first):
    assert standings(first(), Fixed(SECOND, "6x1")) == [None, None]


def test_the_figures_are_in_a_runs_json():
    run = sb.simulate_market([Fixed(FIRST, "8x1", 20), Fixed(SECOND, "6x1")], 3, 10)[0]
    assert json.loads(json.dumps(run.to_dict()))["convergence"] == {
        "equilibrium_value": "10",
        "average_value": "8",
        "distance": "-2",
        "least": 8,
        "most": None,
    }
