"""Trying a user's own conjecture."""

import math
from collections.abc import Callable

from safebid.claims.harness import case_sources
from safebid.claims.harness.case import Case
from safebid.claims.harness.cases import SharedCases
from safebid.claims.harness.check import Broken, Check
from safebid.claims.harness.claim import Claim, statement_of
from safebid.claims.harness.findings import Finding
from uniform_price import InputError, Rules
from uniform_price.errors import quote
from uniform_price.exact import count


def check_conjecture(
    conjecture: Callable[[Case], object],
    *,
    rules: Rules | None = None,
    units: int | None = 12,
    seed: int = 0,
    thorough: bool = False,
) -> Finding:
    """Try a function that says whether a statement is true of a `Case`, on the instances that the claims use.

    The finding is `refuted`, with a small `counterexample`, or `holds`, with the number of `cases` tried.
    Cases have at most `units` units. Pass None to include all the hard instances, up to 10^68 units.

    >>> check_conjecture(lambda case: case.feasible[1] == case.safe[1]).verdict
    'refuted'
    """
    if not callable(conjecture):
        raise InputError(f"conjecture: found {quote(conjecture)}, expected a function of a Case")
    check = Check("conjecture", SharedCases(count(seed, "seed", least=0), thorough))
    most = math.inf if units is None else count(units, "units")
    larger = [
        case_sources.random_case(check.rng, units=12, rounds=8) for _ in range(5_000 if thorough else 200)
    ]
    tried = (
        case.under(rules or Rules()) for case in check.cases.histories() + larger if case.values.units <= most
    )

    if units is not None:
        check.note(f"Those of over {units:,} units are left out.")

    def statement(case: Case) -> None:
        answer = conjecture(case)
        if answer is None:
            raise InputError("conjecture: it returned None, expected True or False")
        check.require(answer, "the conjecture is false here")

    name = getattr(conjecture, "__name__", "")
    wording = statement_of(conjecture) or "Your conjecture."
    guess = Claim(
        name if name.isidentifier() else "conjecture", "your own", "exhaustive", wording, lambda _: None
    )
    try:
        check.for_all(filter(_playable, tried), statement)
    except Broken as broken:
        return guess.finding(check, "refuted", str(broken))
    if not check.tried:
        raise InputError(f"rules: found {rules}, which none of the instances can be played under")
    return guess.finding(check, "holds", None)


def _playable(case: Case) -> bool:
    named = case.rules.ties != "index" or any(auction.bidders for auction in case.history.rounds)
    return named and case.rules.lot <= case.values.units
