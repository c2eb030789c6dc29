"""Valuations that vary from round to round (Section 6.3 and Appendix E)."""

from collections.abc import Iterable
from typing import Any

from bounds import regret
from safebid.learners.algorithms.hedge import Hedge
from safebid.learners.algorithms.interface import Feedback, Learner, Seed
from safebid.learners.algorithms.nodes import Mixture
from uniform_price import InputError, Rules, Strategy, Valuation
from uniform_price.convert import ValuationLike, as_valuation
from uniform_price.errors import quote
from uniform_price.exact import Amount, approximate


class ContextLearner(Learner):
    """One copy of Algorithm 1 for each valuation. `values` is the one that was last revealed."""

    def __init__(
        self, contexts: Iterable[ValuationLike], pairs: int, rules: Rules | None, *, seed: Seed = None
    ) -> None:
        given: Any = (
            contexts if isinstance(contexts, Iterable) and not isinstance(contexts, str) else [contexts]
        )
        listed = [as_valuation(values) for values in given]
        if not listed:
            raise InputError("contexts: found none, expected at least one valuation")
        super().__init__(listed[0], pairs, rules, seed=seed)
        self.contexts = tuple(dict.fromkeys(listed))
        self.copies: dict[Valuation, Hedge] = {}

    def join(self, rules: Rules, rounds: int) -> None:
        super().join(rules, rounds)
        for copy in self.copies.values():
            copy.join(rules, rounds)

    def reveal(self, values: ValuationLike) -> None:
        values = as_valuation(values)
        if values not in self.copies:
            raise InputError(f"contexts: found {quote(values)}, expected one that the learner was given")
        self.values = values

    def mixture(self) -> Mixture:
        return self.copies[self.values].mixture()

    def propose(self) -> Strategy:
        return self.copies[self.values].propose()

    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for copy in self.copies.values() for note in copy.notes()))


class _CrossLearner(Hedge):
    """A copy in Algorithm 4, whose proof has a rate and a bound of its own."""

    def _papers_rate(self, lots: int, pairs: int, horizon: int) -> float:
        return regret.stochastic_contexts_rate(lots, pairs, horizon)

    def _bound(self, rounds: int) -> float | None:
        if not self._covered(rounds):
            return super()._bound(rounds)
        bound = regret.stochastic_contexts_bound(self.nodes.size, self.nodes.pairs, self.horizon or rounds)
        return bound * (regret.DOUBLING if self.doubling else 1)


class StochasticContexts(ContextLearner):
    """Algorithm 4, for valuations drawn independently: every copy learns from every round.

    Its benchmark gives each valuation the bid that is best over the whole history. Theorem 6.6: the regret,
    averaged over the draws, is at most 2 M √(m T ln M). A run shows that bound only if `draw_contexts` made
    its valuations.
    """

    def __init__(
        self,
        contexts: Iterable[ValuationLike],
        pairs: int,
        rules: Rules | None = None,
        *,
        horizon: int | None = None,
        rate: Amount | None = None,
        doubling: bool = False,
        seed: Seed = None,
        precision: Amount | None = None,
    ) -> None:
        super().__init__(contexts, pairs, rules, seed=seed)
        self.copies = {
            values: _CrossLearner(
                values,
                pairs,
                rules,
                horizon=horizon,
                rate=rate,
                doubling=doubling,
                seed=self.rng,
                precision=precision,
            )
            for values in self.contexts
        }

    def observe(self, feedback: Feedback) -> None:
        self.copies[self.values].observe(feedback)
        for values, copy in self.copies.items():
            if values != self.values:
                copy.observe(Feedback(0, auction=feedback.auction))
        self.observed += 1

    def regret_bound(self, rounds: int, *, adaptive: bool = False) -> float | None:
        bounds = [copy.regret_bound(rounds) for copy in self.copies.values()]
        return None if adaptive or None in bounds else max(bound or 0.0 for bound in bounds)

    def notes(self) -> list[str]:
        return [
            "The bound is on the regret averaged over valuations drawn independently, not on one sequence.",
            *super().notes(),
        ]


class AdversarialContexts(ContextLearner):
    """Algorithm 5, for valuations in any order: a copy learns from its own rounds, and doubles its horizon.

    Its benchmark gives each valuation the bid that is best over that valuation's rounds. Theorem E.2:
    the regret is at most √(number of valuations) times that of one copy.
    """

    def __init__(
        self,
        contexts: Iterable[ValuationLike],
        pairs: int,
        rules: Rules | None = None,
        *,
        rate: Amount | None = None,
        seed: Seed = None,
        precision: Amount | None = None,
    ) -> None:
        super().__init__(contexts, pairs, rules, seed=seed)
        self.copies = {
            values: Hedge(
                values, pairs, rules, rate=rate, doubling=rate is None, seed=self.rng, precision=precision
            )
            for values in self.contexts
        }

    def observe(self, feedback: Feedback) -> None:
        self.copies[self.values].observe(feedback)
        self.observed += 1

    def regret_bound(self, rounds: int, *, adaptive: bool = False) -> float | None:
        if not all(copy.doubling for copy in self.copies.values()):
            return None
        layers = [copy.nodes for copy in self.copies.values()]
        learning = (
            nodes.scale * regret.adversarial_contexts_bound(nodes.size, nodes.pairs, rounds, len(layers))
            for nodes in layers
        )
        return max(learning) + approximate(rounds * max(nodes.loss for nodes in layers))
