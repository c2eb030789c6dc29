"""Every learner's lottery against the same algorithm with one expert for each networkx path."""

import math
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import safebid as sb
from uniform_price import literal

VALUES, PAIRS = sb.Valuation([8, 6, 5, 2]), 3
DAG = sb.strategy_dag(VALUES, sb.History([]), PAIRS)
WALKS = list(sb.all_paths(DAG))
PATHS = [[node[1] for node in walk[1:-1]] for walk in WALKS]
EDGES = [list(pairwise(walk)) for walk in WALKS]
ROUNDS = [sb.Round(np.random.default_rng(t).integers(8, 18, 4) / 2, 4 - t % 2) for t in range(12)]


def edge_weights(auction, values=VALUES, shift=0):
    """The formula of Section 4.2, in units of v_1."""
    marginal, rising = values.expand(), auction.expand()[::-1]
    weights = defaultdict(float)
    for tail, head in DAG.edges:
        if head != "d":
            units = range(0 if tail == "s" else tail[1], min(head[1], len(rising)))
            won = sum(marginal[k] for k in units if values.average(head[1]) + shift >= rising[k])
            weights[tail, head] = float(won / marginal[0])
    return weights


def by_path(weights):
    return np.array([sum(weights[edge] for edge in edges) for edges in EDGES])


def softmax(exponents):
    terms = np.exp(exponents - exponents.max())
    return terms / terms.sum()


def edge_chances(chances):
    used = Counter()
    for edges, chance in zip(EDGES, chances, strict=True):
        used.update(dict.fromkeys(edges, chance))
    return used


def step(learner, auction, chances):
    """Check the lottery, play a round, and give the index of the path that was drawn and the outcome."""
    mixture = learner.mixture()
    np.testing.assert_allclose([mixture.probability(path) for path in PATHS], chances, atol=1e-10, rtol=0)
    for (tail, head), chance in edge_chances(chances).items():
        if head != "d":
            assert mixture.marginals[head[0] - 1, 0 if tail == "s" else tail[1], head[1]] == pytest.approx(
                chance, abs=1e-10
            )
    strategy = learner.propose()
    outcome = literal.clear_literally(learner.values, auction, strategy, sb.Rules())
    learner.observe(sb.Feedback.allowed(learner.feedback, outcome, auction))
    return PATHS.index(list(strategy.demands)), outcome


def test_hedge_has_the_papers_rate():
    learner, totals = sb.Hedge(VALUES, PAIRS, horizon=12, seed=0), np.zeros(len(PATHS))
    for auction in ROUNDS:
        step(learner, auction, softmax(math.sqrt(8 * PAIRS * math.log(4) / 12) / 4 * totals))
        totals += by_path(edge_weights(auction))


def test_doubling_starts_afresh_after_1_2_4_rounds():
    learner, rounds = sb.Hedge(VALUES, PAIRS, seed=0), iter(ROUNDS)
    for length in (1, 2, 4, 8):
        totals = np.zeros(len(PATHS))
        for _, auction in zip(range(length), rounds, strict=False):
            step(learner, auction, softmax(math.sqrt(8 * PAIRS * math.log(4) / length) / 4 * totals))
            totals += by_path(edge_weights(auction))


@pytest.mark.parametrize("kind", [sb.AdaHedge, sb.PriceLearner])
def test_adahedge_sets_its_rate_by_the_mixability_gap(kind):
    learner, totals, gap = kind(VALUES, PAIRS, seed=0), np.zeros(len(PATHS)), 0
    for auction in ROUNDS:
        rate = math.log(len(PATHS)) / gap if gap else 0
        chances = softmax(rate * totals)
        _, outcome = step(learner, auction, chances)
        seen = (
            sb.Round([outcome.price] * auction.supply, auction.supply) if kind is sb.PriceLearner else auction
        )
        won = by_path(edge_weights(seen))
        gap += (math.log(chances @ np.exp(rate * won)) / rate if gap else won.max()) - chances @ won
        totals += won
    assert learner.gap == pytest.approx(gap)
    assert gap > 0.1


