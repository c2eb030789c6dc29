import json
import math

import numpy as np
import pytest

from safebid.studies import reproduce
from safebid.studies.exponents import fit_power
from safebid.studies.figures import draw_regret
from safebid.studies.pools import normalised
from safebid.studies.regret import LEARNERS, POINTS, Point, RegretStudy, measure
from safebid.studies.study import Draws


def test_a_power_is_fitted_to_the_means():
    # Leaving a simulation out gives the slopes 2 and 0, whose jackknife error is half their distance.
    assert fit_power([1, 2], np.array([[1.0, 1.0], [1.0, 4.0]])) == pytest.approx((math.log2(2.5), 1))


def test_the_fit_is_least_squares():
    sizes, regrets = [32, 64, 128, 1024], np.array([[3.0, 9.0, 8.0, 40.0]])
    slope = np.polyfit(np.log(sizes), np.log(regrets[0]), 1)[0]
    assert fit_power(sizes, regrets) == (pytest.approx(slope), None)


def invented(regret):
    record = [
        point._asdict() | {"learner": name, "regret": regret(point), "upper_bound": None}
        for point in POINTS
        for name in LEARNERS
    ]
    return RegretStudy({"origin": "given", "seed": 0}, (record, record), draw=draw_regret)


def test_the_table_recovers_each_exponent():
    study = invented(lambda at: at.rounds**0.5 * at.units**2 * at.pairs**1.5)
    *learners, bayes = (list(row.values())[1:6] for row in study.rows())
    assert learners == [[0.5, 2, 0.5, 2, 1.5]] * 8
    # Theorem 4.5's M √T is the limit for long horizons.
    assert bayes == pytest.approx([0.5, 1, None, None, None], abs=0.02)


@pytest.mark.slow
def test_no_regret_at_all_has_no_exponent_and_still_draws(tmp_path):
    study = invented(lambda at: 0.0)
    assert next(study.rows())["market T"] is None
    json.dumps(study.to_dict(), allow_nan=False)
    study.figures["regret"].savefig(tmp_path / "regret.png", dpi=30)


def test_uniform_bids_on_the_hard_instance_lose_what_a_hand_calculation_says(bids):
    # With M = 2, a bid for one unit always wins 1, and one for both wins 2 − δ in the cheap rounds only.
    delta, draws = 1 / (4 * math.sqrt(2 * 50)), Draws(0, 0)
    cheap = (draws.stream(1).random(50) >= 0.5 + delta).sum()
    rows = {row["learner"]: row for row in measure(normalised(bids), draws, Point("hard", 50, 2, 1))}
    assert rows["uniform"]["regret"] == pytest.approx(abs(50 - (2 - delta) * cheap) / 2)
    assert rows["hedge"]["upper_bound"] == pytest.approx(2 * math.sqrt(50 * math.log(2) / 2))


@pytest.mark.slow
def test_every_learner_is_measured_and_stays_under_its_bound():
    found = reproduce("regret", simulations=1).to_dict()
    json.dumps(found, allow_nan=False)
    assert list(found["exponents"]) == list(LEARNERS)
    bounded = [point for point in found["points"] if point["upper_bound"]]
    assert {point["learner"] for point in bounded} == {"adahedge", "hedge", "bandit", "exp3p", "unit-bandit"}
    assert all(point["regret"] <= point["upper_bound"] for point in bounded)
    for point in (point for point in found["points"] if point["instance"] == "hard"):
        proven = point["units"] * math.sqrt(point["rounds"]) / (36.3 * math.sqrt(math.e))
        assert point["lower_bound"] >= proven
