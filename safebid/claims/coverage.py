"""Which claims speak of a user's instance that has another format, a reserve or a cost of capital."""

from safebid.claims.harness.case import Case
from uniform_price import Round
from uniform_price.formats import BUILT_IN, LAST_ACCEPTED, UNIFORM_PRICE

#: The formats of the claims that are checked under the user's own. Any other has only the paper's.
_FORMATS: dict[str, tuple[str, ...]] = {
    "feasible-dag": UNIFORM_PRICE,
    "concave": UNIFORM_PRICE,
    "period-guarantee": UNIFORM_PRICE,
    "window-run": UNIFORM_PRICE,
    "sliding-window": (LAST_ACCEPTED,),
    # These say which format they are about, and put the user's bids into it.
    "first-rejected": tuple(BUILT_IN),
    "pay-as-bid-safe": tuple(BUILT_IN),
    "pay-as-bid-safety-is-free": tuple(BUILT_IN),
    "pay-as-bid-wins-less": tuple(BUILT_IN),
    "block-averages": tuple(BUILT_IN),
    "priced-dag": tuple(BUILT_IN),
    "cost-of-capital": tuple(BUILT_IN),
}

#: The claims that hold as stated with a cost of capital: about payments and safety, or about utility itself.
OUTLIVE_A_COST = (
    "payments",
    "monotone",
    "safe-class",
    "budget-cap",
    "pay-as-bid-safe",
    "priced-dag",
    "cost-of-capital",
)


def require_coverage(name: str, case: Case) -> None:
    """Refuse a format or a cost of capital that a claim does not speak of."""
    formats = _FORMATS.get(name, (LAST_ACCEPTED,))
    case.rules.require("the check", pricing=formats, cost_of_capital=name in OUTLIVE_A_COST)


def takes_reserve(name: str) -> bool:
    """Whether a claim is checked under the user's rules, and so under its reserve."""
    return name in _FORMATS


def with_reserve_as_bids(case: Case) -> Case:
    """The same auctions in the paper's model: the reserve is a last rival, who bids for every unit."""
    reserve = case.rules.reserve

    def filled(auction: Round) -> Round:
        if auction.clearing_price >= reserve:
            return auction
        last = (max(auction.bidders) + 1,) if auction.bidders else ()
        steps = enumerate(auction.bids)
        bids = [(*bid, *(auction.bidders or ())[step : step + 1]) for step, bid in steps if bid[0] >= reserve]
        return Round(
            [*bids, (reserve, auction.supply + 1, *last)], auction.supply, auction.repeat, auction.label
        )

    return case.changed(list(map(filled, case.history.rounds)), case.rules.replace(reserve=0))
