"""A sequence of auctions, and the instance that it makes with a valuation."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING

from uniform_price import limits
from uniform_price.display import Row, Tabular
from uniform_price.errors import InputError, quote, require_choice, require_type
from uniform_price.exact import show
from uniform_price.round import Round
from uniform_price.rules import Rules
from uniform_price.valuation import Valuation

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from uniform_price.ranked import Book

ORIGINS = ("given", "reconstructed", "synthetic")


@dataclass(frozen=True, init=False, repr=False)
class History(Tabular):
    """Rounds in order of time.

    `rules` apply wherever a caller passes none. `origin` says whether the bids were given, reconstructed from
    statistics or synthetic, and `notes` are sentences for the user, such as what a reader left out.

    >>> History([Round([4, 2], supply=2, repeat=3), Round([5], supply=1)]).length
    4
    """

    rounds: tuple[Round, ...]
    rules: Rules
    origin: str
    notes: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        rounds: Iterable[Round],
        *,
        rules: Rules | None = None,
        origin: str = "given",
        notes: Iterable[str] = (),
    ) -> None:
        rounds = tuple(rounds)
        for position, auction in enumerate(rounds, 1):
            if not isinstance(auction, Round):
                raise InputError(f"rounds, item {position}: found {quote(auction)}, expected a Round")
        require_choice("origin", origin, ORIGINS)
        require_type("rules", rules or Rules(), Rules)
        vars(self).update(rounds=rounds, rules=rules or Rules(), origin=origin, notes=tuple(notes))

    @cached_property
    def length(self) -> int:
        """T, the number of auctions with repeats counted. It may be too large for `len`."""
        return sum(auction.repeat for auction in self.rounds)

    @cached_property
    def book(self) -> "Book":
        """All rounds as flat arrays, built once for any number of solves."""
        from uniform_price.ranked import Book

        return Book.of(self.rounds)

    def __getitem__(self, span: slice) -> "History":
        """Some of the rounds, such as `history[:200]`, under the same rules. A repeated round counts once."""
        if not isinstance(span, slice):
            raise TypeError("a History takes slices; single rounds are in history.rounds")
        return History(self.rounds[span], rules=self.rules, origin=self.origin)

    def rules_or(self, rules: Rules | None) -> Rules:
        """The rules given, or else the history's own."""
        rules = self.rules if rules is None else rules
        require_type("rules", rules, Rules)
        unnamed = [auction.bidders is None for auction in self.rounds if auction.numerators]
        if rules.ties == "index" and unnamed and all(unnamed):
            raise InputError(
                "ties: 'index' needs the bidder of each competing bid, and the history names none"
            )
        return rules

    def each(self) -> Iterator[Round]:
        """The auctions one at a time, with repeats written out."""
        limits.EXPANDED.check(self.length, "work with the repeat counts instead", "rounds")
        for auction in self.rounds:
            yield from repeat(auction.repeated(1), auction.repeat)

    def to_array(self) -> "NDArray[np.float64]":
        """The top competing bids as floats, one row per auction, highest first; NaN past a round's supply."""
        import numpy as np

        widest = max((auction.supply for auction in self.rounds), default=0)
        limits.EXPANDED.check(self.length * widest, "keep it as an instance file instead", "history")
        table = np.full((len(self.rounds), widest), np.nan)
        for row, auction in zip(table, self.rounds, strict=True):
            row[: auction.supply] = auction.expand()
        return np.repeat(table, [auction.repeat for auction in self.rounds], axis=0)

    def rows(self) -> Iterator[Row]:
        for position, auction in enumerate(self.rounds, 1):
            yield {
                "round": auction.label or position,
                "repeat": auction.repeat,
                "supply": auction.supply,
                "quantity bid": auction.above[-1],
                "clearing price": auction.clearing_price,
            }

    def _caption(self) -> str:
        return f"{show(self.length)} auctions" + ("" if self.origin == "given" else f", {self.origin} bids")

    def __repr__(self) -> str:
        return f"<History of {self._caption()}>"


@dataclass(frozen=True)
class Instance(Tabular):
    """A bidder and the auctions that it faces: what an instance file holds."""

    values: Valuation | None
    history: History

    def rows(self) -> Iterator[Row]:
        return self.history.rows()

    def _caption(self) -> str:
        return self.history._caption() + (f"; values {self.values}" if self.values else "")
