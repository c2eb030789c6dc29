"""Running the claims, and users' own conjectures."""

import math
from collections.abc import Callable, Iterable

from safebid.claims import own
from safebid.claims.harness import case_sources
from safebid.claims.harness.case import Case
from safebid.claims.harness.claim import Claim, statement_of
from safebid.claims.harness.findings import Finding
from safebid.claims.harness.lab import Broken, Lab, Stock
from safebid.claims.harness.verification import Verification
from safebid.claims.paper import adaptive, contexts, cumulative, model, offline, online, richness, ties
from uniform_price import InputError, Instance, Rules
from uniform_price.errors import quote, require_type
from uniform_price.exact import count, pair_count

CLAIMS = {
    found.id: found
    for module in (model, offline, online, richness, adaptive, cumulative, contexts, ties, own)
    for found in vars(module).values()
    if isinstance(found, Claim)
}


def verify(
    ids: str | Iterable[str] = (),
    *,
    seed: int = 0,
    thorough: bool = False,
    instance: Instance | None = None,
    pairs: int = 3,
    progress: Callable[[str], object] | None = None,
) -> Verification:
    """Check the claims named, or all of them. With an `instance`, check those that apply, up to `pairs`.

    `progress` is called with each id before its check starts.

    >>> verify("example").findings
    (<example holds after 4 cases>,)
    """
    chosen = list(dict.fromkeys([ids] if isinstance(ids, str) else ids)) or list(CLAIMS)
    for name in chosen:
        if name not in CLAIMS:
            raise InputError(f"claim: found {quote(name)}, expected one of {', '.join(CLAIMS)}")
    given = None if instance is None else _own_case(instance, pairs)
    stock = Stock(count(seed, "seed", least=0), thorough, given)
    findings, skipped = [], {}
    for name in chosen:
        if progress:
            progress(name)
        if instance and not CLAIMS[name].general:
            skipped[name] = "it is about instances of its own"
            continue
        try:
            findings.append(CLAIMS[name].run(stock))
        except InputError as error:
            skipped[name] = str(error)
    return Verification(tuple(findings), skipped, stock.seed, thorough, given._caption() if given else None)


def _own_case(instance: Instance, pairs: int) -> Case:
    require_type("instance", instance, Instance)
    if instance.values is None or not instance.history.rounds:
        raise InputError("instance: expected a valuation and at least one auction")
    instance.history.rules.demands(instance.values.units)
    return Case(instance.values, instance.history, pair_count(pairs))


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
    lab = Lab("conjecture", Stock(count(seed, "seed", least=0), thorough))
    most = math.inf if units is None else count(units, "units")
    larger = [
        case_sources.random_case(lab.rng, units=12, rounds=8) for _ in range(5_000 if thorough else 200)
    ]
    tried = (case.under(rules or Rules()) for case in lab.histories() + larger if case.values.units <= most)

    if units is not None:
        lab.note(f"Those of over {units:,} units are left out.")

    def check(case: Case) -> None:
        answer = conjecture(case)
        if answer is None:
            raise InputError("conjecture: it returned None, expected True or False")
        lab.require(answer, "the conjecture is false here")

    name = getattr(conjecture, "__name__", "")
    statement = statement_of(conjecture) or "Your conjecture."
    guess = Claim(
        name if name.isidentifier() else "conjecture", "your own", "exhaustive", statement, lambda _: None
    )
    try:
        lab.for_all(filter(_playable, tried), check)
    except Broken as broken:
        return guess.finding(lab, "refuted", str(broken))
    if not lab.cases:
        raise InputError(f"rules: found {rules}, which none of the instances can be played under")
    return guess.finding(lab, "holds", None)


def _playable(case: Case) -> bool:
    named = case.rules.ties != "index" or any(auction.bidders for auction in case.history.rounds)
    return named and case.rules.lot <= case.values.units
