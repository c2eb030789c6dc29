"""Run-length steps from the shapes in which users hold them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any, TypeAlias, cast

from uniform_price.errors import InputError, quote
from uniform_price.exact import Amount, amount, count, parse_steps, show

Steps: TypeAlias = str | Iterable[Amount | Sequence[Any]]

_SINGLE = (float, int, str, bytes, Mapping)


def entries(given: Steps, name: str, widest: int = 2) -> Iterator[tuple[str, Sequence[Any]]]:
    """Each entry as a sequence of at least (amount, units), with the words that locate it in an error."""
    if isinstance(given, str):
        given = parse_steps(given, name)
    if getattr(given, "dtype", None) == "float64" and type(given).__name__ == "ndarray":
        given = cast(Any, given).tolist()  # Python's own floats are quicker to take
    if not isinstance(given, list | tuple):
        from uniform_price.support import frames

        if (columns := frames.named_columns(given)) is not None:
            given = frames.frame_entries(columns, name, widest)
    if not isinstance(given, Iterable) or isinstance(given, Mapping | Set | bytes):
        raise InputError(f"{name}: found {quote(given)}, expected a list of numbers or (number, units) pairs")
    if hasattr(given, "to_numpy"):
        given = given.to_numpy()  # iterating over an index or a series would widen a float32
    for position, entry in enumerate(given, 1):
        where = f"{name}, item {position}"
        if isinstance(entry, _SINGLE) or not isinstance(entry, Iterable):
            yield where, (entry, 1)
        elif 1 <= len(parts := tuple(entry)) <= widest:
            yield where, (parts if len(parts) > 1 else (parts[0], 1))
        else:
            raise InputError(f"{where}: found {quote(entry)}, expected a number or a (number, units) pair")


def falling_steps(given: Steps, name: str) -> tuple[tuple[Fraction, int], ...]:
    """Steps that must never rise. Equal neighbours merge, and steps at 0 are dropped."""
    steps: list[tuple[Fraction, int]] = []
    for where, entry in entries(given, name):
        number, units = amount(entry[0], where), count(entry[1], f"{where}, units")
        if steps and number >= steps[-1][0]:
            if number > steps[-1][0]:
                raise InputError(
                    f"{where}: found {show(number)}, which rises above the one before it; "
                    f"expected {name} from highest to lowest"
                )
            units += steps.pop()[1]
        steps.append((number, units))
    return tuple(step for step in steps if step[0])
