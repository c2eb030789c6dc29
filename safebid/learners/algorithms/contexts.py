"""Valuations that vary from round to round (Section 6.3 and Appendix E)."""

from collections.abc import Iterable

import numpy as np

from bounds import regret
from safebid.learners.algorithms.base import generator
from safebid.learners.algorithms.full import Hedge
from safebid.learners.algorithms.interface import Feedback, Learner
from safebid.learners.algorithms.nodes import Mixture
from uniform_price import InputError, Rules, Strategy, Valuation
from uniform_price.errors import quote, require_type
from uniform_price.exact import Amount


class ContextLearner(Learner):
    """One copy of Algorithm 1 for each valuation. `values` is the one that was last revealed."""

    def __init__(self, contexts: Iterable[Valuation], pairs: int, rules: Rules | None) -> None:
        listed = list(contexts) if isinstance(contexts, Iterable) else [contexts]
        for values in listed:
            require_type("contexts", values, Valuation)
        if not listed:
            raise InputError("contexts: found none, expected at least one valuation")
        super().__init__(listed[0], pairs, rules)
        self.contexts = tuple(dict.fromkeys(listed))
        self.copies: dict[Valuation, Hedge] = {}

    def join(self, rules: Rules, rounds: int) -> None:
        super().join(rules, rounds)
        for copy in self.copies.values():
            copy.join(rules, rounds)

    def reveal(self, values: Valuation) -> None:
        require_type("contexts", values, Valuation)
        if values not in self.copies:
            raise InputError(f"contexts: found {quote(values)}, expected one that the learner was given")
        self.values = values

    def mixture(self) -> Mixture:
        return self.copies[self.values].mixture()

    def propose(self) -> Strategy:
        return self.copies[self.values].propose()


class _CrossLearner(Hedge):
    """A copy in Algorithm 4, whose proof has a rate and a bound of its own."""

    def _papers_rate(self, lots: int, pairs: int, horizon: int) -> float:
        return regret.stochastic_contexts_rate(lots, pairs, horizon)

    def _bound(self, rounds: int) -> float | None:
        if not self._covered(rounds):
            return super()._bound(rounds)
        bound = regret.stochastic_contexts_bound(self.menu.lots, self.menu.pairs, self.horizon or rounds)
        return bound * (regret.DOUBLING if self.doubling else 1)


class StochasticContexts(ContextLearner):
    """Algorithm 4, for valuations drawn independently: every copy learns from every round.

    Its benchmark gives each valuation the bid that is best over the whole history (Theorem 6.6).
    """

    def __init__(
        self,
        contexts: Iterable[Valuation],
        pairs: int,
        rules: Rules | None = None,
        *,
        horizon: int | None = None,
        rate: Amount | None = None,
        doubling: bool = False,
        seed: int | np.random.Generator | None = None,
    ) -> None:
        super().__init__(contexts, pairs, rules)
        rng = generator(seed)
        self.copies = {
            values: _CrossLearner(
                values, pairs, rules, horizon=horizon, rate=rate, doubling=doubling, seed=rng
            )
            for values in self.contexts
        }

    def observe(self, feedback: Feedback) -> None:
        for copy in self.copies.values():
            copy.observe(feedback)
        self.observed += 1

    def regret_bound(self, rounds: int, *, adaptive: bool = False) -> float | None:
        bounds = [copy.regret_bound(rounds) for copy in self.copies.values()]
        return None if adaptive or None in bounds else max(bound or 0.0 for bound in bounds)

    def notes(self) -> list[str]:
        return [
            "The bound is on the regret averaged over valuations drawn independently, not on one sequence."
        ]


class AdversarialContexts(ContextLearner):
    """Algorithm 5, for valuations in any order: a copy learns from its own rounds, and doubles its horizon.

    Its benchmark gives each valuation the bid that is best over that valuation's rounds (Theorem E.2).
    """

    def __init__(
        self,
        contexts: Iterable[Valuation],
        pairs: int,
        rules: Rules | None = None,
        *,
        rate: Amount | None = None,
        seed: int | np.random.Generator | None = None,
    ) -> None:
        super().__init__(contexts, pairs, rules)
        rng = generator(seed)
        self.copies = {
            values: Hedge(values, pairs, rules, rate=rate, doubling=rate is None, seed=rng)
            for values in self.contexts
        }

    def observe(self, feedback: Feedback) -> None:
        self.copies[self.values].observe(feedback)
        self.observed += 1

    def regret_bound(self, rounds: int, *, adaptive: bool = False) -> float | None:
        if not all(copy.doubling for copy in self.copies.values()):
            return None
        menus = (copy.menu for copy in self.copies.values())
        return max(
            menu.scale * regret.adversarial_contexts_bound(menu.lots, menu.pairs, rounds, len(self.copies))
            for menu in menus
        )