@pytest.mark.parametrize("window", [None, 3])
def test_bandit_uses_the_unbiased_estimate(window):
    learner, totals, surpluses = sb.Bandit(VALUES, PAIRS, rate=0.05, window=window, seed=0), 0, []
    for auction in ROUNDS:
        chances = softmax(0.05 * totals + np.zeros(len(PATHS)))
        shift = sum(surpluses[-2:]) / Fraction(4) if window else 0
        assert 0 <= shift - learner.shift < 1e-11
        weights = edge_weights(auction, shift=learner.shift)
        drawn, outcome = step(learner, auction, chances)
        surpluses.append(outcome.value - outcome.payment)
        estimate = {(t, h): 0 if h == "d" else h[1] - (0 if t == "s" else t[1]) for t, h in DAG.edges}
        for edge in EDGES[drawn]:
            estimate[edge] -= (estimate[edge] - weights[edge]) / edge_chances(chances)[edge]
        totals += by_path(estimate)


def test_exp3p_updates_in_every_round_and_gives_a_bonus_to_every_edge():
    learner = sb.Exp3P(VALUES, PAIRS, rate=0.01, exploration=0.5, bonus=0.3, seed=0)
    covering = [learner.covering[index] for index in range(len(learner.covering))]
    explore, totals = np.array([covering.count(path) / len(covering) for path in PATHS]), np.zeros(len(PATHS))
    for auction in ROUNDS:
        chances = 0.5 * softmax(0.01 * totals) + 0.5 * explore
        drawn, _ = step(learner, auction, chances)
        weights, used = edge_weights(auction), edge_chances(chances)
        totals += by_path(
            {edge: (weights[edge] * (edge in EDGES[drawn]) + 0.3) / used[edge] for edge in used}
        )


def test_uniform_never_changes_and_the_leader_is_a_best_path():
    uniform, leader, totals = (
        sb.Uniform(VALUES, PAIRS, seed=0),
        sb.FollowTheLeader(VALUES, PAIRS),
        np.zeros(len(PATHS)),
    )
    for auction in ROUNDS:
        step(uniform, auction, np.full(len(PATHS), 1 / len(PATHS)))
        chosen = PATHS.index(list(leader.propose().demands))
        assert totals[chosen] == pytest.approx(totals.max())
        step(leader, auction, np.eye(len(PATHS))[chosen])
        totals += by_path(edge_weights(auction))


@pytest.mark.parametrize("kind", [sb.StochasticContexts, sb.AdversarialContexts])
def test_stochastic_copies_learn_from_every_round_and_adversarial_ones_from_their_own(kind):
    contexts = [VALUES, sb.Valuation([9, 5, 4, 3])]
    learner, totals = (
        kind(contexts, PAIRS, rate=0.4, seed=0),
        {values: np.zeros(len(PATHS)) for values in contexts},
    )
    for position, auction in enumerate(ROUNDS):
        current = contexts[position % 3 % 2]
        learner.reveal(current)
        step(learner, auction, softmax(0.4 * totals[current]))
        for values in contexts if kind is sb.StochasticContexts else [current]:
            totals[values] += by_path(edge_weights(auction, values))


def test_the_papers_parameters_are_the_defaults():
    edges, log, length = DAG.number_of_edges(), math.log(4), 10**6
    assert sb.Bandit(VALUES, 3, horizon=length).rate == pytest.approx(math.sqrt(log / (3 * length)) / 16)
    exp3p = sb.Exp3P(VALUES, 3, horizon=length)
    assert exp3p.exploration == pytest.approx(math.sqrt(12 * edges * log / length))
    assert exp3p.rate == pytest.approx(exp3p.exploration / (2 * 4 * 4 * edges))
    assert exp3p.bonus == pytest.approx(4 * math.sqrt(4 / (length * edges) * math.log(edges / 0.05)))
    copy = sb.StochasticContexts([VALUES], 3, horizon=length).copies[VALUES]
    assert copy.rate == pytest.approx(math.sqrt(3 * log / length) / 4)


def test_exp3p_holds_its_parameters_in_range_at_short_horizons_and_says_so():
    learner = sb.Exp3P(VALUES, 3, horizon=1)
    assert (learner.exploration, learner.bonus) == (0.5, 4)
    assert "says nothing" in learner.notes()[0]
