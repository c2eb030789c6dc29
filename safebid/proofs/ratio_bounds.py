"""Asking the solver whether any instance of a size has a ratio above a given one."""

from dataclasses import dataclass
from fractions import Fraction

from bounds.search.sketches import Space
from bounds.search.whole_lots import with_ties_won
from safebid.claims.harness.case import Case
from safebid.proofs.counterexamples import in_whole_numbers, with_repeats
from safebid.proofs.several_rounds import feasible_rival
from safebid.proofs.solver import Query
from safebid.proofs.terms import Real, Truth, all_of, times
from safebid.proofs.worlds import AllInstances, OneInstance, Size, provable_rules
from uniform_price import Instance
from uniform_price.formats import LAST_ACCEPTED
from uniform_price.support.deadline import Deadline

# Past this, for units³ × rounds², the solver has not been seen to prove even a loose bound in a minute.
_REACH = 40_000


@dataclass(frozen=True)
class RatioQuestion:
    """The safe optimum and a rival's value, over every instance of a size."""

    space: Space
    world: AllInstances
    given: Truth
    own: Real
    rival: Real

    @classmethod
    def of(cls, space: Space, pairs: int, rival: str, rival_pairs: int) -> "RatioQuestion | None":
        """None where the size is past the solver's reach, or there is a tick, which the model lacks."""
        if space.rules.tick or space.units**3 * space.rounds**2 > _REACH or space.rounds > 24:
            return None
        if space.rules.pricing != LAST_ACCEPTED or space.rules.reserve:
            return None
        size = Size(space.units, space.rounds, pairs)
        world = AllInstances(
            size, provable_rules(space.rules), values=space.values.expand() if space.values else None
        )
        given: Truth = True
        if rival == "feasible":
            given, value = feasible_rival(world, min(rival_pairs, space.units))
        else:
            world.rounds_in_any_order()
            value = world.safe(rival_pairs) if rival == "safe" else world.upper_bound()
        return cls(space, world, all_of([world.well_formed, given]), world.safe(pairs), value)

    def instance_above(self, ratio: Fraction, deadline: Deadline) -> Instance | None:
        """An instance in round numbers whose ratio is above this one, or None if there is none."""
        query = Query(all_of([self.given, self.rival > times(ratio, self.own)]), deadline)
        if (model := query.model()) is None:
            return None
        world, fixed = self.world, self.space.values
        found = OneInstance(
            query.rounded(model, world.names), world.size, world.rules, values=fixed and fixed.expand()
        )
        history = (
            found.history
            if world.rules == self.space.rules
            else with_ties_won(found.history, self.space.rules)
        )
        case = with_repeats(Case(found.values, history, 1))
        return case if fixed else in_whole_numbers(case, lambda _: True)
