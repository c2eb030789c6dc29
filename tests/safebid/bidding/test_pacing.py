import pytest
from hypothesis import given, settings, strategies as st

import safebid as sb
from oracles.search.totals import Totals
from safebid.bidding.pacing import Pace
from tests import generators


class Squeezer(sb.Adversary):
    """Sees each bid in advance, and lets one of its pairs win in full at its own price."""

    def __init__(self, learner):
        self.learner = learner

    def propose(self):
        pairs = self.learner.propose().by_demand() or [(1, 1)]
        price, demand = pairs[self.learner.observed % len(pairs)]
        return sb.Round([(price, demand, 2)], demand)


@pytest.mark.slow
@settings(max_examples=60)
@given(
    generators.instances(),
    st.sampled_from([sb.Tracker, sb.AdaHedge, sb.Bandit, sb.Uniform]),
    st.none() | st.integers(0, 15),
    st.integers(0, 40),
    st.booleans(),
)
def test_no_total_is_passed_and_no_round_breaks_the_roi(instance, kind, units, budget, squeezed):
    values, history, rules = instance
    learner = sb.Paced(kind(values, 2, rules, seed=0), total_units=units, total_budget=budget, horizon=6)
    run = sb.simulate(learner, Squeezer(learner) if squeezed else sb.RandomDraws(history, seed=0), 12)
    assert sum(step.outcome.payment for step in run.steps) <= budget
    assert units is None or sum(step.outcome.units for step in run.steps) <= units
    assert all(sb.classify(values, step.strategy, rules) != "overbid" for step in run.steps)
    assert run.bound is None


@pytest.mark.parametrize("totals", [{"total_units": 40}, {"total_budget": 40}])
def test_at_a_steady_price_the_total_is_spread_evenly(totals):
    run = sb.simulate(sb.Paced(sb.Tracker([6, 5, 4, 3], 1), **totals), sb.History([sb.Round("1x9", 9, 20)]))
    assert run.within_totals.value == 20 * 11
    assert run.units == 40
    assert run.value >= 0.98 * 20 * 11


def test_less_than_a_lot_a_round_is_bought_now_and_then():
    run = sb.simulate(sb.Paced(sb.Tracker([6], 1), total_units=5), sb.History([sb.Round("1x9", 9, 20)]))
    assert [number for number, step in enumerate(run.steps) if step.outcome.units] == [0, 4, 8, 12, 16]


def test_a_shifted_learner_cannot_be_paced():
    with pytest.raises(sb.InputError, match="window or a period"):
        sb.Paced(sb.Hedge([6, 4], 1, period=3), total_units=3)


def test_a_bid_that_uses_exactly_its_share_is_not_cut():
    # At these prices it wins 2, 2 and 1 units. That is 5/3 a round, which a float rounds up.
    pace, bid = Pace(Totals(units=5), horizon=3, prices=(1, 1, 6)), sb.Strategy("6x1,5x1")
    assert pace.cut(bid, sb.Valuation([6, 4]), sb.Rules()) == bid
