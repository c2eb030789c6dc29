"""RoI over several rounds: Section 6.2."""

import math
from fractions import Fraction

from bounds import cumulative_trap
from oracles import best_cumulative
from safebid.claims.harness import trials
from safebid.claims.harness.case import Case
from safebid.claims.harness.claim import claim
from safebid.claims.harness.lab import Lab
from safebid.claims.paper.online import OWN_ROUNDS
from safebid.learners import Hedge, simulate
from uniform_price import Round, Valuation


@claim("Theorem 6.5", "exact", general=False)
def cumulative_impossible(lab: Lab) -> None:
    """For every c, there are competing bids on which a learner that bids safely until it first wins falls
    cT/2 short of c times the best bid with a cumulative RoI."""
    lab.note("The optimum is found by brute force. The learner shifts by all of its surplus.")
    for share in (Fraction(1), Fraction(1, 2), Fraction(1, 10)):
        for horizon in (100, 400) + (10_000,) * lab.thorough:
            trap = cumulative_trap(horizon, share * Fraction(2, 5))
            assert trap.values is not None
            lab.consider(Case(trap.values, trap.history, 1), "solve", "--class cumulative")
            best = best_cumulative(trap.values, trap.history, 1, method="brute").value
            run = simulate(Hedge(trap.values, 1, window=math.inf, seed=0), trap.history)
            lab.at_least("c-regret", share * best - run.value, share * horizon / 2)
            lab.equal("best cumulative value, against T,", best, horizon)


@claim("Section 6.2", "exact", erratum=True)
def sliding_window(lab: Lab) -> None:
    """Raising every price by the surplus of the last rounds ÷ M keeps the RoI over every sliding window."""
    if case := lab.stock.own:
        OWN_ROUNDS.check(case.history.length, "check a shorter history")
        window = 8
        lab.note(f"Your instance, with a window of {window} rounds.")
    else:
        lab.note(
            "The shift turns negative once a surplus leaves the window, and a lower bid cannot earn it back."
        )
        rounds = [Round([0.5, 0.5], 2), Round([9, 1.2], 2), Round([9, 9], 2)]
        case, window = Case(Valuation([1]), trials.synthetic(rounds), 1), 2
    run = simulate(Hedge(case.values, case.pairs, window=window, seed=0), case.history)
    surpluses = [step.outcome.surplus(case.rules) for step in run.steps]
    sums = [sum(surpluses[max(end - window, 0) : end]) for end in range(1, run.rounds + 1)]
    # The counterexample stops at the first window in deficit, and so has to name the horizon.
    last = next((end for end, total in enumerate(sums, 1) if total < 0), run.rounds)
    horizon = f" --horizon {run.rounds}" * (last < run.rounds)
    lab.consider(
        Case(case.values, run.history[:last], case.pairs),
        "learn",
        f"--learner hedge --window {window}{horizon}",
    )
    lab.at_least("a window's surplus", min(sums[:last]), 0)
