"""The rounds of a shifted learner, with its windows or periods in deficit marked."""

from typing import TYPE_CHECKING

from safebid.cli import output
from uniform_price import Strategy
from uniform_price.exact import show
from uniform_price.support.display import Row

if TYPE_CHECKING:
    from safebid.learners import Run

LISTED_ROUNDS = 20


def print_rounds(run: "Run") -> None:
    """Every round of a short run. Of a longer one, those of its first deficit, if it has one."""
    from safebid.learners.games.windows import windows

    each, noun = list(windows(run)), "period" if run.learner.period else "window"
    first, last = 1, run.rounds
    if run.rounds > LISTED_ROUNDS:
        deficit = next((span for span in each if span.in_deficit), None)
        if deficit is None:
            return
        first, last = max(deficit.first, deficit.last - LISTED_ROUNDS + 1), deficit.last
        output.say(f"The first {noun} in deficit ends in round {show(last)}:")
    rows: list[Row] = []
    for span, step in zip(each[first - 1 : last], run.steps[first - 1 : last], strict=True):
        mark = f"← rounds {show(span.first)} to {show(span.last)} in deficit" if span.in_deficit else None
        rows.append(
            {"round": span.last, "bid": _bid_text(step.strategy), "units": step.outcome.units}
            | {"price": step.outcome.price, "surplus": span.surplus, f"{noun} total": span.total, "": mark}
        )
    output.print_table(rows)
    output.say()


def _bid_text(strategy: Strategy) -> str:
    return " ".join(f"{show(price)}x{quantity}" for price, quantity in strategy.bids) or "none"
