"""The options that `learn`, `advise` and `campaign` share: a grid, a reference price, margins and totals."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

from safebid.cli.options import Reading, RuleOptions, Tables, option
from uniform_price import History, InputError, Valuation
from uniform_price.exact import count

if TYPE_CHECKING:
    from safebid.bidding.reference import Reference
    from safebid.learners import Margins

ReferenceFile = Annotated[
    str | None, option("FILE", "Prices by date from another market, such as a future's.")
]
MarginsText = Annotated[
    str | None, option("V", "In place of --values: values per auction over the reference, as 5x500,-2x1000.")
]
Date = Annotated[
    str | None,
    option("DATE", "When the auction is held, as 2023-01-31.  [default: after all the data]", "--date"),
]
Horizon = Annotated[int | None, option("T", "The number of auctions that the totals are for.")]
Sheet = Annotated[str | None, option("FILE.csv", "Save the bid sheet.")]

# With margins, a history is read with these values, so that it neither asks for some nor offers its example.
STAND_IN_VALUES = "1"


@dataclass(frozen=True)
class Needs:
    margins: MarginsText = None
    reference: ReferenceFile = None
    precision: Annotated[
        str | None, option("E", "The share of a bid's value that a grid of demands may give up, as 0.01.")
    ] = None
    total_units: Annotated[str | None, option("U", "The most units to win over all auctions together.")] = (
        None
    )
    total_budget: Annotated[str | None, option("B", "The most to pay over all auctions together.")] = None

    def totals(self) -> dict[str, Any]:
        """Those that were given, as keyword arguments."""
        units = None if self.total_units is None else count(self.total_units, "--total-units", least=0)
        given = {"total_units": units, "total_budget": self.total_budget}
        return {name: total for name, total in given.items() if total is not None}

    def arguments(self, reading: Reading) -> dict[str, Any]:
        """The keyword arguments of `advise` and `Campaign.start`."""
        return {
            "precision": self.precision,
            "reference": read_reference(self.reference, reading),
            **self.totals(),
        }

    def without_history(self, reading: Reading) -> Reading:
        """The reading options that only a history could use: those for times may be the reference's."""
        return replace(reading, date_order=None, timezone=None) if self.reference else reading

    def problem(
        self, files: list[str] | None, values: str | None, rules: RuleOptions, reading: Reading
    ) -> "tuple[Valuation | Margins, History]":
        """The values or margins, and the history."""
        if self.margins is None:
            return reading.problem(files, values, rules)
        worth = read_worth(values, self.margins, reading)
        return worth, reading.instance(files, STAND_IN_VALUES, rules).history


def read_worth(values: str | None, margins: str | None, reading: Tables) -> "Valuation | Margins":
    """What `--values` or `--margins` says."""
    from safebid.learners import Margins

    if values is not None and margins is not None:
        raise InputError("--values and --margins: found both, expected one of them")
    if margins is not None:
        return Margins(margins)
    if values is None:
        raise InputError(
            "--values: found none, expected values per auction such as 95x50000,88x100000, or a file"
        )
    return reading.valuation(values)


def read_reference(file: str | None, reading: Reading) -> "Reference | None":
    from safebid.bidding.reference import Reference

    if file is None:
        return None
    return Reference(reading.prices(file))
