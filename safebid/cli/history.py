"""`backtest` and `convert`: what is in a history."""

from typing import Annotated

import uniform_price
from safebid.cli import options, output
from safebid.cli.options import Files, Json, Plot, Reading, RuleOptions, Values, option
from uniform_price import Strategy
from uniform_price.exact import show
from uniform_price.files import PICTURES

_LISTED_ROUNDS = 20


def backtest(
    *,
    files: Files = None,
    values: Values = None,
    bids: Annotated[str, option("5x2,3x3", "Your bid, as price x quantity, highest first.")],
    out: Annotated[str | None, option("FILE.csv", "Save the outcome of every round.")] = None,
    plot: Plot = None,
    json: Json = False,
    rules: RuleOptions,
    reading: Reading,
) -> None:
    """Replay a bid over a history, and say whether it is safe."""
    from safebid.markets.files.writers import write_rows

    options.check_output(plot, PICTURES)
    options.check_output(out, (".csv",), *files or (), values)
    strategy = Strategy(bids)
    valuation, history = reading.problem(files, values, rules)
    replay = uniform_price.backtest(valuation, history, strategy)
    output.draw(plot, "plot_bids", valuation, strategy, history)
    if out:
        write_rows(replay.rows(), out)
        output.note(f"Wrote {out}.")
    if json:
        output.print_json(replay.to_dict(), history)
        return
    output.say(f"The bid {strategy} over {output.about(history)}")
    output.say()
    if len(history.rounds) <= _LISTED_ROUNDS:
        output.print_table(replay.rows())
        output.say()
    witness = uniform_price.breaking_round(valuation, strategy, history.rules)
    output.print_facts(
        output.totals(replay.value, replay.payment, history.rules)
        | {
            "units won": replay.units,
            "auctions that break the RoI": replay.violations,
            "auctions over budget": replay.over_budget if history.rules.budget else None,
            "safe": f"{'yes' if replay.safe else 'no'} ({replay.classification})",
            "it breaks when": witness
            and f"{show(witness.supply)} units are sold and the others bid only "
            f"{show(witness.bids[0][0])} for {show(witness.bids[0][1])}",
        }
    )


def convert(
    *,
    files: Files = None,
    out: Annotated[str, option("FILE", "An instance file (.json) or a bid table (.csv).")],
    values: Values = None,
    json: Json = False,
    rules: RuleOptions,
    reading: Reading,
) -> None:
    """Save a history as an instance file or a bid table."""
    from safebid.markets import write_instance

    options.check_output(out, (".json", ".csv"), *files or (), values)
    instance = reading.instance(files, values, rules)
    write_instance(instance, out)
    output.note_csv_losses(instance, out)
    if json:
        output.print_json({"rounds": instance.history.length, "file": out}, instance.history)
    else:
        output.say(f"Wrote {output.about(instance.history)} to {out}.")
