"""Searching for the instance of a size on which safe bids lose most, and proving that none is much worse."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

from bounds import hard_instance
from bounds.search.found import RIVALS, FoundInstance
from bounds.search.sketches import Sketch, Space
from bounds.search.whole_lots import from_lots, in_lots
from safebid.proofs.counterexamples import with_ties_won
from safebid.proofs.ratio_bounds import RatioQuestion
from uniform_price import InputError, Instance, Rules, limits
from uniform_price.convert import ValuationLike, as_valuation
from uniform_price.errors import require_choice, require_type
from uniform_price.exact import Amount, count, pair_count
from uniform_price.support.deadline import Deadline, OutOfTime
from uniform_price.support.processes import in_processes

# The search ends when the bound is this close, and gives up this much for simpler numbers.
_CLOSE_ENOUGH, _FOR_TIDINESS = Fraction(1, 200), 0.002
# The numerical search runs in waves of chains, and ends after this many waves without a gain.
_CHAINS, _MOVES, _PATIENCE = 4, 400, 8


def search_ratio(
    units: int | None = None,
    rounds: int | None = None,
    pairs: int = 1,
    *,
    rival: str = "feasible",
    rival_pairs: int | None = None,
    values: ValuationLike | None = None,
    rules: Rules | None = None,
    time_limit: Amount | None = 60,
    seed: int = 0,
    jobs: int = 1,
    progress: Callable[[FoundInstance], object] | None = None,
) -> FoundInstance:
    """The instance of at most `units` units and `rounds` rounds on which `pairs` safe pairs lose most.

    `rival` is feasible or safe, with `rival_pairs` pairs, or the per-round bound. `values` fixes the
    valuation. The sizes default to 4 units and as many rounds. With a lot, the units, the supply and
    all bids are whole lots.

    Where the SMT solver reaches, the result has a proven `bound` on every instance of this size. Otherwise a
    numerical search goes on, in `jobs` processes. At the time limit, or on Ctrl-C, the best instance so far
    is returned. A search that ends by itself repeats for the same `seed`. `progress` is called with each
    gain.

    >>> found = search_ratio(units=3, rounds=3)
    >>> 1.66 < found.ratio < Fraction(5, 3) < found.bound < 1.68
    True
    """
    require_choice("rival", rival, RIVALS)
    rules, fixed = rules or Rules(), None if values is None else as_valuation(values)
    require_type("rules", rules, Rules)
    if fixed and units is not None and count(units, "units") < fixed.units:
        raise InputError(f"units: found {units}, expected at least the valuation's {fixed.units}")
    units = fixed.units if fixed else 4 * rules.lot if units is None else count(units, "units")
    rules.demands(units)
    limits.SEARCH_UNITS.check(units, "use a larger lot, or hard_instance", "units")
    lots = rules.lots_for(units) if fixed else units // rules.lot
    rounds, pairs = min(lots, 1_000) if rounds is None else count(rounds, "rounds"), pair_count(pairs)
    limits.SEARCH_UNITS.check(rounds, "ask for fewer", "rounds")
    if rival == "bound" and rival_pairs is not None:
        raise InputError("rival pairs: found some, but the per-round bound has any number")
    usual = pairs + 1 if rival == "safe" else pairs
    goal = _Goal(
        pairs, rival, usual if rival_pairs is None else pair_count(rival_pairs, "rival pairs"), lots, rounds
    )
    space = Space(lots, rounds, *in_lots(rules, fixed))

    def in_units(found: FoundInstance) -> FoundInstance:
        valuation, history = from_lots(found.values, found.history, rules)
        if fixed:
            return replace(found, values=fixed, history=history, units=fixed.units, fixed_values=True)
        return replace(found, values=valuation, history=history, units=lots * rules.lot)

    search = _Search(goal, space, count(seed, "seed", least=0), count(jobs, "jobs"), Deadline(time_limit))
    stopped = None
    try:
        for found in search.gains():
            if progress:
                progress(in_units(found))
    except OutOfTime:
        stopped = "the time limit was reached"
    except KeyboardInterrupt:
        stopped = "it was interrupted"
    return in_units(replace(search.best, stopped=stopped))


@dataclass(frozen=True)
class _Goal:
    pairs: int
    rival: str
    rival_pairs: int
    units: int
    rounds: int

    def judged(self, instance: Instance) -> FoundInstance:
        assert instance.values is not None
        sizes = self.pairs, self.rival, self.rival_pairs, self.units, self.rounds
        return FoundInstance(instance.values, instance.history, *sizes)

    def score(self, instance: Instance) -> float:
        return float(_ratio(self.judged(instance)))


def _ratio(found: FoundInstance) -> Fraction | float:
    return math.inf if found.ratio is None else found.ratio


@dataclass(frozen=True)
class _Chain:
    """One run of annealing, to be sent to another process. It keeps its number, as runs end in any order."""

    goal: _Goal
    space: Space
    moves: int
    seed: str
    seconds: float

    def __call__(self, numbered: tuple[int, Sketch]) -> tuple[int, tuple[float, Sketch]]:
        number, start = numbered
        rng = Random(f"{self.seed} {number}")
        return number, self.space.climb(self.goal.score, start, self.moves, rng, self.seconds)


class _Search:
    """`best` is the instance to report, and `_peak` the sketch that the numerical search goes on from."""

    def __init__(self, goal: _Goal, space: Space, seed: int, jobs: int, deadline: Deadline) -> None:
        self._goal, self._space, self._seed, self._jobs, self._deadline = goal, space, seed, jobs, deadline
        self._starts = list(dict.fromkeys(space.ladders(2 * max(goal.pairs, goal.rival_pairs) + 10)))
        self._peak = goal.score(space.instance(self._starts[0])), self._starts[0]
        self.best = goal.judged(space.instance(self._starts[0]))
        self._waves = 0

    def gains(self) -> Iterator[FoundInstance]:
        """Search, and give the best instance whenever it or its bound has improved."""
        yield from self._try_known_instances()
        yield from self._climb(patience=1, most_waves=1)
        question = RatioQuestion.of(self._space, self._goal.pairs, self._goal.rival, self._goal.rival_pairs)
        if question:
            with suppress(OutOfTime):
                yield from self._bisect(question, self._deadline.share(0.7))
        if not self._settled:
            yield from self._climb(_PATIENCE, most_waves=math.inf)
        if question and not self._settled:  # with the time that the numerical search has left
            yield from self._bisect(question, self._deadline)

    @property
    def _settled(self) -> bool:
        return self.best.ratio is None or (self.best.gap is not None and self.best.gap <= _CLOSE_ENOUGH)

    def _offer(self, instance: Instance) -> Iterator[FoundInstance]:
        if _ratio(found := self._goal.judged(instance)) > _ratio(self.best):
            self.best = replace(found, bound=self.best.bound)
            yield self.best

    def _offer_sketch(self, score: float, sketch: Sketch) -> Iterator[FoundInstance]:
        if score <= self._peak[0]:
            return
        self._peak, enough = (score, sketch), score - _FOR_TIDINESS

        def is_enough(instance: Instance) -> bool:
            return bool(self._deadline.left) and self._goal.score(instance) >= enough

        if enough > _ratio(self.best) or score == math.inf:
            yield from self._offer(self._space.instance(self._space.tidied(sketch, is_enough)))

    def _try_known_instances(self) -> Iterator[FoundInstance]:
        """The ladders, and the paper's instances, which are tried however little time there is."""
        scored = []
        try:
            for sketch in self._starts:
                scored.append((self._goal.score(self._space.instance(sketch)), sketch))
                if not self._deadline.left:
                    break
            scored.sort(key=lambda each: -each[0])
            self._starts = [sketch for _, sketch in scored]
            yield from self._offer_sketch(*scored[0])
        finally:
            for instance in _papers_instances(self._goal, self._space):
                list(self._offer(instance))
        yield self.best

    def _climb(self, patience: int, most_waves: float) -> Iterator[FoundInstance]:
        idle, last_wave = 0, self._waves + most_waves
        while idle < patience and self._waves < last_wave and not self._settled:
            if not self._deadline.left:
                raise OutOfTime
            score, sketch = self._wave()
            idle = 0 if score > self._peak[0] + _FOR_TIDINESS else idle + 1
            self._waves += 1
            yield from self._offer_sketch(score, sketch)

    def _wave(self) -> tuple[float, Sketch]:
        """The best that several chains reach. Half of them start from the peak, and half from ladders."""
        others = (
            self._starts[(self._waves * _CHAINS + at) % len(self._starts)] for at in range(_CHAINS // 2)
        )
        starts = [*[self._peak[1]] * (_CHAINS // 2), *others]
        # Starting processes takes longer than the first wave does.
        moves, jobs = (_MOVES, self._jobs) if self._waves else (_MOVES // 4, 1)
        chain = _Chain(self._goal, self._space, moves, f"{self._seed} {self._waves}", self._seconds_each)
        with closing(in_processes(chain, list(enumerate(starts)), jobs, "use fewer jobs")) as finished:
            ends = dict(finished)
        return max((ends[number] for number in sorted(ends)), key=lambda end: end[0])

    @property
    def _seconds_each(self) -> float:
        """The time for one chain, so that a wave ends by the deadline.

        The first leaves most for the solver.
        """
        return self._deadline.left * (min(self._jobs, _CHAINS) if self._waves else 0.25) / _CHAINS

    def _bisect(self, question: RatioQuestion, deadline: Deadline) -> Iterator[FoundInstance]:
        """Each `sat` is a harder instance, and each `unsat` a bound.

        A loose bound is quick, so one is proved first. The best instance is often the hardest already, so the
        tightest bound is tried next. If that takes too long, the gap is halved for as long as there is time.
        """
        while not self._settled and self.best.bound is None:
            yield from self._ask(question, Fraction(1, 2), deadline)
        with suppress(OutOfTime):
            tight = deadline.share(0.6)
            while not self._settled:
                yield from self._ask(question, _CLOSE_ENOUGH, tight)
        while not self._settled:
            yield from self._ask(question, max((self.best.gap or 0) / Fraction(2), _CLOSE_ENOUGH), deadline)

    def _ask(self, question: RatioQuestion, step: Fraction, deadline: Deadline) -> Iterator[FoundInstance]:
        """Whether any instance is harder than the best by this much."""
        asked = Fraction(math.floor(1_000 * (Fraction(_ratio(self.best)) + step)), 1_000)
        harder = question.instance_above(asked, deadline)
        if harder is None:
            self.best = replace(self.best, bound=asked)
            yield self.best
            return
        if (ratio := _ratio(self._goal.judged(harder))) <= asked:
            raise RuntimeError(f"the oracles do not confirm the solver's instance {harder}")
        assert harder.values is not None
        sketch = self._space.sketch_of(harder.values, harder.history)
        try:
            climbed = self._space.climb(self._goal.score, sketch, _MOVES, Random(self._seed), deadline.left)
            yield from self._offer_sketch(*climbed)
        finally:
            kept = _ratio(self.best)
            if kept < ratio - _FOR_TIDINESS or kept < asked:  # the sketch lost what made it hard
                self.best = replace(self._goal.judged(harder), bound=self.best.bound)


def _papers_instances(goal: _Goal, space: Space) -> Iterator[Instance]:
    """Those of Appendix D that fit the size, each with the largest N and so the smallest δ."""
    if space.values is not None:
        return
    most = min(space.units, space.rounds)
    for rivals in range(goal.pairs, (goal.rival_pairs if goal.rival != "bound" else most.bit_length()) + 1):
        for kind, top, base_times_delta in (
            ("safety", 2 * rivals - 1, 2),
            ("pairs", rivals - 1, rivals),
            ("both", 2 * rivals - 1, 4 * rivals),
        ):
            base = round(most ** (1 / top)) if top else 0
            base -= base**top > most
            for even in {base, base - base % 2} - {0}:
                with suppress(InputError):  # it does not exist at this size
                    hard = hard_instance(kind, goal.pairs, rivals, delta=Fraction(base_times_delta, even))
                    if hard.values.units <= space.units and hard.history.length <= space.rounds:
                        yield Instance(hard.values, with_ties_won(hard.history, space.rules))
