"""`campaign`: bidding for real, one auction at a time."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from safebid.cli import options, output
from safebid.cli.options import Json, Pairs, Reading, RuleOptions, Values, option
from uniform_price import History, InputError, Round, Rules
from uniform_price.exact import count

if TYPE_CHECKING:
    from safebid.learners import Campaign
    from safebid.learners.campaigns.ledger import Ledger

File = Annotated[str, typer.Argument(metavar="FILE", help="The campaign file.")]
Label = Annotated[str | None, option("TEXT", "A name or date for the auction.")]

_LISTED_ENTRIES = 10


def _open(file: str) -> "Campaign":
    from safebid.learners import Campaign

    return Campaign(file)


def _show(ledger: "Ledger", json: bool, headline: str) -> None:
    if json:
        output.print_json(ledger.to_dict(), ledger.past)
        return
    output.say(headline)
    output.say()
    if ledger.entries:
        output.print_table(list(ledger.rows())[-_LISTED_ENTRIES:])
        output.say()
    facts = {"auctions recorded": ledger.rounds, "units won": ledger.units}
    pending = {"awaiting a result": None if ledger.pending is None else str(ledger.pending) or "no bid"}
    output.print_facts(facts | output.totals(ledger.value, ledger.payment, ledger.rules) | pending)


def start(
    *,
    file: File,
    files: Annotated[list[str] | None, typer.Argument(metavar="HISTORY", help="Past auctions.")] = None,
    values: Values = None,
    pairs: Pairs = 4,
    json: Json = False,
    rules: RuleOptions,
    reading: Reading,
) -> None:
    """Create a campaign, which may learn from past auctions."""
    from safebid.learners import Campaign

    if files:
        valuation, past = reading.problem(files, values, rules)
    elif values is None:
        raise InputError("--values: found none, expected such as 95x50000,88x100000, or a file")
    else:
        reading.refuse_unused()
        valuation, past = reading.valuation(values), History([], rules=rules.over(Rules()))
        output.hold("With no past auctions the first bids are drawn at random. All of them are safe.")
    ledger = Campaign.start(file, valuation, pairs, past=past, seed=reading.seed).status()
    if json:
        output.print_json(ledger.to_dict(), past)
    else:
        output.say(
            f"Started {file}, with {output.about(past)} to learn from. Next: safebid campaign next {file}"
        )


def next_bid(file: File, json: Json = False) -> None:
    """Print the bid for the coming auction: the same one until it is recorded."""
    campaign = _open(file)
    strategy, ledger = campaign.next(), campaign.status()
    if ledger.past.origin != "given":
        output.note(f"The bid draws on {output.about(ledger.past)}.")
    if json:
        output.print_json({**strategy.to_dict(), "round": len(ledger.entries) + 1}, ledger.past)
        return
    output.say(f"Bid for auction {len(ledger.entries) + 1}")
    output.say()
    output.print_sheet(strategy, ledger.rules)


def record(
    file: File,
    units: Annotated[str | None, option("N", "The units that you won.")] = None,
    price: Annotated[str | None, option("P", "The clearing price.")] = None,
    bids: Annotated[str | None, option("BIDS", "The others' bids, as 90x500,85x1000 or a bid table.")] = None,
    supply: Annotated[int | None, option("K", "The units sold in the auction.")] = None,
    decimal: Annotated[str | None, option("point|comma", "The decimal mark of the bid table.")] = None,
    label: Label = None,
    json: Json = False,
) -> None:
    """Enter the result: your units and the clearing price, or the others' bids."""
    auction = None if bids is None else _auction(bids, supply, decimal)
    won = None if units is None else count(units, "--units", least=0)
    label = label or (auction.label if auction else None)
    _show(_open(file).record(won, price, supply=supply, auction=auction, label=label), json, "Recorded.")


def _auction(bids: str, supply: int | None, decimal: str | None) -> Round:
    from safebid.markets import read_history

    if not options.names_file(bids):
        if supply is None:
            raise InputError("--supply: found none, expected the units sold along with --bids")
        return Round(bids, supply)
    history = read_history(bids, supply=supply, decimal=decimal)
    if history.length != 1 or history.origin == "reconstructed":
        raise InputError(f"{bids}: found {output.about(history)}, expected the real bids of just one")
    return history.rounds[0]


def skip(file: File, label: Label = None, json: Json = False) -> None:
    """Withdraw the pending bid, because its auction was cancelled."""
    _show(_open(file).skip(label), json, "Skipped.")


def undo(file: File, json: Json = False) -> None:
    """Take back the last entry. Its bid is pending again."""
    _show(_open(file).undo(), json, "Undone.")


def status(file: File, json: Json = False) -> None:
    """Show value, spend and RoI so far."""
    ledger = _open(file).status()
    _show(ledger, json, f"Campaign for the values {ledger.values}, with at most {ledger.pairs} pairs")


STEPS: dict[str, Callable[..., None]] = {
    "start": start,
    "next": next_bid,
    "record": record,
    "skip": skip,
    "undo": undo,
    "status": status,
}
