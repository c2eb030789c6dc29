"""Built-in adversaries: independent draws, the lower-bound scenarios, and one that reacts to past bids."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from bounds import ContextScenarios, RoundDistribution, TwoScenarios
from bounds.families.scenarios import Distribution
from safebid.learners.algorithms.interface import Adversary, Seed, generator
from uniform_price import InputError, Round, Rules, Strategy, Valuation, clear, limits
from uniform_price.caps import SafeCap
from uniform_price.convert import HistoryLike, ValuationLike, as_history, as_valuation
from uniform_price.exact import count

_REMEMBERED = 64


class RandomDraws(Adversary):
    """Draws each round independently from the auctions of a history, repeats counted."""

    def __init__(self, history: HistoryLike, *, seed: Seed = None) -> None:
        history = as_history(history)
        if not history.rounds:
            raise InputError("history: found no auctions, expected at least one to draw from")
        self.history = history
        self._rounds = [auction.repeated(1) for auction in history.rounds]
        ends = accumulate(auction.repeat for auction in history.rounds)
        self._ends = [end / history.length for end in ends]
        self._rng = generator(seed)

    def propose(self) -> Round:
        return self._rounds[bisect_right(self._ends, self._rng.random())]


class ScenarioDraws(Adversary):
    """Plays the instance of Theorem 4.5 or E.3. A fair coin picks each epoch's scenario, if not given."""

    origin = "synthetic"

    def __init__(
        self,
        instance: TwoScenarios | ContextScenarios,
        scenario: int | None = None,
        *,
        seed: Seed = None,
    ) -> None:
        self._rng = generator(seed)
        self._epochs = instance.epochs
        self.scenarios = [
            int(self._rng.integers(1, 3)) if scenario is None else scenario for _ in self._epochs
        ]
        chances = map(TwoScenarios.dear_chance, self._epochs, self.scenarios)
        self._dear_chances = [float(chance) for chance in chances]
        self._held = 0

    def propose(self) -> Round:
        index = min(self._held // self._epochs[0].horizon, len(self._epochs) - 1)
        self._held += 1
        epoch = self._epochs[index]
        return epoch.dear if self._rng.random() < self._dear_chances[index] else epoch.cheap


def drawing_from(distribution: Distribution, *, seed: Seed = None) -> Adversary:
    """The adversary that plays a distribution."""
    if isinstance(distribution, RoundDistribution):
        return RandomDraws(distribution.history, seed=seed)
    return ScenarioDraws(distribution, seed=seed)


class AdaptiveRival(Adversary):
    """Holds the auction in which the learner's last bid would fall furthest short of the best safe bid.

    It has one auction for each safe price: that price just wins the most units that it is safe for, and any
    lower one wins nothing.

    >>> rival = AdaptiveRival(Valuation([6, 4]))
    >>> rival.observe(Strategy("5x2"))
    >>> rival.propose()
    Round('12x2,5.5x1', supply=3, bidders=(0, 0))
    """

    def __init__(self, values: ValuationLike, rules: Rules | None = None) -> None:
        values = as_valuation(values)
        self._values, self._rules = values, rules or Rules()
        demands = self._rules.demands(values.units)
        limits.DAG_NODES.check(values.units // self._rules.lot, "use a larger lot")
        cap = SafeCap(values, self._rules)
        largest = {cap(demand): demand for demand in demands}
        prices, supply = list(largest), values.units + self._rules.lot
        self._traps = {
            units: Round([(2 * prices[0], supply - units, 0), ((price + lower) / 2, units, 0)], supply)
            for (price, units), lower in zip(largest.items(), [*prices[1:], Fraction(0)], strict=True)
        }
        self._answers: dict[Strategy, Round] = {}
        self._last = Strategy()

    def _worst_for(self, strategy: Strategy) -> Round:
        def shortfall(units: int) -> Fraction:
            won = clear(self._values, self._traps[units], strategy, self._rules)
            return self._values.total(units) - won.value

        return self._traps[max(self._traps, key=shortfall)]

    def propose(self) -> Round:
        if self._last not in self._answers:
            if len(self._answers) >= _REMEMBERED:
                self._answers.clear()
            self._answers[self._last] = self._worst_for(self._last)
        return self._answers[self._last]

    def observe(self, strategy: Strategy) -> None:
        self._last = strategy


class DrawnContexts(tuple[Valuation, ...]):
    """The valuation of each round, known to have been drawn independently."""


def draw_contexts(contexts: Sequence[ValuationLike], rounds: int, *, seed: Seed = None) -> DrawnContexts:
    """One valuation for each round, drawn uniformly and independently, as Theorem 6.6 assumes.

    List a valuation twice to double its chance.
    """
    listed = [as_valuation(values) for values in contexts]
    if not listed:
        raise InputError("contexts: found none, expected at least one valuation")
    limits.SIMULATED_ROUNDS.check(rounds := count(rounds, "rounds"), "ask for fewer rounds")
    return DrawnContexts(listed[turn] for turn in generator(seed).integers(len(listed), size=rounds).tolist())
