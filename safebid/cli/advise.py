"""`advise`: the bid for the next auction, and the evidence for it."""

import datetime as dt
from typing import TYPE_CHECKING

from safebid.cli import options, output, replays
from safebid.cli.needs import Date, Horizon, Needs, Sheet
from safebid.cli.options import Files, Json, Pairs, Plot, Reading, RuleOptions, Values
from uniform_price.exact import show
from uniform_price.support.display import Row, counted
from uniform_price.support.files import PICTURES

if TYPE_CHECKING:
    from safebid.bidding.outlook import Estimate
    from safebid.bidding.walk_forward import WalkForward
    from safebid.learners import Advice


def advise(
    *,
    files: Files = None,
    values: Values = None,
    pairs: Pairs = 4,
    date: Date = None,
    out: Sheet = None,
    plot: Plot = None,
    json: Json = False,
    needs: Needs,
    horizon: Horizon = None,
    rules: RuleOptions,
    reading: Reading,
) -> None:
    """Print the bid for the next auction, and how such advice would have done."""
    from safebid import learners

    options.check_output(plot, PICTURES)
    options.check_output(out, (".csv",), *files or (), values, needs.reference)
    worth, history = needs.problem(files, values, rules, reading)
    if date is None and reading.until and history.times:  # a look back must not use later reference prices
        date = str(max(history.times).date() + dt.timedelta(days=1))
    settings = needs.arguments(reading)
    with output.progress("Auctions", history.length) as update:
        advice = learners.advise(
            worth,
            history,
            pairs,
            date=date,
            horizon=horizon,
            progress=lambda done, total: update(completed=done, total=total),
            **settings,
        )
    for sentence in advice.notes:
        output.note(sentence)
    output.draw(plot, "plot_advice", advice)
    if out:
        advice.save(out)
        output.note(f"Wrote {out}.")
    if json:
        output.print_json(advice.to_dict(), history)
    else:
        _print_bid(advice)
        output.say()
        _print_record(advice.walk_forward, by_day=needs.margins is not None)
    output.warn(advice.warnings)


def _print_bid(advice: "Advice") -> None:
    days, expected = replays.days_covered(advice.history), advice.outlook
    until = f" up to {days[1]}" if days else ""
    output.say(f"Bid for the next auction, from {output.about(advice.history)}{until}")
    output.say()
    # A forecast is never certain, so rounding must not make it so.
    chances = ["over 99%" if p > 0.99 else "under 1%" if p < 0.01 else f"{p:.0%}" for p in expected.chances]
    paced = advice.walk_forward.totals is not None
    output.print_sheet(advice.strategy, advice.history.rules, {"chance to win": chances}, paced=paced)
    output.say()
    reference = advice.reference
    output.print_facts(
        {
            "values per auction": str(advice.values) if len(advice.values.steps) <= 10 else None,
            "reference price": reference and f"{show(reference[1])}, of {reference[0].date()}",
            "price to expect": _estimate(expected.price),
            "units to expect": _estimate(expected.units),
            "spend to expect": _estimate(expected.spend),
        }
    )
    output.say()
    output.say("These figures are per auction. The forecast gives each range a chance of at least 80%.")
    output.say("The bid keeps your RoI whatever the others bid.")
    if expected.spare_pairs:
        output.say(
            f"Spare pairs, which cover prices that the forecast does not expect: {expected.spare_pairs}."
        )


def _estimate(estimate: "Estimate") -> str:
    mean, low, high = (f"{each:,.0f}" if 1000 <= each < 1e15 else f"{each:.4g}" for each in estimate)
    return mean if mean == low == high else f"{mean}  ({low} to {high})"


def _print_record(record: "WalkForward", *, by_day: bool) -> None:
    auctions = counted(record.history.length, "auction")
    output.say(f"Walk forward over {auctions}: each bid uses only what was known before it")
    output.say()
    best = "best safe bid for each day's values" if by_day else "best fixed safe bid"
    compared = [
        (best + ("" if record.optimal else " found") + ", in hindsight", record.best_fixed, record.share),
        ("per-round bound, knowing every bid", record.bound, record.share_of_bound),
        ("pairs spread evenly, with no data", record.spread, record.share_of_spread),
    ]
    rows: list[Row] = [{"bidder": "following this advice", "value": output.money(record.value)}]
    rows += [
        {
            "bidder": name,
            "value": output.money(value),
            "advice ÷ it": None if share is None or not value else f"{share:.1%}",
        }
        for name, value, share in compared
        if value is not None
    ]
    output.print_table(rows, numbers=["value", "advice ÷ it"])
    output.say()
    totals = record.totals
    output.print_facts(
        {
            "units won": output.used(record.units, totals.units if totals else None),
            "payment": output.used(record.payment, totals.budget if totals else None),
            "RoI": output.totals(record.value, record.payment, record.history.rules)["RoI"],
            "auctions that break the RoI": record.violations,
        }
    )
