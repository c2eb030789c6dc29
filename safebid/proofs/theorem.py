"""A theorem is one function: its docstring is the statement, and its body says the same in formulas."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from safebid.claims.harness.claim import statement_of
from safebid.proofs.terms import Truth
from safebid.proofs.worlds import Size, World


class Part(NamedTuple):
    """One implication of a theorem.

    `too_strong` is a slightly stronger conclusion, which is false, or else True.

    `replay` is the `safebid` command, with any options, that shows a counterexample.
    """

    given: Truth
    then: Truth
    too_strong: Truth
    replay: str = "ratio"


Body: TypeAlias = Callable[[World], Iterator[Part]]


@dataclass(frozen=True)
class Theorem:
    """`size` is the default one, and `sharp_at` one at which `too_strong` is false.

    A theorem about `one_round` holds for any number of rounds and pairs. An `erratum` is expected to be
    false. `part` says how much of the claim with the same id the theorem covers, if that is not all of it.
    """

    id: str
    statement: str
    body: Body
    size: Size
    sharp_at: Size
    one_round: bool
    any_ties: bool = False
    any_budget: bool = False
    erratum: bool = False
    part: str | None = None


def theorem(
    size: Size, *, sharp_at: Size, erratum: bool = False, part: str | None = None
) -> Callable[[Body], Theorem]:
    """Make a statement about several rounds into a theorem. The function's name, with hyphens, is its id."""
    return lambda body: Theorem(
        _id(body), statement_of(body), body, size, sharp_at, False, erratum=erratum, part=part
    )


def one_round_theorem(
    *, any_ties: bool = False, any_budget: bool = False, part: str | None = None
) -> Callable[[Body], Theorem]:
    """The same for a statement about one round."""
    return lambda body: Theorem(
        _id(body), statement_of(body), body, Size(16), Size(3), True, any_ties, any_budget, part=part
    )


def _id(body: Body) -> str:
    return body.__name__.replace("_", "-")
