"""The auction and the safe class: Sections 2 and 3."""

from fractions import Fraction
from itertools import product

from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.claim import claim
from safebid.claims.harness.slow_twins import averages
from uniform_price import (
    History,
    Rules,
    Strategy,
    Valuation,
    breaking_round,
    classify,
    clear,
    clear_market,
    literal,
)
from uniform_price.caps import SafeCap
from uniform_price.clearing import rival_bids


@claim("Example 1", "exact", general=False)
def example(check: Check) -> None:
    """Two bidders share five units. They win 3 and 2 at the price 3, which are worth 13 and 8 to them."""
    values = [Valuation([6, 4, 3, 1, 1]), Valuation([5, 3, 1, 1, 0])]
    strategies = [Strategy("5x2,3x3"), Strategy("4x2,2x2")]
    check.note("Cleared as one market, and again from each bidder's side.")
    together = clear_market(values, strategies, supply=5)
    for bidder, (units, value) in enumerate([(3, 13), (2, 8)]):
        auction = rival_bids(strategies, 5, bidder)
        check.consider(Case(values[bidder], History([auction]), 2), cases=0)
        for outcome in (together[bidder], clear(values[bidder], auction, strategies[bidder])):
            check.consider_bid(strategies[bidder])
            check.equal("price", outcome.price, 3)
            check.equal(f"units of bidder {bidder + 1}", outcome.units, units)
            check.equal(f"value of bidder {bidder + 1}", outcome.value, value)


@claim("Lemma A.1", "exhaustive")
def payments(check: Check) -> None:
    """A bidder whose last winning pair is cut short pays that pair's price. If the pair is filled, it pays
    the lesser of that price and the lowest competing bid that still wins."""

    def statement(case: Case) -> None:
        marginal, strategies = case.values.expand(), check.cases.bids(case)
        for auction in case.history.rounds:
            competing = literal.unit_bids(auction, case.rules)
            rising = [price for price, _ in reversed(competing)]
            for strategy in strategies:
                check.consider_bid(strategy)
                outcome = literal.clear_units(marginal, competing, strategy)
                if units := outcome.units:
                    price, demand = next(pair for pair in strategy.by_demand() if pair[1] >= units)
                    formula = min([price, *rising[units : units + 1]]) if units == demand else price
                    check.equal("price by sorting", outcome.price, formula)
                check.require(
                    clear(case.values, auction, strategy) == outcome, "clearing differs from sorting"
                )

    check.for_all(check.cases.auctions(), statement)


@claim("Lemma A.2", "exhaustive")
def monotone(check: Check) -> None:
    """Lowering the bid on any unit never wins more units, and a bid that met its RoI still meets it."""

    def statement(case: Case) -> None:
        strategies = check.cases.bids(case)
        indices = range(len(strategies))
        lowered = [
            (i, j) for i, j in product(indices, indices) if i != j and _under(strategies[i], strategies[j])
        ]
        for auction in case.history.rounds if lowered else ():
            outcomes = [clear(case.values, auction, strategy) for strategy in strategies]
            feasible = [outcome.surplus() >= 0 for outcome in outcomes]
            gained, lower = max((outcomes[i].units - outcomes[j].units, i) for i, j in lowered)
            check.consider_bid(strategies[lower], cases=len(lowered))
            check.at_most("units gained by bidding less", gained, 0)
            for low, high in lowered:
                if feasible[high] and not feasible[low]:
                    check.consider_bid(strategies[low])
                    check.require(False, f"it breaks the RoI that the higher bid {strategies[high]} meets")

    check.for_all(check.cases.auctions(), statement)


def _under(low: Strategy, high: Strategy) -> bool:
    corners = high.by_demand()
    return all(any(q >= demand and b >= price for b, q in corners) for price, demand in low.by_demand())


def check_safety(check: Check, case: Case, limit: dict[int, Fraction]) -> None:
    """Bids within `limit` must keep the rules in every round, and each other bid must have a witness."""
    values, rules = case.values, case.rules
    for strategy in check.cases.bids(case):
        within = all(price <= limit[demand] for price, demand in strategy.by_demand())
        check.consider_bid(strategy, cases=len(case.history.rounds) if within else 1)
        check.require((classify(values, strategy, rules) != "overbid") == within, "the bid is misclassified")
        if within:
            outcomes = [clear(values, auction, strategy, rules) for auction in case.history.rounds]
            winning = [outcome.surplus(rules) for outcome in outcomes if outcome.units]
            check.at_least("least surplus of a safe bid", min(winning, default=0), 0)
            if rules.budget:
                paid = max(outcome.payment for outcome in outcomes)
                check.at_most("largest payment ÷ budget", paid / rules.budget, 1)
        else:
            witness = breaking_round(values, strategy, rules)
            outcome = witness and literal.clear_literally(values, witness, strategy, rules)
            broken = outcome and (outcome.surplus(rules) < 0 or outcome.over_budget(rules))
            check.require(broken, "an overbid has no competing bids that break it")


@claim("Theorem 3.1", "exhaustive")
def safe_class(check: Check) -> None:
    """A bid meets its RoI against all competing bids if and only if no pair's price exceeds the average value
    w_Q of the units demanded up to it."""
    check.for_all(
        check.cases.auctions(), lambda case: check_safety(check, case, dict(enumerate(averages(case.values))))
    )


@claim("Theorem 3.2", "exhaustive")
def undominated(check: Check) -> None:
    """Raising each price of an underbid to w_Q gives a safe bid that never wins less."""

    def statement(case: Case) -> None:
        values, average, cap = case.values, averages(case.values), SafeCap(case.values, Rules())
        for strategy in check.cases.bids(case):
            if any(price > average[demand] for price, demand in strategy.by_demand()):
                continue
            raised = Strategy.from_demands((cap(demand), demand) for demand in strategy.demands)
            for auction in case.history.rounds:
                check.consider_bid(strategy)
                after = clear(values, auction, raised)
                check.at_least(
                    "value gained by raising", after.value - clear(values, auction, strategy).value, 0
                )
                check.require(after.surplus() >= 0, f"the raised bid {raised} breaks its RoI")

    check.for_all(check.cases.auctions(), statement)
