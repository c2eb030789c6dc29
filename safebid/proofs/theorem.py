"""A theorem is one function: its docstring is the statement, and its body says the same in formulas."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from safebid.claims.harness.claim import statement_of
from safebid.proofs.auction import Bid
from safebid.proofs.formats import FORMATS
from safebid.proofs.optima import lists_bids
from safebid.proofs.terms import Real, Truth
from safebid.proofs.worlds import Size, World
from uniform_price import Rules
from uniform_price.formats import LAST_ACCEPTED

# The largest default sizes where the solver has more to do.
_ONE_ROUND, _PAY_AS_BID, _COST_OF_CAPITAL = Size(8), Size(3, 3, 3), Size(3, 2, 3)


class Part(NamedTuple):
    """One implication of a theorem.

    `too_strong` is a slightly stronger conclusion, which is false, or else True.

    A counterexample is shown by a backtest of `bid` or, without one, by the `safebid` command `replay`.
    `beside` names whatever else a reader needs to check it.
    """

    given: Truth
    then: Truth
    too_strong: Truth
    replay: str = "ratio"
    bid: Bid | None = None
    beside: Mapping[str, Bid | Real] = MappingProxyType({})


Body: TypeAlias = Callable[[World], Iterator[Part]]


@dataclass(frozen=True)
class Theorem:
    """`size` is the default one, and `sharp_at` one at which `too_strong` is false.

    A theorem about `one_round` holds for any number of rounds and pairs. An `erratum` is expected to be
    false. `part` says how much of the claim with the same id the theorem covers, if that is not all of it.
    `pricing` is the format that the statement names, if it names one. One that `bids_at_caps` is about a
    learner that does, and means nothing where learners do not.
    """

    id: str
    statement: str
    body: Body
    size: Size
    sharp_at: Size
    one_round: bool
    any_ties: bool = False
    any_budget: bool = False
    erratum: bool = False
    part: str | None = None
    pricing: str | None = None
    bids_at_caps: bool = False

    def rules_for(self, asked: Rules) -> Rules:
        """The rules to decide it under. It refuses those that its statement says nothing about."""
        if self.bids_at_caps:
            with_caps = [name for name, rule in FORMATS.items() if rule.has_caps]
            asked.require(self.id, pricing=with_caps, cost_of_capital=False)
        if self.pricing is None:
            return asked
        if asked.pricing != LAST_ACCEPTED:  # which is the default, and so no choice of a format
            asked.require(self.id, pricing=[self.pricing])
        return asked.replace(pricing=self.pricing)

    def size_for(self, rules: Rules) -> Size:
        """The default size when these rules are asked for."""
        if not lists_bids(rules):
            return self.size
        if self.one_round:
            return self.size.at_most(_ONE_ROUND)
        return self.size.at_most(_COST_OF_CAPITAL if rules.cost_of_capital else _PAY_AS_BID)

    def statement_for(self, rules: Rules) -> str:
        """The statement, and how it is to be read under these rules."""
        sentences = [self.statement]
        if rules.reserve:
            sentences.append("A pair under the reserve counts as no bid.")
        if rules.cost_of_capital:
            sentences.append("What a bid wins is measured as its utility.")
        return " ".join(sentences)


def theorem(size: Size, *, sharp_at: Size, **options: Any) -> Callable[[Body], Theorem]:
    """Make a statement about several rounds into a theorem. The function's name, with hyphens, is its id."""
    return lambda body: Theorem(_id(body), statement_of(body), body, size, sharp_at, False, **options)


def one_round_theorem(*, units: int = 16, **options: Any) -> Callable[[Body], Theorem]:
    """The same for a statement about one round."""
    return lambda body: Theorem(_id(body), statement_of(body), body, Size(units), Size(3), True, **options)


def _id(body: Body) -> str:
    return body.__name__.replace("_", "-")
