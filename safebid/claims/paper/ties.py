"""Ties: Appendix G."""

from oracles import best_safe
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.slow_twins import averages, compare_with_hedge
from safebid.claims.paper.model import check_safety
from uniform_price import Rules


@claim("Appendix G", "exhaustive")
def ties(check: Check) -> None:
    """Whether ties are won, lost or settled by bidder index, the same bids are safe, the longest path is the
    best of them, and weight pushing is Hedge."""

    def under_each(cases: list[Case]) -> list[Case]:
        return [
            case.under(Rules(ties=rule, bidder=1))
            for case in cases
            for rule in ("win", "lose", "index")
            if rule != "index" or any(auction.bidders for auction in case.history.rounds)
        ]

    def optimum(case: Case) -> None:
        slow = best_safe(case.values, case.history, case.pairs, method=check.cases.slow_method)
        check.equal("optimum", case.best_safe.value, slow.value)

    check.for_all(under_each(check.cases.graphable(check.cases.histories(slow=True))), optimum)
    few = under_each(check.cases.sampled_auctions(8))
    check.for_all(few, lambda case: check_safety(check, case, dict(enumerate(averages(case.values)))))
    check.for_all(
        check.cases.enumerable(few), lambda case: compare_with_hedge(check, case), "learn --learner hedge"
    )
