"""How near a market of learners came to its equilibrium."""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from safebid.cli import output
from uniform_price.exact import approximate

if TYPE_CHECKING:
    from safebid.learners import Run


def print_buyers(markets: "list[list[Run]]") -> None:
    """Each buyer's value per round, as a mean over the markets played, beside its value in equilibrium."""
    rows = []
    for runs in zip(*markets, strict=True):
        known = [run.convergence for run in runs if run.convergence]
        if len(known) < len(runs):
            output.say("The theorem on equilibria does not cover this market, so no distance is shown.")
            return
        mean = sum((each.average_value for each in known), Fraction(0)) / len(known)
        buyer = replace(known[0], average_value=mean)
        [row] = buyer.rows()
        rows.append(row | {"average value": approximate(mean), "distance": approximate(buyer.distance)})
    filled = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    limits = " The limits hold while each regret is within its bound." if "at least" in filled else ""
    output.say(f"Value per round. You are buyer 1.{limits}")
    output.say()
    output.print_table({name: row[name] for name in filled} for row in rows)
