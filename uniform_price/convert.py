"""Model objects from what people have at hand: lists, arrays, text, or a result that holds one."""

from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias

from uniform_price.arrays.matrix import row_round
from uniform_price.errors import InputError, quote
from uniform_price.history import History
from uniform_price.instance import Instance
from uniform_price.round import Round
from uniform_price.steps import Steps
from uniform_price.strategy import Strategy
from uniform_price.valuation import Valuation


class HoldsStrategy(Protocol):
    """A result, such as a `Solution`, that can stand for its strategy."""

    @property
    def strategy(self) -> Strategy: ...


ValuationLike: TypeAlias = Valuation | Steps
StrategyLike: TypeAlias = Strategy | HoldsStrategy | Steps
RoundLike: TypeAlias = Round | Steps
HistoryLike: TypeAlias = History | Instance | Round | Iterable[Any]


def as_valuation(given: ValuationLike) -> Valuation:
    """A valuation as it is, or the one that a list, an array or text describes.

    >>> as_valuation("6x2,4") == as_valuation([6, 6, 4])
    True
    """
    if isinstance(given, Valuation):
        return given
    _require_steps("values", given, "a Valuation")
    return Valuation(given)


def as_strategy(given: StrategyLike) -> Strategy:
    """A strategy as it is, the one that a result holds, or the one that a list or text describes."""
    if isinstance(given, Strategy):
        return given
    if isinstance(held := getattr(given, "strategy", None), Strategy):
        return held
    steps: Any = given
    _require_steps("strategy", steps, "a Strategy")
    return Strategy(steps)


def as_round(given: RoundLike) -> Round:
    """A round as it is, or the one in a row of competing bids, which sells one unit for each bid."""
    if isinstance(given, Round):
        return given
    _require_steps("auction", given, "a Round")
    return row_round(given, None, "auction")


def as_history(given: HistoryLike) -> History:
    """A history as it is, that of an instance, or one made from a round or from rows of competing bids."""
    if isinstance(given, History):
        return given
    if isinstance(given, Instance):
        return given.history
    return History(given)


def _require_steps(name: str, given: object, kind: str) -> None:
    if not isinstance(given, Iterable) or isinstance(given, History):
        raise InputError(
            f"{name}: found {quote(given)}, expected {kind}, a list of numbers or text such as 6x2,4"
        )
