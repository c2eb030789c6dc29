import pickle
import resource
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

import safebid as sb
from safebid.learner_names import LEARNERS
from safebid.learners.algorithms.grid import geometric_grid
from tests import generators
from uniform_price import literal

BILLIONS = sb.Valuation("95x500000000,88x1000000000,75x1500000000")


@pytest.mark.slow
@given(generators.instances(units=30), st.sampled_from(["1/100", "1/10", "1/2"]))
def test_every_safe_pair_has_a_node_that_keeps_its_share_in_every_round(instance, precision):
    values, _, rules = instance
    grid, safe = geometric_grid(values, rules, Fraction(precision)), literal.safe_prices(values, rules)
    for demand, price in safe.items():
        if price:
            kept = max(values.total(min(node, demand)) for node in grid.demands if safe[node] >= price)
            assert kept >= max(
                (1 - Fraction(precision)) * values.total(demand), values.total(demand) - grid.loss
            )


@pytest.mark.parametrize("name", LEARNERS)
def test_every_learner_plays_billions_of_units(name):
    history = sb.History([sb.Round([(price, 10**10)], 10**10) for price in (80, 90, 85)])
    run = sb.simulate(LEARNERS[name](BILLIONS, 2, seed=0), history)
    assert run.learner.nodes.size < 200  # ln(6) ÷ 0.01, past the flat start
    assert not run.violations
    assert name == "tracker" or "keeps 99%" in run.learner.notes()[-1]
    assert pickle.loads(pickle.dumps(run)).value == run.value


def test_the_bound_includes_what_the_grid_loses():
    # With ε = 1/2 the nodes are 1, 2 and 5 units. Four units, worth 10, are rounded down to two, worth 7.
    learner = sb.AdaHedge([4, 3, 2, 1, 1], 1, precision="1/2")
    assert learner.nodes.demands == [1, 2, 5]
    assert learner.regret_bound(100) == pytest.approx(sb.adahedge_bound(3, 1, 100) * 11 / 3 + 100 * (10 - 7))


def test_the_bound_includes_valued_units_that_fill_no_lot():
    run = sb.simulate(sb.Hedge([10, 10, 10], 1, sb.Rules(lot=2)), sb.History([sb.Round("1x4", 4, 50)]))
    assert run.regret == 500 <= run.bound
    assert "last 1 valued units" in run.learner.notes()[0]


@pytest.mark.slow
def test_a_learner_that_cannot_fit_in_memory_is_refused_before_it_starts():
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)

    code = "import safebid as sb; sb.Exp3P('9,8x4900', 4, horizon=9).propose()"
    ended = subprocess.run([sys.executable, "-c", code], preexec_fn=cap, capture_output=True, text=True)
    assert "InputError" in ended.stderr and "GB of memory needed" in ended.stderr
