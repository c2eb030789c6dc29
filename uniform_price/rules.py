"""What the auction and the bidder's mandate allow."""

from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from uniform_price.errors import InputError, require_choice
from uniform_price.exact import Amount, amount, count, exact_text, show
from uniform_price.frozen import set_fields
from uniform_price.strategy import Strategy

TIE_RULES = ("win", "lose", "index")


@dataclass(frozen=True, init=False, repr=False)
class Rules:
    """The bidder needs value ≥ (1 + roi) × payment, and payment ≤ budget, in each auction.

    Its prices are multiples of `tick` and its quantities multiples of `lot`. It wins every tie, loses every
    tie, or with `ties="index"` loses to the bidders whose index is below its own, `bidder` (Appendix G).

    >>> Rules(roi=0.05, tick=0.01, lot=500)
    Rules(roi=0.05, tick=0.01, lot=500)
    """

    roi: Fraction
    tick: Fraction | None
    lot: int
    budget: Fraction | None
    ties: str
    bidder: int

    def __init__(
        self,
        *,
        roi: Amount = 0,
        tick: Amount | None = None,
        lot: int = 1,
        budget: Amount | None = None,
        ties: str = "win",
        bidder: int = 0,
    ) -> None:
        require_choice("ties", ties, TIE_RULES)
        set_fields(
            self,
            roi=amount(roi, "roi"),
            tick=None if tick is None else amount(tick, "tick", positive=True),
            lot=count(lot, "lot"),
            budget=None if budget is None else amount(budget, "budget", positive=True),
            ties=ties,
            bidder=count(bidder, "bidder", least=0),
        )

    def replace(self, **changes: Any) -> "Rules":
        """These rules with some of them changed."""
        return Rules(**{**asdict(self), **changes})

    def loses_tie(self, rival: int | None) -> bool:
        """Whether an equal bid from this rival goes first. Under `index` an unnamed rival goes last."""
        return self.ties == "lose" or (self.ties == "index" and rival is not None and rival < self.bidder)

    def demands(self, units: int) -> range:
        """The total demands open to a bidder who values this many units: whole lots, up to `units`."""
        if self.lot > units:
            raise InputError(
                f"lot: found {show(self.lot)}, but the valuation covers only {show(units)} units; "
                "value at least one lot (such as 95x50000) or set a smaller lot"
            )
        return range(self.lot, units // self.lot * self.lot + 1, self.lot)

    def lots_for(self, units: int) -> int:
        """The fewest whole lots that cover this many units."""
        return -(-units // self.lot)

    def covering_demands(self, units: int) -> range:
        """`demands`, and one lot more if that reaches valued units which they leave out.

        A bid may ask for units that are worth nothing, so the oracles must try that last lot too.

        >>> list(Rules(lot=2).demands(3)), list(Rules(lot=2).covering_demands(3))
        ([2], [2, 4])
        """
        return range(self.demands(units).start, self.lots_for(units) * self.lot + 1, self.lot)

    def check(self, strategy: Strategy) -> None:
        """Refuse a strategy that the auctioneer would not accept."""
        for position, (price, quantity) in enumerate(strategy.bids, 1):
            if self.tick and price % self.tick:
                problem = f"price {show(price)}, expected a multiple of the tick {show(self.tick)}"
            elif quantity % self.lot:
                problem = f"quantity {show(quantity)}, expected a multiple of the lot {show(self.lot)}"
            else:
                continue
            raise InputError(f"bids, pair {position}: found {problem}")

    def to_dict(self) -> dict[str, Any]:
        """The rules that differ from the defaults, as JSON; `Rules(**that)` gives them back."""
        defaults = asdict(Rules())
        return {
            name: exact_text(rule) if isinstance(rule, Fraction) else rule
            for name, rule in asdict(self).items()
            if rule != defaults[name]
        }

    def __repr__(self) -> str:
        listed = (f"{k}={v!r}" if k == "ties" else f"{k}={v}" for k, v in self.to_dict().items())
        return f"Rules({', '.join(listed)})"
