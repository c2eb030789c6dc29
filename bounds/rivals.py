"""The richer classes that safe bids are compared with."""

from dataclasses import dataclass

from uniform_price import InputError, Rules
from uniform_price.errors import require_choice
from uniform_price.exact import pair_count
from uniform_price.formats import PAY_AS_BID

RIVALS = ("feasible", "safe", "bound")
#: The best safe bid under the last accepted bid, as a rival of one under pay as bid.
UNIFORM = "uniform"


@dataclass(frozen=True)
class Rival:
    """A class of bids, and its number of pairs. The per-round bound has any number, whatever that says."""

    kind: str
    pairs: int

    @classmethod
    def of(cls, kind: str, rival_pairs: int | None, own_pairs: int, rules: Rules | None = None) -> "Rival":
        """A rival as users give it. Its pairs default to the bidder's, or to one more if it is safe too."""
        if kind == UNIFORM and (rules is None or rules.pricing != PAY_AS_BID):
            raise InputError("rival: found 'uniform', which is a rival only in a search under pay as bid")
        require_choice("rival", kind, (*RIVALS, UNIFORM) if kind == UNIFORM else RIVALS)
        if rival_pairs is None:
            return cls(kind, own_pairs + 1 if kind == "safe" else own_pairs)
        if kind == "bound":
            raise InputError("rival pairs: found some, but the per-round bound has any number")
        return cls(kind, pair_count(rival_pairs, "rival pairs"))

    def safe_pairs(self, lots: int) -> int:
        """How many safe pairs do as well as this rival at its best, over all histories."""
        return lots if self.kind == "bound" else 2 * self.pairs if self.kind == "feasible" else self.pairs

    def __str__(self) -> str:
        if self.kind == "bound":
            return "per-round bound"
        return f"best {'uniform-price safe' if self.kind == UNIFORM else self.kind} bid, m' = {self.pairs}"
