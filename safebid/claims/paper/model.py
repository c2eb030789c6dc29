"""The auction and the safe class: Sections 2 and 3."""

from fractions import Fraction
from itertools import product

from safebid.claims.harness.case import Case
from safebid.claims.harness.claim import claim
from safebid.claims.harness.lab import Lab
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
def example(lab: Lab) -> None:
    """Two bidders share five units. They win 3 and 2 at the price 3, which are worth 13 and 8 to them."""
    values = [Valuation([6, 4, 3, 1, 1]), Valuation([5, 3, 1, 1, 0])]
    strategies = [Strategy("5x2,3x3"), Strategy("4x2,2x2")]
    lab.note("Cleared as one market, and again from each bidder's side.")
    together = clear_market(values, strategies, supply=5)
    for bidder, (units, value) in enumerate([(3, 13), (2, 8)]):
        auction = rival_bids(strategies, 5, bidder)
        lab.case = Case(values[bidder], History([auction]), 2)
        for outcome in (together[bidder], clear(values[bidder], auction, strategies[bidder])):
            lab.consider_bid(strategies[bidder])
            lab.equal("price", outcome.price, 3)
            lab.equal(f"units of bidder {bidder + 1}", outcome.units, units)
            lab.equal(f"value of bidder {bidder + 1}", outcome.value, value)


@claim("Lemma A.1", "exhaustive")
def payments(lab: Lab) -> None:
    """A bidder whose last winning pair is cut short pays that pair's price. If the pair is filled, it pays
    the lesser of that price and the lowest competing bid that still wins."""

    def check(case: Case) -> None:
        marginal, strategies = case.values.expand(), lab.bids(case)
        for auction in case.history.rounds:
            competing = literal.unit_bids(auction, case.rules)
            rising = [price for price, _ in reversed(competing)]
            for strategy in strategies:
                lab.consider_bid(strategy)
                outcome = literal.clear_units(marginal, competing, strategy)
                if units := outcome.units:
                    price, demand = next(pair for pair in strategy.by_demand() if pair[1] >= units)
                    formula = min([price, *rising[units : units + 1]]) if units == demand else price
                    lab.equal("price by sorting", outcome.price, formula)
                lab.require(clear(case.values, auction, strategy) == outcome, "clearing differs from sorting")

    lab.for_all(lab.auctions(), check)


@claim("Lemma A.2", "exhaustive")
def monotone(lab: Lab) -> None:
    """Lowering the bid on any unit never wins more units, and a bid that met its RoI still meets it."""

    def check(case: Case) -> None:
        strategies = lab.bids(case)
        indices = range(len(strategies))
        lowered = [
            (i, j) for i, j in product(indices, indices) if i != j and _under(strategies[i], strategies[j])
        ]
        for auction in case.history.rounds if lowered else ():
            outcomes = [clear(case.values, auction, strategy) for strategy in strategies]
            feasible = [outcome.surplus() >= 0 for outcome in outcomes]
            gained, lower = max((outcomes[i].units - outcomes[j].units, i) for i, j in lowered)
            lab.consider_bid(strategies[lower])
            lab.cases += len(lowered) - 1
            lab.at_most("units gained by bidding less", gained, 0)
            for low, high in lowered:
                if feasible[high] and not feasible[low]:
                    lab.consider_bid(strategies[low])
                    lab.require(False, f"it breaks the RoI that the higher bid {strategies[high]} meets")

    lab.for_all(lab.auctions(), check)


def _under(low: Strategy, high: Strategy) -> bool:
    corners = high.by_demand()
    return all(any(q >= demand and b >= price for b, q in corners) for price, demand in low.by_demand())


def check_safety(lab: Lab, case: Case, limit: dict[int, Fraction]) -> None:
    """Bids within `limit` must keep the rules in every round, and each other bid must have a witness."""
    values, rules = case.values, case.rules
    for strategy in lab.bids(case):
        lab.consider_bid(strategy)
        within = all(price <= limit[demand] for price, demand in strategy.by_demand())
        lab.require((classify(values, strategy, rules) != "overbid") == within, "the bid is misclassified")
        if within:
            outcomes = [clear(values, auction, strategy, rules) for auction in case.history.rounds]
            lab.cases += len(outcomes) - 1
            winning = [outcome.surplus(rules) for outcome in outcomes if outcome.units]
            lab.at_least("least surplus of a safe bid", min(winning, default=0), 0)
            if rules.budget:
                paid = max(outcome.payment for outcome in outcomes)
                lab.at_most("largest payment ÷ budget", paid / rules.budget, 1)
        else:
            witness = breaking_round(values, strategy, rules)
            outcome = witness and literal.clear_literally(values, witness, strategy, rules)
            broken = outcome and (outcome.surplus(rules) < 0 or outcome.over_budget(rules))
            lab.require(broken, "an overbid has no competing bids that break it")


@claim("Theorem 3.1", "exhaustive")
def safe_class(lab: Lab) -> None:
    """A bid meets its RoI against all competing bids if and only if no pair's price exceeds the average value
    w_Q of the units demanded up to it."""
    lab.for_all(lab.auctions(), lambda case: check_safety(lab, case, dict(enumerate(averages(case.values)))))


@claim("Theorem 3.2", "exhaustive")
def undominated(lab: Lab) -> None:
    """Raising each price of an underbid to w_Q gives a safe bid that never wins less."""

    def check(case: Case) -> None:
        values, average, cap = case.values, averages(case.values), SafeCap(case.values, Rules())
        for strategy in lab.bids(case):
            if any(price > average[demand] for price, demand in strategy.by_demand()):
                continue
            raised = Strategy.from_demands((cap(demand), demand) for demand in strategy.demands)
            for auction in case.history.rounds:
                lab.consider_bid(strategy)
                after = clear(values, auction, raised)
                lab.at_least(
                    "value gained by raising", after.value - clear(values, auction, strategy).value, 0
                )
                lab.require(after.surplus() >= 0, f"the raised bid {raised} breaks its RoI")

    lab.for_all(lab.auctions(), check)
