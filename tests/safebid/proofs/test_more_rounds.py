"""Conjectures that only long histories break, and the solver's bound on a ratio in each format."""

from fractions import Fraction

import pytest

import safebid as sb
from bounds.search.sketches import Space
from safebid.proofs.ratio_bounds import RatioQuestion
from uniform_price.support.deadline import Deadline

A_HAIR = Fraction(1, 10_000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("richer", "pairs", "factor", "units"),
    [
        (lambda case: case.feasible[2], 2, Fraction(29, 20), 12),
        (lambda case: case.feasible[2], 2, Fraction(127, 85) - A_HAIR, 12),
        (lambda case: case.feasible[2], 2, Fraction(8, 5) - A_HAIR, 28),
        (lambda case: case.feasible[2], 2, Fraction(1985, 1000), 10**6),
        (lambda case: case.feasible[3], 3, Fraction(1359, 1000), 20),
        (lambda case: case.safe[3], 1, Fraction(29, 12) - A_HAIR, 12),
        (lambda case: case.safe[3], 2, Fraction(41, 31) - A_HAIR, 8),
        (lambda case: case.upper_bound, 1, Fraction(49, 20) - A_HAIR, 6),  # the harmonic number
    ],
)
def test_a_factor_just_under_the_supremum_is_refuted(richer, pairs, factor, units):
    case = sb.check_conjecture(
        lambda case: richer(case) <= factor * case.safe[pairs], units=units
    ).counterexample
    assert case.values.units <= units
    assert richer(case) > factor * case.safe[pairs]


@pytest.mark.slow
def test_a_proof_that_rests_on_the_limit_on_rounds_says_so():
    proof = sb.prove(lambda case: 2 * case.feasible[1] <= 3 * case.safe[1], units=3, rounds=2, pairs=1)
    case = proof.with_more_rounds.case
    assert (proof.verdict, case.values.units) == ("proved", 3)
    assert 2 * case.feasible[1] > 3 * case.safe[1]
    assert "proved only for" in repr(proof) and f"false with {case.history.length} rounds" in repr(proof)
    assert "Proved only for" in proof._repr_html_()
    assert proof.to_dict()["with_more_rounds"]["instance"]


@pytest.mark.slow
def test_a_true_conjecture_has_no_such_remark():
    proof = sb.prove(lambda case: 3 * case.feasible[1] <= 5 * case.safe[1], units=3, rounds=2, pairs=1)
    assert proof and proof.with_more_rounds is None


@pytest.mark.parametrize(
    ("rules", "rival", "values", "supremum"),
    [
        (sb.Rules(pricing="first-rejected"), "feasible", None, Fraction(3, 2)),
        (sb.Rules(reserve=1), "feasible", None, Fraction(3, 2)),
        (sb.Rules(pricing="pay-as-bid"), "feasible", None, 1),  # safety is free
        # Rounds sell one unit at 2 and two at 3/2. Pay as bid wins 2 + 2, and a uniform price 2 + 3.
        (sb.Rules(pricing="pay-as-bid"), "uniform", sb.Valuation([2, 1]), Fraction(5, 4)),
    ],
)
def test_the_solver_bounds_the_ratio_under_other_rules(rules, rival, values, supremum):
    pairs = 2 if rival == "uniform" else 1
    question = RatioQuestion.of(Space(2, 2, rules, values), pairs, rival, pairs)
    assert question.instance_above(Fraction(supremum), Deadline(60)) is None
    close = supremum - Fraction(1, 100)
    instance = question.instance_above(close, Deadline(60))
    assert sb.FoundInstance(instance.values, instance.history, pairs, rival, pairs, 2, 2).ratio > close


def test_a_tick_gets_no_bound():
    assert RatioQuestion.of(Space(2, 2, sb.Rules(tick=1)), 1, "feasible", 1) is None
