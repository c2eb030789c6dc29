"""Valuations that vary: the upper bounds of Section 6.3 and Appendix E."""

from bounds import adversarial_contexts_bound, stochastic_contexts_bound
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.twins import proof_terms, trials
from safebid.claims.twins.auction import safe_optima
from safebid.claims.twins.dag import ListedDag
from safebid.claims.twins.learners import HedgeTwin, StochasticCopyTwin, Twins
from safebid.claims.twins.side_by_side import compare_lotteries
from safebid.learners import AdversarialContexts, Feedback, StochasticContexts, draw_contexts
from uniform_price import Round, Valuation, clear


def _variants(values: Valuation) -> list[Valuation]:
    """A curve, the same with its later values halved, and the same a tenth higher."""
    first, *later = values.expand()
    return [
        values,
        Valuation([first, *(v / 2 for v in later)]),
        Valuation([v * 11 / 10 for v in (first, *later)]),
    ]


@claim("Theorem 6.6", "numeric", informative_if=trials.UNIFORM_FAILS, least=3, general=False)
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
        check.consider(case := Case(values, history, 2), "learn --learner hedge")
        best, dag = float(safe_optima(case)[-1]), ListedDag.of(case)
        check.at_most("regret", best - expected[values], bound)
        check.informative(best - sum(each.repeat * dag.path_values(each).mean() for each in rounds) > bound)

    with check.not_informative():
        for case, given in zip(check.cases.for_learners()[1:4], (None, 500, None), strict=True):
            _compare_algorithm_4(check, case, given)
    for units, pairs, horizon in trials.SIZES:
        dag = trials.dag_of_size(units, pairs)
        terms = proof_terms.contexts_bound(dag, horizon, proof_terms.contexts_rate(dag, horizon))
        check.close("the bound's formula", stochastic_contexts_bound(units, pairs, horizon), terms)


def _compare_algorithm_4(check: Check, case: Case, horizon: int | None) -> None:
    contexts = _variants(case.values)
    drawn = draw_contexts(contexts, case.history.length, seed=check.seed())

    def beside_twins() -> tuple[StochasticContexts, Twins]:
        doubling = horizon is None
        learner = StochasticContexts(
            contexts, case.pairs, case.rules, horizon=horizon, doubling=doubling, seed=check.seed()
        )
        copies = (
            StochasticCopyTwin(ListedDag(values, case.pairs, case.rules), horizon) for values in contexts
        )
        return learner, Twins(*copies, share_rounds=True)

    trials.play(check, "hedge", *beside_twins(), case.history, contexts=drawn, drawn_contexts=True)
    in_turn = contexts * 3  # the theorem does not cover them, so the run must show no bound
    trials.play(check, "hedge", *beside_twins(), case.history, len(in_turn), contexts=in_turn)
    compare_lotteries(check, *beside_twins(), case.history.rounds, drawn)


@claim("Theorem E.2", "numeric", informative_if=trials.UNIFORM_FAILS, least=1, general=False)
def contexts_adversarial(check: Check) -> None:
    """With valuations from a set V in any order, the expected regret of Algorithm 5 is at most
    (2 + √2) M √(m |V| T ln M ÷ 2)."""
    check.note("The expectation is exact. The valuations take turns, and need different bids.")

    def beside_twins(contexts: list[Valuation], case: Case) -> tuple[AdversarialContexts, Twins]:
        copies = (HedgeTwin(ListedDag(values, case.pairs, case.rules)) for values in contexts)
        return AdversarialContexts(contexts, case.pairs, case.rules, seed=check.seed()), Twins(*copies)

    contexts = [Valuation([1, 0.9]), Valuation([1, 0.5]), Valuation([1, 0.8])]
    turns = 10_000 if check.thorough else 400
    rounds = [trials.cheap_round(contexts[0]), Round([2, 0.8], 2), trials.cheap_round(contexts[2])] * turns
    case = Case(contexts[0], trials.synthetic(rounds), 1)
    run = trials.play(check, "hedge", *beside_twins(contexts, case), case.history, contexts=contexts * turns)
    bound = adversarial_contexts_bound(2, 1, run.rounds, len(contexts))
    check.at_most("regret", trials.expected_regret(run), bound)
    trials.against_uniform(check, run, bound)

    with check.not_informative():
        for case in check.cases.for_learners()[1:4]:
            contexts = _variants(case.values)[::2]
            drawn = check.rng.choices(contexts, k=case.history.length)
            trials.play(check, "hedge", *beside_twins(contexts, case), case.history, contexts=drawn)
            compare_lotteries(check, *beside_twins(contexts, case), case.history.rounds, drawn)
    for units, pairs, horizon in trials.SIZES:
        # By Jensen's inequality the sum of the copies' bounds is largest when each has T ÷ |V| rounds.
        dag, number = trials.dag_of_size(units, pairs), units + 1
        each = proof_terms.hedge_bound(dag, horizon, proof_terms.hedge_rate(dag, horizon))
        found = adversarial_contexts_bound(units, pairs, number * horizon, number)
        check.close("the bound's formula", found, number * proof_terms.DOUBLING_FACTOR * each)
    check.feature("regret")
