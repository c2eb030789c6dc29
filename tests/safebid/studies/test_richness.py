from itertools import combinations

import numpy as np
import pytest

from safebid.markets import draw_instance
from safebid.studies import reproduce
from safebid.studies.pools import normalised
from safebid.studies.study import Draws


def by_enumeration(instance):
    """The per-round bound, and the safe optimum for one and two pairs, from a table of single pairs."""
    worth = np.cumsum([0.0, *map(float, instance.values.expand())])
    rising = instance.history.to_array()[:, ::-1]
    won = [np.minimum((rising <= worth[q] / q).sum(axis=1), q) for q in range(1, len(worth))]
    values = worth[np.array(won)]
    two = max(np.maximum(a, b).sum() for a, b in combinations(values, 2))
    return values.max(axis=0).sum(), values.sum(axis=1).max(), two


def test_the_means_and_deviations_agree_with_enumeration(bids):
    instances = [draw_instance(normalised(bids), Draws(5, index).stream(0)) for index in range(6)]
    bound, one, two = np.array([by_enumeration(each) for each in instances]).T
    found = reproduce("richness", pool=bids, seed=5, simulations=6, jobs=1).to_dict()
    assert found["safe_over_bound"][:2] == pytest.approx([np.mean(one / bound), np.mean(two / bound)])
    assert found["one_over_safe"][:2] == pytest.approx([1, np.mean(one / two)])
    assert found["one_over_safe_deviation"][:2] == pytest.approx([0, np.std(one / two)])


def test_the_synthetic_market_keeps_within_the_theorems():
    study = reproduce("richness", simulations=5, jobs=1)
    for row in (row for record in study.records for row in record):
        assert max(0.5, row["safe_over_bound"]) <= row["safe_over_feasible"] <= 1
        assert 1 / row["pairs"] <= row["one_over_safe"] <= 1
    assert "synthetic" in study._caption()
    assert "synthetic" in study.figures["richness"].get_suptitle()
    assert all(len(study.to_dict()[name]) == 10 for name in ("safe_over_feasible", "one_over_safe"))


@pytest.mark.slow
def test_the_eex_reports_give_the_figures_of_section_5_3(papers_years):
    study = reproduce("richness", papers_years, jobs=1)
    found = study.to_dict()
    assert (study.origin, len(study.records)) == ("reconstructed", 100)
    assert min(found["safe_over_bound"][3:]) > 0.95
    assert found["one_over_safe"][9] == pytest.approx(0.8, abs=0.02)
