"""`hard` and `worst-case`: instances on which safe bids do badly."""

import shlex
from typing import TYPE_CHECKING, Annotated

import typer

from safebid.cli import options, output
from safebid.cli.options import Json, Pairs, Plot, Tables, option
from uniform_price import InputError
from uniform_price.exact import show
from uniform_price.support.display import counted
from uniform_price.support.files import PICTURES

if TYPE_CHECKING:
    from bounds import HardInstance, WorstCase

Out = Annotated[str | None, option("FILE", "Save the instance as .json or, if it is small, as .csv.")]


def _save(instance: "HardInstance | WorstCase", out: str | None) -> None:
    from safebid.markets import write_instance

    if out:
        write_instance(instance, out)
        output.note_csv_losses(instance, out)
        replay = (
            f" Replay it with: {instance.replay(shlex.quote(out))}" if out.lower().endswith(".json") else ""
        )
        output.note(f"Wrote {out}.{replay}")


def hard(
    kind: Annotated[
        str, typer.Argument(metavar="safety|pairs|both|one-pair", help="What the richer class gains.")
    ],
    pairs: Annotated[int, option("m", "The pairs of the safe bidder.")] = 1,
    rival_pairs: Annotated[int | None, option("m'", "The pairs of the richer class.")] = None,
    delta: Annotated[str, option("D", "How close to the limit to come, in (0, 1/2].")] = "1/10",
    base: Annotated[int | None, option("N", "The paper's N.  [default: the least allowed]")] = None,
    units: Annotated[int | None, option("M", "For one-pair: the number of units, by default 4.")] = None,
    out: Out = None,
    plot: Plot = None,
    plot_limit: Annotated[str | None, option("FILE", "Draw the ratio as δ falls.")] = None,
    json: Json = False,
) -> None:
    """Build and solve a hard instance: one of the paper's, or one-pair."""
    from bounds import hard_instance

    options.check_output(out, (".json", ".csv"))
    for picture in (plot, plot_limit):
        options.check_output(picture, PICTURES)
    if plot_limit and kind == "one-pair":
        raise InputError("--plot-limit: expected one of the paper's kinds, whose size grows as δ falls")
    built = hard_instance(kind, pairs, rival_pairs, delta=delta, base=base, units=units)
    _save(built, out)
    output.draw(plot, "plot_hard_instance", built)
    output.draw(plot_limit, "plot_tightness", kind, pairs, rival_pairs)
    if json:
        output.print_json(built.to_dict())
        return
    output.say(f"Hard instance '{kind}' with δ = {show(built.delta)} and N = {show(built.base)}")
    output.say()
    output.print_facts(
        {
            "units": built.values.units,
            "rounds": built.history.length,
            f"best {built.rival} value, m' = {built.rival_pairs}": built.solved.rival.value,
            f"best safe value, m = {pairs}": built.solved.own.value,
            "ratio": built.ratio,
            "limit": built.limit,
        }
    )


def worst_case(
    values: Annotated[str, option("V", options.VALUES_HELP)],
    pairs: Pairs = 1,
    lot: Annotated[int, option("L", "Everyone bids in multiples of L.")] = 1,
    solver: options.Solver = None,
    out: Out = None,
    plot: Plot = None,
    json: Json = False,
    *,
    tables: Tables,
) -> None:
    """Find the history on which your safe bids lose most."""
    import bounds

    options.check_output(out, (".json", ".csv"), values)
    options.check_output(plot, PICTURES)
    worst = bounds.worst_case(tables.valuation(values), pairs, lot=lot, solver=solver)
    _save(worst, out)
    output.draw(plot, "plot_worst_case", worst)
    if json:
        output.print_json(worst.to_dict())
        return
    output.say(f"Worst history for at most {counted(pairs, 'safe pair')}")
    output.say()
    if len(worst.history.rounds) <= 20:
        output.print_table(worst.rows())
        output.say()
    output.print_facts(
        {
            "per-round bound ÷ safe optimum": f"{float(worst.ratio):.6f}",
            f"no history{' in whole lots' if lot > 1 else ''} exceeds": f"{float(worst.bound):.6f}",
            "safe bids in the lottery that proves it": len(worst.certificate),
        }
    )
