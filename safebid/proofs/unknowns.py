"""Numbers that are not known yet, for running an ordinary Python function on every instance at once.

A comparison of unknowns gives a plain True or False, and the function is run again for each other way that
its comparisons can go. So `if`, `and`, `or`, `min`, `max` and chained comparisons mean what they always do.
"""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real as RealNumber
from typing import Any, NamedTuple, NoReturn

from safebid.proofs.terms import Linear, Real, Truth, equal, negated, times
from uniform_price import InputError, limits
from uniform_price.errors import quote

# A float with more digits than this was not typed, but is the rounded result of some calculation.
_TYPED_DIGITS = 12
_MOST_COMPARISONS = 300


class Unsupported(InputError):
    """The conjecture does something that has no exact meaning in linear arithmetic."""


class Branch(NamedTuple):
    """One way through a function: what its comparisons assumed, and what it returned or raised."""

    assumed: list[Truth]
    answer: bool | Exception


class Explorer:
    """Decides each comparison of one run, and remembers which decisions are still to be tried."""

    def __init__(self) -> None:
        self._planned: list[tuple[object, bool]] = []  # each comparison in turn, and its answer
        self._assumed: list[Truth] = []
        self._decided: dict[object, bool] = {}
        self._refusal: Unsupported | None = None

    def branches(self, function: Callable[[], bool]) -> Iterator[Branch]:
        runs = 0
        while True:
            limits.CONJECTURE_BRANCHES.check(
                runs := runs + 1, "split it into several conjectures", "conjecture"
            )
            self._assumed, self._decided = [], {}
            try:
                answer: bool | Exception = function()
            except Exception as error:
                answer = error
            if self._refusal:  # even if the function caught it
                raise self._refusal
            if len(self._assumed) < len(self._planned):
                self._refuse_memory()
            yield Branch(self._assumed, answer)
            while self._planned and not self._planned[-1][1]:
                self._planned.pop()
            if not self._planned:
                return
            self._planned[-1] = self._planned[-1][0], False

    def decide(self, relation: str, difference: Real) -> bool:
        """Whether `difference` is at most 0 (relation ≤) or equal to it (=), in this run."""
        condition = difference <= 0 if relation == "≤" else equal(difference, 0)
        if not isinstance(difference, Linear):
            return bool(condition)
        key = relation, frozenset(difference.multiples.items()), difference.constant
        if key not in self._decided:
            if len(self._assumed) == _MOST_COMPARISONS:
                self.refuse(
                    f"over {_MOST_COMPARISONS} comparisons in one run", "loop only over known numbers"
                )
            if len(self._assumed) == len(self._planned):
                self._planned.append((key, True))
            expected, self._decided[key] = self._planned[len(self._assumed)]
            if key != expected:
                self._refuse_memory()
            self._assumed.append(condition if self._decided[key] else negated(condition))
        return self._decided[key]

    def _refuse_memory(self) -> NoReturn:
        """The runs cover every case only if each one repeats the comparisons of the last, up to its turn."""
        self.refuse(
            "a function that takes another course when it is run again",
            "let it depend on the case alone, with no cache, counter or random draw",
        )

    def refuse(self, found: str, way_out: str) -> NoReturn:
        self._refusal = Unsupported(f"conjecture: found {found}, which cannot be proved exactly; {way_out}")
        raise self._refusal


