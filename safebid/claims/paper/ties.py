"""Ties: Appendix G."""

from oracles import best_safe
from safebid.claims.harness.case import Case
from safebid.claims.harness.claim import claim
from safebid.claims.harness.lab import Lab
from safebid.claims.harness.slow_twins import averages, compare_with_hedge, slow_method
from safebid.claims.paper.model import check_safety
from uniform_price import Rules


@claim("Appendix G", "exhaustive")
def ties(lab: Lab) -> None:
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
        slow = best_safe(case.values, case.history, case.pairs, method=slow_method(lab))
        lab.equal("optimum", case.best_safe.value, slow.value)

    lab.for_all(under_each(lab.graphable(lab.histories(slow=True))), optimum)
    few = under_each(lab.auctions() if lab.on_users_data else lab.samples(8))
    lab.for_all(few, lambda case: check_safety(lab, case, dict(enumerate(averages(case.values)))))
    lab.for_all(few, lambda case: compare_with_hedge(lab, case))
