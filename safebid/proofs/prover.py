"""`prove`, for the theorems and for conjectures."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import overload

from safebid.claims.harness.case import Case
from safebid.claims.harness.findings import OWN
from safebid.claims.runner import CLAIMS
from safebid.proofs import one_round, several_rounds
from safebid.proofs.conjecture_proofs import USUAL_SIZE, prove_conjecture
from safebid.proofs.results import Proof, Proofs
from safebid.proofs.theorem import Theorem
from safebid.proofs.theorem_proofs import prove_theorem
from safebid.proofs.worlds import provable_rules
from uniform_price import InputError, Rules
from uniform_price.errors import quote, require_choice
from uniform_price.exact import Amount
from uniform_price.support.deadline import Deadline

THEOREMS = {
    found.id: found
    for module in (one_round, several_rounds)
    for found in vars(module).values()
    if isinstance(found, Theorem)
}

_ABOUT_LEARNING = "it is about learners, whose chances and exponentials linear arithmetic cannot express"
_ABOUT_INSTANCES = "it is about particular instances, which verify works out exactly"
_ABOUT_CODE = "it is about what the code builds or computes, which verify compares with a slow twin"


def why_not_provable(name: str) -> str:
    """Why a claim of `verify` has no theorem here."""
    if CLAIMS[name].kind in ("numeric", "statistical"):
        return _ABOUT_LEARNING
    return _ABOUT_CODE if CLAIMS[name].general or CLAIMS[name].place == OWN else _ABOUT_INSTANCES


@overload
def prove(
    statement: str | Callable[[Case], object],
    *,
    units: int | None = None,
    rounds: int | None = None,
    pairs: int | None = None,
    rules: Rules | None = None,
    time_limit: Amount | None = 60,
    progress: Callable[[str], object] | None = None,
) -> Proof: ...


@overload
def prove(
    statement: list[str] | tuple[str, ...] = (),
    *,
    units: int | None = None,
    rounds: int | None = None,
    pairs: int | None = None,
    rules: Rules | None = None,
    time_limit: Amount | None = 60,
    progress: Callable[[str], object] | None = None,
) -> Proofs: ...


def prove(
    statement: str | Callable[[Case], object] | Iterable[str] = (),
    *,
    units: int | None = None,
    rounds: int | None = None,
    pairs: int | None = None,
    rules: Rules | None = None,
    time_limit: Amount | None = 60,
    progress: Callable[[str], object] | None = None,
) -> Proof | Proofs:
    """Decide a statement for all real values and bids, up to a number of units, rounds and pairs.

    The statement is the id of a claim, or a function of a `Case` as `check_conjecture` takes it. A list of
    ids, or nothing for all, gives `Proofs`. `time_limit` is in seconds for each statement, and `progress` is
    called with each id before its proof starts.

    >>> prove("safe-class", units=8)
    <safe-class proved for up to 8 units, any number of rounds and pairs>
    >>> prove(lambda case: 3 * case.feasible[1] <= 5 * case.safe[1], units=3, rounds=3).verdict
    'proved'
    """
    checked = provable_rules(rules)
    if callable(statement):
        size = USUAL_SIZE.but(units, rounds, pairs)
        return _timed(lambda: prove_conjecture(statement, size, checked, Deadline(time_limit)))
    if not isinstance(statement, Iterable):
        raise InputError(
            f"statement: found {quote(statement)}, expected a claim's id or a function of a Case"
        )
    named = list(dict.fromkeys([statement] if isinstance(statement, str) else statement))
    for name in named:
        require_choice("claim", name, {**THEOREMS, **CLAIMS})
    sizes = {
        name: THEOREMS[name].size.but(units, rounds, pairs) for name in named or THEOREMS if name in THEOREMS
    }
    for name, size in sizes.items():  # before any work
        size.check(with_optima=not THEOREMS[name].one_round)

    def attempt(name: str) -> Proof:
        if progress:
            progress(name)
        if name not in THEOREMS:
            return Proof(
                name, CLAIMS[name].statement, "unknown", None, None, None, reason=why_not_provable(name)
            )
        return prove_theorem(THEOREMS[name], sizes[name], checked, Deadline(time_limit))

    proofs = tuple(_timed(lambda name=name: attempt(name)) for name in named or THEOREMS)  # type: ignore[misc]
    others = {name: why_not_provable(name) for name in named or CLAIMS if name not in THEOREMS}
    return proofs[0] if isinstance(statement, str) else Proofs(proofs, others)


def _timed(attempt: Callable[[], Proof]) -> Proof:
    start = time.monotonic()
    proof = attempt()
    return replace(proof, seconds=round(time.monotonic() - start, 3))
