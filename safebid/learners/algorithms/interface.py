"""What a learner and an adversary must do: propose a bid, then observe."""

import datetime as dt
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from safebid.learners.algorithms.accounts import Account
from safebid.learners.algorithms.nodes import Mixture
from uniform_price import InputError, Outcome, Round, Rules, Strategy
from uniform_price.convert import ValuationLike, as_valuation
from uniform_price.errors import quote, require_choice, require_type
from uniform_price.exact import Amount, amount, count, pair_count, show
from uniform_price.frozen import set_fields, unchecked

SETTINGS = ("full", "price", "bandit")

Seed: TypeAlias = int | np.random.Generator | None


def generator(seed: Seed) -> np.random.Generator:
    """A random generator from a seed, from the system's entropy for None, or the one given."""
    given = seed is None or isinstance(seed, np.random.Generator)
    return np.random.default_rng(seed if given else count(seed, "seed", least=0))


@dataclass(frozen=True, init=False)
class Feedback:
    """What a learner is told after a round. Whatever its setting hides is None.

    `bandit` gives the units won and, if there are any, their price. `price` always gives the clearing price,
    and the supply. `full` adds the competing bids.
    """

    units: int
    price: Fraction | None = None
    supply: int | None = None
    auction: Round | None = None

    def __init__(
        self, units: int, price: Amount | None = None, supply: int | None = None, auction: Round | None = None
    ) -> None:
        if auction is not None:
            require_type("feedback, auction", auction, Round)
        set_fields(
            self,
            units=count(units, "feedback, units", least=0),
            price=None if price is None else amount(price, "feedback, price"),
            supply=None if supply is None else count(supply, "feedback, supply"),
            auction=auction,
        )
        sold = self.supply or (auction and auction.supply)
        if sold and self.units > sold:
            raise InputError(
                f"feedback: found {show(self.units)} units won, expected at most the {show(sold)} sold"
            )

    def check(self, demand: int) -> None:
        """Refuse a result that a bid for this many units cannot have had."""
        if self.units > demand:
            raise InputError(
                f"feedback: found {show(self.units)} units won, expected at most the {show(demand)} bid for"
            )
        if self.units and self.price is None:
            raise InputError("feedback: found units without a price, expected the price paid")

    @classmethod
    def allowed(cls, setting: str, outcome: Outcome, auction: Round) -> "Feedback":
        """The part of a round that a setting reveals."""
        require_choice("feedback", setting, SETTINGS)
        public = setting != "bandit"
        return unchecked(
            cls,
            units=outcome.units,
            price=outcome.price if public or outcome.units else None,
            supply=auction.supply if public else None,
            auction=auction if setting == "full" else None,
        )


class Learner(ABC):
    """A bidder in repeated auctions. To write your own, define `propose` and `observe`.

    `feedback` names its setting. `window` or `period` says over which rounds it means to keep its RoI, if not
    in each. Without `rules` it takes those of the auctions that it joins. With a `seed`, the draws from `rng`
    repeat.

    >>> class Stubborn(Learner):
    ...     feedback = "bandit"
    ...     def propose(self):
    ...         return Strategy([(self.values.average(1), 1)])
    ...     def observe(self, feedback):
    ...         pass
    >>> Stubborn([6, 4], pairs=1).propose()
    Strategy('6x1')
    """

    feedback = "full"
    window: float | None = None
    period: int | None = None
    observed = 0  # rounds learnt from, where it counts them

    def __init__(
        self, values: ValuationLike, pairs: int, rules: Rules | None = None, *, seed: Seed = None
    ) -> None:
        if rules is not None:
            require_type("rules", rules, Rules)
        self.values, self.pairs, self.rules = as_valuation(values), pair_count(pairs), rules
        if seed is not None:
            self.rng = generator(seed)

    @cached_property
    def rng(self) -> np.random.Generator:
        """The source of its random choices."""
        return generator(None)

    @abstractmethod
    def propose(self) -> Strategy:
        """The bid for the coming round."""

    @abstractmethod
    def observe(self, feedback: Feedback) -> None:
        """Learn from the round just held."""

    def join(self, rules: Rules, rounds: int) -> None:
        """Hear the rules and the length of a simulation, before its first round."""
        self.rules = rules

    def announce(self, time: dt.datetime) -> None:  # noqa: B027
        """Hear when the coming auction is held, where that is known."""

    def reveal(self, values: ValuationLike) -> None:
        """Hear the valuation of the coming round, where it varies."""
        if as_valuation(values) != self.values:
            raise InputError(
                f"contexts: found {quote(values)}, but {type(self).__name__} has one valuation; "
                "use StochasticContexts, AdversarialContexts or Tracker"
            )

    def mixture(self) -> Mixture | None:
        """The lottery from which the coming bid is drawn, if known. It makes expected regret exact."""
        return None

    def regret_bound(self, rounds: int, *, adaptive: bool = False) -> float | None:
        """A proven bound on the regret of its first rounds, in the user's currency, if there is one.

        `adaptive` says that the competing bids react to its own.
        """
        return None

    def account(self) -> Account:
        """Its surplus so far, for a simulation to go on from."""
        return Account(self.window, self.period)

    def notes(self) -> list[str]:
        """What the user should know about the guarantees, in sentences."""
        return []

    def __repr__(self) -> str:
        if not hasattr(self, "values") or not hasattr(self, "pairs"):  # a subclass that skips __init__
            return f"<{type(self).__name__}>"
        return f"<{type(self).__name__} for {quote(self.values)}, m = {self.pairs}, {self.feedback} feedback>"


class Adversary(ABC):
    """The rest of the market. It sees each bid only after it has fixed that round's own."""

    @abstractmethod
    def propose(self) -> Round:
        """The competing bids of the coming round."""

    def observe(self, strategy: Strategy) -> None:  # noqa: B027
        """See what the learner bid. An oblivious adversary ignores it."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__} adversary>"