class Unknown:
    """The number `top` ÷ `bottom`, where `bottom` is positive."""

    __array_ufunc__ = None  # so that NumPy's numbers leave the arithmetic to this class

    def __init__(self, explorer: Explorer, top: Real, bottom: Real = 1) -> None:
        self._explorer = explorer
        if isinstance(bottom, Linear):
            self._top, self._bottom = top, bottom
        else:
            self._top, self._bottom = times(1 / Fraction(bottom), top), 1  # type: ignore[assignment]

    def _lifted(self, other: object) -> "Unknown":
        return other if isinstance(other, Unknown) else Unknown(self._explorer, self._constant(other))

    def _constant(self, number: object) -> Fraction:
        """A float means the decimal that it prints as."""
        if isinstance(number, Integral) or type(number).__name__ in ("bool", "bool_"):
            return Fraction(int(number))  # type: ignore[call-overload]
        if isinstance(number, Rational):
            return Fraction(int(number.numerator), int(number.denominator))
        if not isinstance(number, RealNumber | Decimal) or not math.isfinite(number):
            self._explorer.refuse(f"arithmetic with {quote(number)}", "use finite numbers")
        exact = Fraction(str(number))
        if len(Decimal(str(number)).normalize().as_tuple().digits) > _TYPED_DIGITS:
            simple = exact.limit_denominator(10**4)
            meant = f"Fraction({simple.numerator}, {simple.denominator})"
            how = meant if math.isclose(simple, exact, rel_tol=1e-14) else f'Fraction("{float(exact):.6g}")'
            self._explorer.refuse(f"the rounded constant {number}", f"write an exact one, such as {how}")
        return exact

    def _product(self, first: Real, second: Real) -> Real:
        if not isinstance(first, Linear):
            return times(first, second)
        if isinstance(second, Linear):
            self._explorer.refuse("a product of two unknowns", "compare sums of constant multiples of them")
        return times(second, first)

    def __add__(self, other: object) -> "Unknown":
        added = self._lifted(other)
        if self._bottom is added._bottom:
            return Unknown(self._explorer, self._top + added._top, self._bottom)
        top = self._product(self._top, added._bottom) + self._product(added._top, self._bottom)
        return Unknown(self._explorer, top, self._product(self._bottom, added._bottom))

    __radd__ = __add__

    def __mul__(self, other: object) -> "Unknown":
        factor = self._lifted(other)
        top, bottom = self._product(self._top, factor._top), self._product(self._bottom, factor._bottom)
        return Unknown(self._explorer, top, bottom)

    __rmul__ = __mul__

    def __neg__(self) -> "Unknown":
        return self * -1

    def __pos__(self) -> "Unknown":
        return self

    def __abs__(self) -> "Unknown":
        return self if self >= 0 else -self

    def __sub__(self, other: object) -> "Unknown":
        return self + -self._lifted(other)

    def __rsub__(self, other: object) -> "Unknown":
        return -self + other

    def _inverse(self) -> "Unknown":
        if not self:
            raise ZeroDivisionError("division by zero")
        if self > 0:
            return Unknown(self._explorer, self._bottom, self._top)
        return Unknown(self._explorer, -self._bottom, -self._top)

    def __truediv__(self, other: object) -> "Unknown":
        return self * self._lifted(other)._inverse()

    def __rtruediv__(self, other: object) -> "Unknown":
        return self._inverse() * other

    def __le__(self, other: Any) -> bool:
        if isinstance(other, float) and math.isinf(other):
            return other > 0
        return self._explorer.decide("≤", (self - other)._top)

    def __ge__(self, other: Any) -> bool:
        return bool(-self <= -other)

    def __lt__(self, other: Any) -> bool:
        return not self >= other

    def __gt__(self, other: Any) -> bool:
        return not self <= other

    def __eq__(self, other: object) -> bool:
        return other is not None and self._explorer.decide("=", (self - other)._top)

    def __bool__(self) -> bool:
        return self != 0

    def _needs_a_known_number(self, *_: object) -> NoReturn:
        self._explorer.refuse(
            "an unknown that is rounded, raised to a power, or made into a float, a key or text",
            "use only +, −, comparisons, and × or ÷ by constants such as Fraction(5, 3)",
        )

    __float__ = __int__ = __index__ = __round__ = __floor__ = __ceil__ = __trunc__ = _needs_a_known_number
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __pow__ = __rpow__ = _needs_a_known_number
    __hash__ = __str__ = __format__ = _needs_a_known_number
