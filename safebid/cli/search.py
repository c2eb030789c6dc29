"""`search`: hard instances and distributions that the paper does not have."""

import shlex
from collections.abc import Callable
from typing import Annotated

from safebid.cli import options, output
from safebid.cli.options import Json, Pairs, Plot, RuleOptions, Seed, Tables, flag, option
from uniform_price import Rules
from uniform_price.exact import exact_text, show
from uniform_price.support.display import Tabular, counted
from uniform_price.support.files import PICTURES

Out = Annotated[str | None, option("FILE.json", "Save the result, to be replayed.")]
Latex = Annotated[bool, flag("--latex", "Print the table as LaTeX, in exact fractions.")]
TimeLimit = Annotated[float, option("SECONDS", "Stop here, with the best so far. So does Ctrl-C.")]


def ratio(
    *,
    units: Annotated[int | None, option("M", "The most units.  [default: 4]")] = None,
    rounds: Annotated[int | None, option("T", "The most rounds.  [default: as many as units]")] = None,
    pairs: Pairs = 1,
    rival: Annotated[str, option("feasible|safe|bound", "The class to lose against.")] = "feasible",
    rival_pairs: Annotated[int | None, option("m'", "Its pairs.  [default: m, or m + 1 if safe]")] = None,
    values: Annotated[str | None, option("V", "Fix the valuation. " + options.VALUES_HELP)] = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    jobs: Annotated[int, option("N", "Processes for the numerical search.")] = 1,
    out: Out = None,
    plot: Plot = None,
    latex: Latex = False,
    json: Json = False,
    rules: RuleOptions,
    tables: Tables,
) -> None:
    """Find the instance of a size on which safe bids lose most."""
    from safebid.markets import write_instance
    from safebid.markets.files.instance_file import instance_to_json
    from safebid.proofs import search_ratio

    options.check_output(out, (".json",), values)
    options.check_output(plot, PICTURES)
    with output.progress("Searching") as update:
        found = search_ratio(
            units,
            rounds,
            pairs,
            rival=rival,
            rival_pairs=rival_pairs,
            values=None if values is None else tables.valuation(values),
            rules=rules.over(Rules()),
            time_limit=time_limit,
            seed=seed,
            jobs=jobs,
            progress=lambda best: update(description=best._caption()),
        )
    if out:
        write_instance(found, out)
    output.draw(plot, "plot_found_instance", found)
    if found.stopped:
        output.note(f"The search stopped early, since {found.stopped}.")
    replay = out and found.replay(shlex.quote(out))
    if json:
        output.print_json(
            {**found.to_dict(), "instance": instance_to_json(found), "replay": replay}, found.history
        )
        return
    _print_table(f"Hardest instance found with {found.scope} (synthetic bids)", found, latex)
    own_bid = found.own.strategy or "nothing"
    rival_bid = f", bidding {found.richer.strategy}" if found.richer else ""
    output.print_facts(
        {
            f"best safe bid, m = {pairs}": f"{show(found.own.value)}, bidding {own_bid}",
            found.rival_name: f"{show(found.rival_value)}{rival_bid}",
            "ratio": "unbounded"
            if found.ratio is None
            else f"{float(found.ratio):.6f} = {exact_text(found.ratio)}",
            "no such instance exceeds": "nothing proved"
            if found.bound is None or found.gap is None
            else f"{show(found.bound)}, proved (gap {float(found.gap):.4f})",
            "replay": replay,
        }
    )


def regret(
    *,
    values: Annotated[str, option("V", options.VALUES_HELP)],
    pairs: Pairs = 1,
    rounds: Annotated[int, option("T", "The rounds that the learner plays.")] = 1_000,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    out: Out = None,
    plot: Plot = None,
    latex: Latex = False,
    json: Json = False,
    rules: RuleOptions,
    tables: Tables,
) -> None:
    """Find a distribution of rounds that forces regret on every learner."""
    from safebid.markets import write_instance
    from safebid.proofs import search_regret

    options.check_output(out, (".json",), values)
    options.check_output(plot, PICTURES)
    valuation = tables.valuation(values)
    found = search_regret(valuation, pairs, rounds, rules.over(Rules()), seed=seed, time_limit=time_limit)
    if out:
        write_instance(found, out)
    output.draw(plot, "plot_distribution", found)
    if not found.regret:
        output.note("Nothing was forced: one bid is best in every round that the search found.")
    replay = out and found.replay(shlex.quote(out))
    if json:
        output.print_json({**found.to_dict(), "replay": replay}, found.history)
        return
    _print_table(f"Each of {counted(rounds, 'round')} is drawn from these (synthetic bids)", found, latex)
    error = f"{found.error:.2g}, on fresh draws" if found.error else "none: every outcome was summed"
    forced = f"expected regret of any learner with {counted(pairs, 'safe pair')}, at least"
    forced += " (an estimate)" if found.error else ""
    # A regret of 0 is a bound in any case, and may come from draws that all agreed.
    shown_error = error if found.regret else None
    output.print_facts({forced: found.regret, "standard error": shown_error, "replay": replay})


def _print_table(title: str, table: Tabular, latex: bool) -> None:
    output.say(title)
    output.say()
    if latex:
        for line in table.to_latex().splitlines():
            output.say(line)
    else:
        output.print_table(table.rows())
    output.say()


STEPS: dict[str, Callable[..., None]] = {"ratio": ratio, "regret": regret}
