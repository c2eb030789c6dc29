"""A `Case` that stands for every case of a size, to be handed to a user's conjecture."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NoReturn

from safebid.proofs.terms import Real, Truth, all_of, any_of, equal, implies
from safebid.proofs.unknowns import Explorer, Unknown
from safebid.proofs.worlds import AllInstances
from uniform_price.exact import count


class _Partly:
    """An object of which only some members are known to the solver."""

    _explorer: Explorer
    _name: str

    def __getattr__(self, member: str) -> NoReturn:
        if member.startswith("_"):
            raise AttributeError(member)
        self._explorer.refuse(
            f"{self._name}.{member}",
            "use safe, feasible, upper_bound, pairs, rules, history.length, and of the values units, total, "
            "average or expand; check_conjecture can try anything else",
        )

    def _needs_the_whole(self, *_: object) -> NoReturn:
        """Python would answer by the object's identity, which says nothing of the case that it stands for."""
        self._explorer.refuse(
            f"{self._name} compared as a whole, or made into a key or text",
            "compare its numbers, as in values.expand() == [6, 4], and remove any cache",
        )

    __eq__ = __hash__ = __str__ = __format__ = _needs_the_whole

    def _whole_number(self, unknown: Real, most: int) -> int:
        """An unknown from 1 to `most` as an ordinary integer, which makes a branch for each."""
        return next((each for each in range(most, 1, -1) if Unknown(self._explorer, unknown) == each), 1)


class AnyCase(_Partly):
    """The optima are unknowns.

    A count is an ordinary integer, and the conjecture is run for each that it can be.
    """

    _name = "case"

    def __init__(self, world: AllInstances, explorer: Explorer) -> None:
        self._world, self._explorer = world, explorer
        self._pairs, self._length = world.number("pairs"), world.number("rounds")
        self.rules = world.rules
        self.values = _Values(world, explorer)
        self.history = _History(self)
        self.safe, self.feasible = _Optima(self, world.safe), _Optima(self, world.feasible)
        self.best_safe, self.best_feasible = _Solution(self.safe), _Solution(self.feasible)
        self._bound = world.upper_bound()

    @property
    def counts_fit(self) -> Truth:
        """That the pairs and the rounds are whole numbers within the size.

        Later rounds have nothing to win.
        """
        world = self._world
        counts = ((self._pairs, world.size.pairs), (self._length, world.size.rounds))
        whole = (any_of(equal(unknown, each) for each in range(1, most + 1)) for unknown, most in counts)
        absent = (
            implies(self._length < number, auction[0].price > world.buyer.values[0])
            for number, auction in enumerate(world.auctions, 1)
        )
        return all_of([*whole, *absent])

    @property
    def pairs(self) -> int:
        return self._whole_number(self._pairs, self._world.size.pairs)

    @property
    def upper_bound(self) -> Unknown:
        return Unknown(self._explorer, self._bound)


class _Optima(Sequence[Any]):
    def __init__(self, case: AnyCase, optimum: Callable[[int], Real]) -> None:
        self._case, self._optimum = case, optimum

    def __len__(self) -> int:
        return self._case.pairs + 1

    def __iter__(self) -> Iterator[Unknown]:
        return (self[pairs] for pairs in range(len(self)))

    def __getitem__(self, pairs: Any) -> Any:
        if isinstance(pairs, slice) or pairs < 0:
            return list(self)[pairs]
        return Unknown(self._case._explorer, self._optimum(count(pairs, "pairs", least=0)))

    def index(self, value: Any, *between: Any) -> int:
        """Among the listed optima only, since those past the end never run out."""
        return list(self).index(value, *between)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | _Optima) and list(self) == list(other)


class _Solution(_Partly):
    _name = "a best bid's solution"

    def __init__(self, optima: _Optima) -> None:
        self._optima, self._explorer = optima, optima._case._explorer

    @property
    def value(self) -> Any:
        return self._optima[-1]


class _History(_Partly):
    _name = "case.history"

    def __init__(self, case: AnyCase) -> None:
        self._case, self._explorer, self.rules = case, case._explorer, case.rules

    @property
    def length(self) -> int:
        return self._whole_number(self._case._length, self._case._world.size.rounds)

    def __len__(self) -> int:
        return self.length


class _Values(_Partly):
    _name = "case.values"

    def __init__(self, world: AllInstances, explorer: Explorer) -> None:
        self._buyer, self._explorer = world.buyer, explorer

    @property
    def units(self) -> int:
        values = self._buyer.values
        return next((q for q in range(len(values), 1, -1) if Unknown(self._explorer, values[q - 1]) > 0), 1)

    def total(self, units: int) -> Unknown:
        return Unknown(
            self._explorer, self._buyer.totals[min(count(units, "units", least=0), self._buyer.units)]
        )

    def average(self, units: int) -> Unknown:
        return self.total(units) * Fraction(1, units)

    def expand(self) -> list[Unknown]:
        return [Unknown(self._explorer, value) for value in self._buyer.values[: self.units]]
