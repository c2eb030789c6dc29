"""What a learner gives up by keeping only a grid of demands."""

from fractions import Fraction
from itertools import pairwise

from bounds import adahedge_bound, bandit_bound, exp3p_bound, hedge_bound
from safebid.claims.harness.case import Case
from safebid.claims.harness.case_sources import round_at
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.findings import OWN
from safebid.claims.twins import trials
from safebid.learners import AdaHedge, AdversarialContexts, Bandit, Exp3P, Learner
from uniform_price import Round, Strategy, Valuation, clear, limits, literal

_ROUNDS = 100


@claim(
    OWN, "exact", informative_if="the grid drops a demand that no other dominates", least=40, general=False
)
def precision(check: Check) -> None:
    """With precision ε, every safe bid has a path on the grid that wins at least 1 − ε of its value in every
    round. The grid is geometric, and a regret bound includes the most that it can lose."""
    check.note("A bid wins what its best pair does, so each safe pair is tried in the rounds hardest for it.")

    def statement(case: Case) -> None:
        values, rules = case.values, case.rules
        safe = {demand: price for demand, price in literal.safe_prices(values, rules).items() if price}
        for epsilon in (Fraction(1, 10), Fraction(2, 5)) if safe else ():
            learner = AdaHedge(values, case.pairs, rules, precision=epsilon)
            nodes, lost = learner.nodes, Fraction(0)
            on_grid = [nodes.strategy([node]) for node in range(1, nodes.size + 1)]
            for demand, price in safe.items():
                just_won = Round([(price * Fraction(999_999, 10**6), demand, 0)], demand)
                won = clear(values, just_won, Strategy([(price, demand)]), rules).value
                kept = max(clear(values, just_won, bid, rules).value for bid in on_grid)
                check.at_least("share of a bid's value kept, against 1 − ε,", kept / won, 1 - epsilon)
                lost = max(lost, won - kept)
            for lower, upper in zip(nodes.demands, nodes.demands[2:], strict=False):
                if not (rules.tick or rules.budget or values.steps[0][1] > lower):
                    check.at_most("a demand ÷ the one two nodes up", Fraction(lower, upper), 1 - epsilon)
            check.require(all(a < b for a, b in pairwise(nodes.demands)), "the grid's demands do not rise")
            most = float(values.total(nodes.demands[-1])) / nodes.size
            learning = most * adahedge_bound(nodes.size, nodes.pairs, _ROUNDS)
            check.close("the bound", learner.regret_bound(_ROUNDS), learning + _ROUNDS * float(lost))
            check.informative(lost > 0)

    check.for_all(check.cases.random_with_rules(120, units=12), statement, "learn --precision 0.1")
    _check_learners_on_a_grid(check)
    _check_default_grid(check)


def _check_learners_on_a_grid(check: Check) -> None:
    """Each bound must be the paper's for the grid's nodes, in a unit that meets the proof's assumption."""
    values, epsilon = Valuation([(9, 2), (7, 5), (3, 13)]), Fraction(2, 5)
    auction = round_at(values, 11, 12)
    check.consider(Case(values, trials.synthetic([auction]), 2), "learn --precision 0.4")
    nodes = AdaHedge(values, 2, precision=epsilon).nodes
    totals, loss = [float(values.total(q)) for q in (0, *nodes.demands)], _ROUNDS * float(nodes.loss)
    # Under bandit feedback no step may be worth more than 1. Otherwise no path may be worth more than M.
    step, average = max(after - before for before, after in pairwise(totals)), totals[-1] / nodes.size
    size = (nodes.size, 2, _ROUNDS)
    learners: list[tuple[Learner, float]] = [
        (Bandit(values, 2, horizon=_ROUNDS, precision=epsilon), step * bandit_bound(*size)),
        (Exp3P(values, 2, horizon=_ROUNDS, precision=epsilon), step * exp3p_bound(*size)),
        (AdversarialContexts([values], 2, precision=epsilon), average * hedge_bound(*size, doubling=True)),
    ]
    paths = trials.dag_of_size(nodes.size, 2).paths
    won = [float(clear(values, auction, nodes.strategy(path)).value) for path in paths]
    for learner, learning in learners:
        check.close("the bound", learner.regret_bound(_ROUNDS), learning + loss)
        mixture = learner.mixture()
        assert mixture is not None
        mean = sum(mixture.probability(path) * value for path, value in zip(paths, won, strict=True))
        check.close("a round's expected value", mixture.expected_value(auction), mean)


def _check_default_grid(check: Check) -> None:
    """With too many lots for one node each, a learner takes the first of 1%, 2%, 4%, … that fits."""
    values, percent = Valuation([(9, 10), (5, 10**9)]), Fraction(1, 100)
    check.consider(Case(values, trials.synthetic([round_at(values, 10, 10)]), 2), "learn")
    fine = AdaHedge(values, 2).nodes
    check.equal("the default precision", fine.precision, percent)
    check.at_most("share of the value lost", fine.loss / values.total(values.units), percent)
    pairs = 4 * limits.LEARNER_EDGES.most // fine.size**2  # each pair has about half the square in edges
    check.equal("the default precision", AdaHedge(values, pairs).nodes.precision, 2 * percent)
