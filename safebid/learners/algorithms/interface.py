"""What a learner and an adversary must do: propose a bid, then observe."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction

from safebid.learners.algorithms.accounts import Account
from safebid.learners.algorithms.nodes import Mixture
from uniform_price import InputError, Outcome, Round, Rules, Strategy, Valuation
from uniform_price.errors import quote, require_choice, require_type
from uniform_price.exact import pair_count

SETTINGS = ("full", "price", "bandit")


@dataclass(frozen=True)
class Feedback:
    """What a learner is told after a round. Whatever its setting hides is None.

    `bandit` gives the units won and, if there are any, their price. `price` always gives the clearing price,
    and the supply. `full` adds the competing bids.
    """

    units: int
    price: Fraction | None = None
    supply: int | None = None
    auction: Round | None = None

    @classmethod
    def allowed(cls, setting: str, outcome: Outcome, auction: Round) -> "Feedback":
        """The part of a round that a setting reveals."""
        require_choice("feedback", setting, SETTINGS)
        if setting == "bandit":
            return cls(outcome.units, outcome.price if outcome.units else None)
        return cls(outcome.units, outcome.price, auction.supply, auction if setting == "full" else None)


class Learner(ABC):
    """A bidder in repeated auctions. To write your own, define `propose` and `observe`.

    `feedback` names its setting. `window` or `period` says over which rounds it means to keep its RoI, if not
    in each. Without `rules` it takes those of the auctions that it joins.

    >>> class Stubborn(Learner):
    ...     feedback = "bandit"
    ...     def propose(self):
    ...         return Strategy([(self.values.average(1), 1)])
    ...     def observe(self, feedback):
    ...         pass
    >>> Stubborn(Valuation([6, 4]), pairs=1).propose()
    Strategy('6x1')
    """

    feedback = "full"
    window: float | None = None
    period: int | None = None
    observed = 0  # rounds learnt from, where it counts them

    def __init__(self, values: Valuation, pairs: int, rules: Rules | None = None) -> None:
        require_type("values", values, Valuation)
        if rules is not None:
            require_type("rules", rules, Rules)
        self.values, self.pairs, self.rules = values, pair_count(pairs), rules

    @abstractmethod
    def propose(self) -> Strategy:
        """The bid for the coming round."""

    @abstractmethod
    def observe(self, feedback: Feedback) -> None:
        """Learn from the round just held."""

    def join(self, rules: Rules, rounds: int) -> None:
        """Hear the rules and the length of a simulation, before its first round."""
        self.rules = rules

    def reveal(self, values: Valuation) -> None:
        """Hear the valuation of the coming round, where it varies."""
        require_type("contexts", values, Valuation)
        if values != self.values:
            raise InputError(
                f"contexts: found {quote(values)}, but {type(self).__name__} has one valuation; "
                "use StochasticContexts or AdversarialContexts"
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


class Adversary(ABC):
    """The rest of the market. It sees each bid only after it has fixed that round's own."""

    @abstractmethod
    def propose(self) -> Round:
        """The competing bids of the coming round."""

    def observe(self, strategy: Strategy) -> None:  # noqa: B027
        """See what the learner bid. An oblivious adversary ignores it."""
