import numpy as np
import pytest

from safebid.claims.harness.confidence import Draws, binomial_limit, mean_at_most


def surprised(claimed, true, number=6_000):
    draws = Draws(len(claimed))
    draws.add(number * np.array(claimed), np.random.default_rng(0).multinomial(number, true))
    return draws.surprise > draws.limit


def test_honest_draws_are_no_surprise():
    assert not surprised([0.5, 0.3, 0.2, 0], [0.5, 0.3, 0.2, 0])


@pytest.mark.parametrize("true", [[0.43, 0.37, 0.2, 0], [0.5, 0.3, 0.19, 0.01]])
def test_a_tilt_or_an_impossible_outcome_is_a_surprise(true):
    assert surprised([0.5, 0.3, 0.2, 0], true)


def test_a_draw_that_could_be_either_outcome_favours_neither():
    draws = Draws(2)
    for _ in range(500):
        draws.add_one_of(np.array([0.9, 0.1]), [0, 1])
    assert draws.surprise <= 0


def test_the_binomial_limit_is_where_the_tail_falls_under_one_in_a_billion():
    # All of n fair coins fall heads with the chance 2^−n, and 2^30 is the first power past a billion.
    assert (binomial_limit(29, 0.5), binomial_limit(30, 0.5)) == (29, 29)


def test_the_mean_is_bounded_by_a_multiple_of_its_standard_error():
    assert mean_at_most([9, 11] * 20) == pytest.approx(10 + 3.32 / 39**0.5)
