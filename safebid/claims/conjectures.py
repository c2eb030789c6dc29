"""Trying a user's own conjecture."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from bounds.search.sketches import Sketch, Space
from safebid.claims.harness import case_sources
from safebid.claims.harness.case import Case
from safebid.claims.harness.cases import SharedCases
from safebid.claims.harness.check import Broken, Check
from safebid.claims.harness.claim import Claim, statement_of
from safebid.claims.harness.findings import Finding
from safebid.claims.near_misses import margin
from uniform_price import InputError, Instance, Rules
from uniform_price.errors import quote, require_type
from uniform_price.exact import count

_USUAL_UNITS, _LADDER_PAIRS = 12, 3
_CLIMBS, _MOVES = 3, 200


def check_conjecture(
    conjecture: Callable[[Case], object],
    *,
    rules: Rules | None = None,
    units: int | None = 12,
    seed: int = 0,
    thorough: bool = False,
) -> Finding:
    """Try a function that says whether a statement is true of a `Case`, and search for one where it is not.

    It tries the claims' instances and ladders like the paper's hard ones, and then climbs from the nearest
    misses. The finding is `refuted`, with a small `counterexample`, or `holds`, which is only evidence:
    `prove` can decide. Cases have at most `units` units. Pass None to include the hard instances, up to 10^68
    units.

    >>> check_conjecture(lambda case: case.feasible[1] == case.safe[1]).verdict
    'refuted'
    """
    if not callable(conjecture):
        raise InputError(f"conjecture: found {quote(conjecture)}, expected a function of a Case")
    rules = rules or Rules()
    require_type("rules", rules, Rules)
    check = Check("conjecture", SharedCases(count(seed, "seed", least=0), thorough))
    most = math.inf if units is None else count(units, "units")
    larger = [
        case_sources.random_case(check.rng, units=12, rounds=8) for _ in range(5_000 if thorough else 200)
    ]
    usual = (case.under(rules) for case in check.cases.histories() + larger if case.values.units <= most)
    if units is not None:
        check.note(f"Those of over {units:,} units are left out.")

    def statement(case: Case) -> None:
        check.require(truth_on(conjecture, case), "the conjecture is false here")

    def closeness(instance: Instance) -> float:
        assert instance.values is not None
        if not _playable(case := Case(instance.values, instance.history, _LADDER_PAIRS)):
            return 0.0
        check.for_all([case], statement)
        return 1 - margin(conjecture, case)

    name, wording = describe(conjecture)
    guess = Claim(name, "your own", "exhaustive", wording, lambda _: None)
    try:
        check.for_all(filter(_playable, usual), statement)
        check.note("Then ladders of rounds, and a numerical search from the nearest misses.")
        ladders = list(_ladders(units or _USUAL_UNITS, rules))
        ladders.sort(key=lambda start: -closeness(start[0].instance(start[1])))
        for space, sketch in ladders[:_CLIMBS]:
            space.climb(closeness, sketch, _MOVES * (20 if thorough else 1), check.rng)
    except Broken as broken:
        if small := check.counterexample(str(broken)):
            case = with_pairs_used(conjecture, small.case)
            check.consider(case, "ratio", cases=0)
        return guess.finding(check, "refuted", str(broken))
    if not check.tried:
        raise InputError(f"rules: found {rules}, which none of the instances can be played under")
    return guess.finding(check, "holds", None)


def describe(conjecture: Callable[[Case], object]) -> tuple[str, str]:
    """A conjecture's name and its statement, which is its docstring."""
    name = getattr(conjecture, "__name__", "")
    return name if name.isidentifier() else "conjecture", statement_of(conjecture) or "Your conjecture."


def truth_on(conjecture: Callable[[Case], object], case: Case) -> bool:
    """What a conjecture says of a case.

    An exception keeps its type, names the case, and holds it as `case`.
    """
    try:
        answer = conjecture(case)
    except Exception as error:
        named = f"the conjecture raised this on {case!r}"
        if len(error.args) == 1 and isinstance(error.args[0], str) and not isinstance(error, KeyError):
            error.args = (f"{error.args[0]}; {named}",)
        else:
            error.add_note(named)
        with suppress(AttributeError):
            error.case = case  # type: ignore[attr-defined]
        raise
    return as_truth(answer)


def as_truth(answer: object) -> bool:
    """A conjecture's answer. To Python several answers together are true, even if each of them is false."""
    if answer is None:
        raise InputError("conjecture: it returned None, expected True or False")
    listed = isinstance(answer, list | tuple | set) and any(isinstance(a, bool | np.bool_) for a in answer)
    if listed or isinstance(answer, Iterator):
        raise InputError(
            f"conjecture: it returned a {type(answer).__name__}, expected True or False; use all() or any()"
        )
    return bool(answer)


def with_pairs_used(conjecture: Callable[[Case], object], case: Case) -> Case:
    """A counterexample with as many pairs as the conjecture looks at, so that a replay shows them all."""
    truth_on(conjecture, case)
    wider = Case(case.values, case.history, max(case.pairs_asked))
    return case if truth_on(conjecture, wider) else wider


def _ladders(most: int, rules: Rules) -> Iterator[tuple[Space, Sketch]]:
    """Small ones first, so that a counterexample is small."""
    for units in sorted({*range(2, min(most, _USUAL_UNITS) + 1), most}):
        for rounds in (units, 60 * units):
            space = Space(units, rounds, rules)
            yield from ((space, sketch) for sketch in dict.fromkeys(space.ladders(_USUAL_UNITS)))


def _playable(case: Case) -> bool:
    named = case.rules.ties != "index" or any(auction.bidders for auction in case.history.rounds)
    return named and case.rules.lot <= case.values.units
