"""The core that the built-in learners share: a lottery over DAG paths, mapped to safe or shifted prices."""

import math
from abc import abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import TypedDict, Unpack

import numpy as np

from graphs.lotteries import Lottery
from safebid.learners.algorithms.accounts import Account
from safebid.learners.algorithms.interface import Feedback, Learner
from safebid.learners.algorithms.nodes import Menu, Mixture
from uniform_price import InputError, Outcome, Rules, Strategy, Valuation
from uniform_price.exact import Amount, amount, approximate, count, power_of_ten_below

# Any larger rate picks the leader just as surely, and its products could overflow.
HIGHEST_RATE = 1e100


class Options(TypedDict, total=False):
    """The keyword arguments that every built-in learner takes."""

    seed: int | np.random.Generator | None
    window: float | None
    period: int | None


def generator(seed: int | np.random.Generator | None) -> np.random.Generator:
    """A random generator from a seed, from the system's entropy for None, or the one given."""
    given = seed is None or isinstance(seed, np.random.Generator)
    return np.random.default_rng(seed if given else count(seed, "seed", least=0))


def parameter(given: Amount | None, name: str) -> float | None:
    """A tuning parameter that the user may have overridden."""
    return None if given is None else min(approximate(amount(given, name)), HIGHEST_RATE)


class PathLearner(Learner):
    """A learner over the undominated safe strategies with at most `pairs` pairs.

    With a `window` or a `period` it adds the surplus carried into the round ÷ M to every average value.
    """

    _withstands_adaptive = True

    def __init__(
        self,
        values: Valuation,
        pairs: int,
        rules: Rules | None = None,
        *,
        seed: int | np.random.Generator | None = None,
        window: float | None = None,
        period: int | None = None,
    ) -> None:
        super().__init__(values, pairs, rules)
        self._account = Account(window, period)
        self.window, self.period = self._account.window, self._account.period
        self._rng = generator(seed)
        self._mixture: Mixture | None = None
        self._path: list[int] | None = None

    @abstractmethod
    def _lottery(self) -> Lottery:
        """The distribution of the coming path."""

    @abstractmethod
    def _update(self, feedback: Feedback) -> None:
        """Learn from a round. `mixture()` still gives that round's."""

    def _bound(self, rounds: int) -> float | None:
        """The regret bound for values in [0, 1]."""
        return None

    @cached_property
    def menu(self) -> Menu:
        """The safe pairs. It is built on first use, once the rules are settled."""
        self.rules = self.rules or Rules()
        return Menu(self.values, self.pairs, self.rules)

    @property
    def shift(self) -> Fraction:
        """The paper's δ for the coming round, rounded down in the twelfth digit to keep fractions short."""
        if not self._account.carried:
            return Fraction(0)
        return self._account.carried / self.menu.demands[-1] // self._grain * self._grain

    @cached_property
    def _grain(self) -> Fraction:
        return power_of_ten_below(self.values.average(1) / 10**12)

    def join(self, rules: Rules, rounds: int) -> None:
        if "menu" in vars(self) and rules != self.rules:
            raise InputError(f"rules: found {rules}, but the learner has already played under {self.rules}")
        self.rules = rules

    def mixture(self) -> Mixture:
        if self._mixture is None:
            self._mixture = Mixture(self.menu.shifted(self.shift), self._lottery())
        return self._mixture

    def propose(self) -> Strategy:
        """The bid for the coming round: the same one until `observe` is called."""
        mixture = self.mixture()
        if self._path is None:
            self._path = mixture.lottery.sample(self._rng)
        return mixture.menu.strategy(self._path)

    def observe(self, feedback: Feedback) -> None:
        if feedback.units and feedback.price is None:
            raise InputError("feedback: found units without a price, expected the price paid")
        self._update(feedback)
        if self._account.spans_rounds:
            outcome = Outcome(
                feedback.units, feedback.price or Fraction(0), self.values.total(feedback.units)
            )
            self._account.add(outcome.surplus(self.menu.rules))
        self._mixture = self._path = None
        self.observed += 1

    def account(self) -> Account:
        return self._account.continued()

    def regret_bound(self, rounds: int, *, adaptive: bool = False) -> float | None:
        proven = not self._account.spans_rounds and (self._withstands_adaptive or not adaptive)
        bound = self._bound(rounds) if proven else None
        return None if bound is None else bound * self.menu.scale

    def notes(self) -> list[str]:
        if self.window is not None and 1 < self.window < math.inf:
            return [
                "A sliding window carries no RoI guarantee, although the paper claims one: windows can end "
                "in deficit. A period or an unbounded window does carry one."
            ]
        if self._account.spans_rounds:
            span = "a whole period" if self.period else "the run so far"
            return [f"Shifted bids can break the RoI in single auctions, but never over {span}."]
        return []


class TunedLearner(PathLearner):
    """A learner whose parameters depend on the horizon.

    The horizon is the one given, or else the length of the simulation. With `doubling`, or with no horizon
    to be had, the learner starts afresh after 1, 2, 4, … rounds, each time tuned to that many.
    """

    def __init__(
        self,
        values: Valuation,
        pairs: int,
        rules: Rules | None = None,
        *,
        horizon: int | None = None,
        rate: Amount | None = None,
        doubling: bool = False,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(values, pairs, rules, **options)
        if doubling and (horizon, rate) != (None, None):
            raise InputError("doubling: found a horizon or a rate as well, expected neither")
        self.horizon = None if horizon is None else count(horizon, "horizon")
        self._given_rate = parameter(rate, "rate")
        self._insists_on_doubling = doubling

    @abstractmethod
    def _papers_rate(self, lots: int, pairs: int, horizon: int) -> float: ...

    @abstractmethod
    def _forget(self) -> None: ...

    @property
    def doubling(self) -> bool:
        return self.horizon is None and self._given_rate is None

    @property
    def _sizes(self) -> tuple[int, int, int]:
        """M, m and T as the formulas for the parameters take them."""
        epoch = 1 << (self.observed + 1).bit_length() - 1
        return self.menu.lots, self.menu.pairs, self.horizon or epoch

    @property
    def rate(self) -> float:
        """η, for values in units of the first lot's."""
        return self._papers_rate(*self._sizes) if self._given_rate is None else self._given_rate

    def join(self, rules: Rules, rounds: int) -> None:
        super().join(rules, rounds)
        if self.horizon is None and not self._insists_on_doubling and not self.observed:
            self.horizon, self._mixture, self._path = rounds, None, None

    def observe(self, feedback: Feedback) -> None:
        super().observe(feedback)
        if self.doubling and (self.observed + 1).bit_count() == 1:
            self._forget()

    def _covered(self, rounds: int) -> bool:
        """Whether the paper's tuning, and so its bound, applies after this many rounds."""
        return self._given_rate is None and (self.horizon is None or rounds <= self.horizon)
