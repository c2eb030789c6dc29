"""How close a conjecture comes to being false on a case, found by watching the comparisons that it makes."""

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from random import Random
from typing import Any

from bounds.search.sketches import Space
from safebid.claims.harness.case import Case, Optima
from uniform_price import Instance, Rules
from uniform_price.exact import approximate
from uniform_price.frozen import set_fields

_CLIMBS, _MOST_SIZES = 3, 12


class _Watched:
    """A number that notes the relative gap of each inequality that it takes part in."""

    def __init__(self, number: Any, gaps: list[float]) -> None:
        self.number, self._gaps = number, gaps

    def __bool__(self) -> bool:
        return bool(self.number)

    def __float__(self) -> float:
        return float(self.number)

    def __neg__(self) -> "_Watched":
        return _Watched(-self.number, self._gaps)

    def __abs__(self) -> "_Watched":
        return _Watched(abs(self.number), self._gaps)

    def __eq__(self, other: object) -> bool:
        return bool(self.number == _plain(other))


def _plain(number: Any) -> Any:
    return number.number if isinstance(number, _Watched) else number


def _arithmetic(apply: Callable[[Any, Any], Any], *, reflected: bool) -> Callable[[_Watched, Any], _Watched]:
    def method(self: _Watched, other: Any) -> _Watched:
        operands = (_plain(other), self.number) if reflected else (self.number, _plain(other))
        return _Watched(apply(*operands), self._gaps)

    return method


def _comparison(apply: Callable[[Any, Any], Any]) -> Callable[[_Watched, Any], bool]:
    def method(self: _Watched, other: Any) -> bool:
        left, right = approximate(self.number), approximate(_plain(other))
        if left and right:
            self._gaps.append(abs(left - right) / max(abs(left), abs(right)))
        return bool(apply(self.number, _plain(other)))

    return method


for _name in ("add", "sub", "mul", "truediv", "pow"):
    setattr(_Watched, f"__{_name}__", _arithmetic(getattr(operator, _name), reflected=False))
    setattr(_Watched, f"__r{_name}__", _arithmetic(getattr(operator, _name), reflected=True))
for _name in ("lt", "le", "gt", "ge"):
    setattr(_Watched, f"__{_name}__", _comparison(getattr(operator, _name)))


class _WatchedCase(Case):
    """A case whose optima are watched. It takes them from `plain`, which has worked them out already."""

    plain: Case
    gaps: list[float]

    @classmethod
    def of(cls, plain: Case, gaps: list[float]) -> "_WatchedCase":
        watched = cls(plain.values, plain.history, plain.pairs)
        set_fields(watched, plain=plain, gaps=gaps)
        return watched

    def _watched(self, number: Fraction) -> Any:
        return _Watched(number, self.gaps)

    def _all_watched(self, optima: Optima) -> Optima:
        return Optima(map(self._watched, optima), lambda pairs: self._watched(optima[pairs]))

    @property
    def safe(self) -> Optima:
        return self._all_watched(self.plain.safe)

    @property
    def feasible(self) -> Optima:
        return self._all_watched(self.plain.feasible)

    @cached_property
    def cumulative(self) -> Optima:
        return self._all_watched(self.plain.cumulative)

    @cached_property
    def upper_bound(self) -> Any:
        return self._watched(self.plain.upper_bound)

    def under(self, rules: Rules | None = None, **changes: Any) -> Case:
        return self.of(self.plain.under(rules, **changes), self.gaps)


def margin(conjecture: Callable[[Case], object], case: Case) -> float:
    """The relative gap of the conjecture's last inequality between optima, or 1 if it cannot be watched.

    It only steers a search, so nothing depends on its being right.
    """
    gaps: list[float] = []
    try:
        conjecture(_WatchedCase.of(case, gaps))
    except Exception:  # the conjecture has just run on the plain case, so this is the watching's doing
        return 1.0
    return gaps[-1] if gaps else 1.0


def climb_from_cascades(
    spaces: Iterable[Space], pairs: int, try_case: Callable[[Case], float], moves: int, rng: Random
) -> None:
    """Try each space's cascades, and search on from the nearest misses. `try_case` gives the `margin`."""

    def closeness(instance: Instance) -> float:
        assert instance.values is not None
        return 1 - try_case(Case(instance.values, instance.history, pairs))

    cascades = [(space, sketch) for space in spaces for sketch in dict.fromkeys(space.cascades(_MOST_SIZES))]
    cascades.sort(key=lambda start: -closeness(start[0].instance(start[1])))
    for space, sketch in cascades[:_CLIMBS]:
        space.climb(closeness, sketch, moves, rng)
