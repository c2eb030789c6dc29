"""Proving one theorem at one size, with the checks that keep a proof from being about nothing."""

from dataclasses import replace
from itertools import islice

from safebid.claims.harness.case import Case
from safebid.claims.harness.findings import Counterexample
from safebid.proofs.results import MISMATCH, Proof, why_stopped
from safebid.proofs.solver import Model, Query
from safebid.proofs.terms import all_of, negated
from safebid.proofs.theorem import Part, Theorem
from safebid.proofs.worlds import AllInstances, OneInstance, Size
from uniform_price import Rules
from uniform_price.support.deadline import Deadline, OutOfTime


def prove_theorem(theorem: Theorem, size: Size, rules: Rules, deadline: Deadline) -> Proof:
    """Proved means that every part is, that its hypotheses can be met, and that a stronger one is refuted."""
    if theorem.one_round:
        size = Size(size.units, 1, size.units)
    size.check(with_optima=not theorem.one_round)
    rounds = None if theorem.one_round else size.rounds
    proof = Proof(
        theorem.id,
        theorem.statement,
        "unknown",
        size.units,
        rounds,
        size.pairs,
        rules,
        erratum=theorem.erratum,
        part=theorem.part,
    )
    try:
        world = AllInstances(size, _modelled(theorem, rules), any_budget=theorem.any_budget)
        for number, part in enumerate(theorem.body(world)):
            false = all_of([world.well_formed, part.given, negated(part.then)])
            about = (
                f"{theorem.id}, part {number + 1}: unsat means proved for {proof.scope}.\n{theorem.statement}"
            )
            query = Query(false, deadline, about)
            proof = replace(proof, scripts=(*proof.scripts, query.script))
            if (model := query.model()) is not None:
                return _refuted(proof, theorem, number, query.rounded(model, world.names), world)
            if Query(all_of([world.well_formed, part.given]), deadline).model() is None:
                return replace(proof, reason=f"no instance meets the hypotheses of part {number + 1}")
        reason = _why_not_sharp(theorem, deadline)
    except (OutOfTime, MemoryError) as stopped:
        reason = why_stopped(stopped)
    return replace(proof, reason=reason) if reason else replace(proof, verdict="proved")


def _modelled(theorem: Theorem, rules: Rules) -> Rules:
    """Under index ties each competing bid may win or lose its tie, which covers the other two rules."""
    return rules.replace(ties="index", bidder=1) if theorem.any_ties else rules


def _replayed(theorem: Theorem, number: int, model: Model, world: AllInstances) -> tuple[OneInstance, Part]:
    """One part of a theorem on one instance, as the ordinary code sees it."""
    found = OneInstance(model, world.size, world.rules, any_budget=theorem.any_budget)
    return found, next(islice(theorem.body(found), number, None))


def _refuted(proof: Proof, theorem: Theorem, number: int, model: Model, world: AllInstances) -> Proof:
    found, part = _replayed(theorem, number, model, world)
    if not (found.well_formed and part.given and not part.then):
        return replace(proof, reason=MISMATCH)
    command, _, options = part.replay.partition(" ")
    case = Case(found.values, found.history, world.size.pairs)
    problem = Counterexample(
        case, "the statement is false here", command, f"--pairs {case.pairs} {options}".strip()
    )
    return replace(proof, verdict="refuted", problem=problem)


def _why_not_sharp(theorem: Theorem, deadline: Deadline) -> str | None:
    """Each part's stronger conclusion must fail on an instance, and the ordinary code must agree."""
    world = AllInstances(theorem.sharp_at, _modelled(theorem, Rules()), any_budget=theorem.any_budget)
    for number, part in enumerate(theorem.body(world)):
        if part.too_strong is True:
            continue
        model = Query(all_of([world.well_formed, part.given, negated(part.too_strong)]), deadline).model()
        if model is None:
            return "a stronger statement that is false was proved as well"
        _, replayed = _replayed(theorem, number, model, world)
        if not replayed.given or replayed.too_strong or not (replayed.then or theorem.erratum):
            return MISMATCH
    return None
