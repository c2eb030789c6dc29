"""Valuations that vary: Section 6.3 and Appendix E."""

import math

from bounds import adversarial_contexts_bound, context_scenarios, stochastic_contexts_bound
from oracles import best_safe
from safebid.claims.harness import trials
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.findings import Chart
from safebid.claims.paper.online import check_scenarios, growth
from safebid.learners import AdversarialContexts, Feedback, StochasticContexts, Uniform, simulate
from uniform_price import Round, Valuation, clear


@claim("Theorem 6.6", "numeric", general=False)
def contexts_stochastic(check: Check) -> None:
    """With valuations drawn independently from a finite set, the expected regret of Algorithm 4 is at most
    2 M √(m T ln M), however many there are."""
    check.note(
        "The expectation is exact, and the bound is checked for each valuation, so for any distribution."
    )
    contexts = [Valuation([1, 0.9, 0.8]), Valuation([1, 0.8, 0.8]), Valuation([1, 1, 0.7])]
    length = 10_000 if check.thorough else 600
    rounds = [trials.dear_round(contexts[0], length // 10), trials.cheap_round(contexts[0], length * 9 // 10)]
    history = trials.synthetic(rounds)
    learner = StochasticContexts(contexts, 2, horizon=length, seed=check.seed())
    expected = dict.fromkeys(contexts, 0.0)
    for auction in history.each():
        for values in contexts:
            learner.reveal(values)
            expected[values] += learner.mixture().expected_value(auction)
        # The last valuation is never drawn: it has to be learnt from the others' rounds.
        learner.reveal(check.rng.choice(contexts[:-1]))
        learner.observe(Feedback.allowed("full", clear(learner.values, auction, learner.propose()), auction))
    bound = stochastic_contexts_bound(3, 2, length)
    for values in contexts:
        check.consider(Case(values, history, 2), "learn --learner hedge")
        best = float(best_safe(values, history, 2).value)
        check.at_most("regret", best - expected[values], bound)
        idle = sum(
            auction.repeat * Uniform(values, 2).mixture().expected_value(auction) for auction in rounds
        )
        check.at_least("uniform play's regret, against the bound,", best - idle, bound)
    check.note(trials.LONG_ENOUGH)


@claim("Theorem E.2", "numeric", general=False)
def contexts_adversarial(check: Check) -> None:
    """With valuations from a set V in any order, the expected regret of Algorithm 5 is at most
    (2 + √2) M √(m |V| T ln M ÷ 2)."""
    check.note("The expectation is exact. The valuations take turns, and need different bids.")
    contexts = [Valuation([1, 0.9]), Valuation([1, 0.5]), Valuation([1, 0.8])]
    turns = 10_000 if check.thorough else 400
    rounds = [trials.cheap_round(contexts[0]), Round([2, 0.8], 2), trials.cheap_round(contexts[2])] * turns
    learner = AdversarialContexts(contexts, 1, seed=check.seed())
    run = simulate(learner, trials.synthetic(rounds), contexts=contexts * turns)
    trials.consider_run(check, run, "hedge")
    bound = adversarial_contexts_bound(2, 1, run.rounds, len(contexts))
    check.at_most("regret", trials.expected_regret(run), bound)
    trials.against_uniform(check, run, bound)


@claim("Theorem E.3", "numeric", general=False)
def contexts_lower(check: Check) -> None:
    """With |V| scaled copies of the two scenarios, one after another, every learner's expected regret is at
    least M √(|V| T) ÷ (72.4 √e)."""
    check.note(
        "The Bayes-optimal learner's regret is summed over the binomial counts of each epoch (Corollary E.4)."
    )
    units, horizon, numbers = 10, 128_000 if check.thorough else 12_800, [1, 4, 16, 32, 64]
    regrets, stated = [], []
    for number in numbers:
        instance = context_scenarios(units, horizon, number)
        first = instance.epochs[0]
        check.consider(Case(first.values, trials.synthetic([first.dear, first.cheap]), 1))
        regrets.append(instance.bayes_regret())
        stated.append(units * math.sqrt(number * horizon / math.e) / 72.42)
        check.at_least("Bayes regret", regrets[-1], stated[-1])
        check_scenarios(check, first)
    # The scales average (|V| + 1) ÷ 2|V|, which settles only for large |V|.
    check.at_most(
        "distance of the exponent in |V| from 1/2", abs(growth(numbers[2:], regrets[2:]) - 0.5), 0.06
    )
    lines = {"Bayes-optimal learner": (numbers, regrets), "the paper's bound": (numbers, stated)}
    check.chart = Chart(
        "contexts |V|", f"expected regret at M = 10, T = {horizon:,}", dict(lines), ("log", "log")
    )
