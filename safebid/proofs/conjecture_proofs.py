"""Proving a user's conjecture for every case of a size, or finding a case on which it is false."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from bounds import random_instance
from safebid.claims.conjectures import as_truth, describe, truth_on, with_pairs_used
from safebid.claims.harness.case import Case, shrink
from safebid.claims.harness.findings import Counterexample
from safebid.proofs.any_case import AnyCase
from safebid.proofs.counterexamples import in_whole_numbers, with_repeats
from safebid.proofs.results import Proof
from safebid.proofs.smtlib import script
from safebid.proofs.solver import Model, Query
from safebid.proofs.terms import Truth, all_of, any_of
from safebid.proofs.unknowns import Branch, Explorer, Unsupported
from safebid.proofs.worlds import AllInstances, OneInstance, Size
from uniform_price import InputError, Rules
from uniform_price.errors import quote
from uniform_price.support.deadline import Deadline, OutOfTime

USUAL_SIZE = Size(3, 3, 2)

_SPOT_CHECKS = 100


def prove_conjecture(
    conjecture: Callable[[Case], object], size: Size, rules: Rules, deadline: Deadline
) -> Proof:
    """Run the function on unknowns, and ask the solver for a case on which it is false or raises."""
    size.check(with_optima=True)
    world, explorer = AllInstances(size, rules), Explorer()
    world.rounds_in_any_order()
    any_case = AnyCase(world, explorer)
    branches = list(explorer.branches(lambda: as_truth(conjecture(any_case))))  # type: ignore[arg-type]

    def reaches(chosen: list[Branch]) -> Truth:
        return all_of(
            [world.well_formed, any_case.counts_fit, any_of(all_of(each.assumed) for each in chosen)]
        )

    name, statement = describe(conjecture)
    undecided = Proof(name, statement, "unknown", size.units, size.rounds, size.pairs, rules)
    not_true = reaches([branch for branch in branches if branch.answer is not True])
    undecided = replace(
        undecided, scripts=(script(not_true, f"{name}: unsat means proved for {undecided.scope}."),)
    )
    try:
        for raised in (branch for branch in branches if isinstance(branch.answer, Exception)):
            if (model := _round_model(reaches([raised]), world, deadline)) is not None:
                _raise_on(conjecture, _case(model, size, rules))
                raise Unsupported(
                    f"conjecture: it raised {quote(raised.answer)} on unknowns, though not on a real case; "
                    "use only its optima and plain arithmetic, or use check_conjecture"
                )
        model = _round_model(not_true, world, deadline)
    except OutOfTime:
        return replace(undecided, reason="the time limit was reached")
    cases = _spot_checks(size, rules) if model is None else [_case(model, size, rules)]
    if false_on := next((case for case in cases if not truth_on(conjecture, case)), None):
        small = _made_small(false_on, lambda case: not truth_on(conjecture, case))
        small = with_pairs_used(conjecture, small)
        problem = Counterexample(small, "the conjecture is false here", "ratio", f"--pairs {small.pairs}")
        return replace(undecided, verdict="refuted", problem=problem)
    if model is not None:
        reason = "it is false in exact arithmetic, but its floats round the difference away; write Fractions"
        return replace(undecided, reason=reason)
    return replace(undecided, verdict="proved")


def _raise_on(conjecture: Callable[[Case], object], case: Case) -> None:
    """Let the conjecture raise on a real case what it raised on unknowns."""
    try:
        truth_on(conjecture, case)
    except ZeroDivisionError as error:
        raise InputError(
            f"conjecture: it divides by zero on {case!r}; multiply out, as in a <= 2 * b, "
            "or guard it, as in b == 0 or a / b <= 2"
        ) from error


def _round_model(formula: Truth, world: AllInstances, deadline: Deadline) -> Model | None:
    query = Query(formula, deadline)
    model = query.model()
    return None if model is None else query.rounded(model, world.names)


def _case(model: Model, size: Size, rules: Rules) -> Case:
    found = OneInstance(model, size, rules)
    return Case(found.values, found.history[: int(model.get("rounds", 1))], int(model.get("pairs", 1)))


def _spot_checks(size: Size, rules: Rules) -> list[Case]:
    """Real cases for a proved conjecture, in case it tells them from unknowns, as `isinstance` can."""
    rng, cases = Random(0), []
    for seed in range(_SPOT_CHECKS):
        units, rounds, pairs = (rng.randint(1, most) for most in (size.units, size.rounds, size.pairs))
        drawn = random_instance(units, rounds, rules=rules, seed=seed)
        assert drawn.values is not None
        cases.append(Case(drawn.values, drawn.history, pairs))
    return cases


def _made_small(case: Case, is_false: Callable[[Case], bool]) -> Case:
    def still_false(other: Case) -> bool:
        try:
            return is_false(other)
        except Exception:  # a case that it cannot judge is no counterexample
            return False

    small = in_whole_numbers(shrink(case, still_false), still_false)
    return merged if still_false(merged := with_repeats(small)) else small
