"""The theorems about a market of safe buyers. A size of M units covers every supply up to M."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from safebid.claims.harness.claim import statement_of
from safebid.proofs.auction import Bid
from safebid.proofs.market import BUYERS, market_of
from safebid.proofs.terms import Truth, all_of, any_of, choose, equal, implies, times, total
from safebid.proofs.theorem import Body, Part, Theorem
from safebid.proofs.worlds import Size, World
from uniform_price import InputError, Rules

_A_LITTLE_LESS = Fraction(99, 100)


class MarketTheorem(Theorem):
    """A statement about buyers who maximise value, with ties to the one listed first."""

    def rules_for(self, asked: Rules) -> Rules:
        asked.require(self.id, cost_of_capital=False)
        if asked.ties != "win":
            raise InputError(
                f"ties: found {asked.ties!r}, but in {self.id} they go to the buyer listed first"
            )
        return asked

    def statement_for(self, rules: Rules) -> str:
        return f"{super().statement_for(rules)} The units of its size limit the supply and each valuation."


class WelfareTheorem(MarketTheorem):
    """One that needs each buyer's safe price to be its average value, up to a common factor."""

    def rules_for(self, asked: Rules) -> Rules:
        asked.require(self.id, reserve=False)
        if asked.budget is not None:
            raise InputError(f"budget: found one, but {self.id} covers only buyers without")
        return super().rules_for(asked)


def _theorem(units: int, part: str, kind: type[Theorem] = MarketTheorem) -> Callable[[Body], Theorem]:
    covered = f"{part} with up to {BUYERS} buyers"

    def make(body: Body) -> Theorem:
        name = body.__name__.replace("_", "-")
        return kind(name, statement_of(body), body, Size(units), Size(2), one_round=True, part=covered)

    return make


def _supplies(world: World) -> range:
    return range(1, world.units + 1)


def _but(bids: Sequence[Bid], buyer: int, bid: Bid) -> list[Bid]:
    return [*bids[:buyer], bid, *bids[buyer + 1 :]]


def _includes(won: Sequence[Truth], others: Sequence[Truth]) -> Truth:
    return all_of(map(implies, others, won))


@_theorem(3, "markets")
def equilibrium(world: World) -> Iterator[Part]:
    """Let buyer i have x*_i of the K highest safe prices. Its one pair is safe and wins that many units
    whatever safe bids the others make. Against their pairs, no safe bid wins it more."""
    market = market_of(world)
    bids = market.any_bids()
    safe = all_of(map(market.is_safe, range(BUYERS), bids))
    for supply in _supplies(world):
        shares, pairs = market.shares(supply), market.pairs(supply)
        for buyer, (share, pair) in enumerate(zip(shares, pairs, strict=True)):
            with_pair = market.won(_but(bids, buyer, pair), supply)[buyer]
            against_pairs = market.won(_but(pairs, buyer, bids[buyer]), supply)[buyer]
            holds = [
                market.is_safe(buyer, pair),
                _includes(with_pair, share),
                _includes(share, against_pairs),
            ]
            yield Part(safe, all_of(holds), _includes(against_pairs, share))


@_theorem(3, "pure equilibria")
def equilibrium_values(world: World) -> Iterator[Part]:
    """If all bid safely and none would gain by its one pair, each has the value of x*_i units. No safe bids
    win more units in all than those shares."""
    market = market_of(world)
    bids = market.any_bids()
    safe = all_of(map(market.is_safe, range(BUYERS), bids))
    for supply in _supplies(world):
        won, shares = market.won(bids, supply), market.shares(supply)
        sold, shared = (total(choose(unit, 1) for own in each for unit in own) for each in (won, shares))
        yield Part(safe, sold <= shared, sold >= shared)
        values, pairs = market.values(won), market.pairs(supply)
        stable = all_of(
            market.values(market.won(_but(bids, buyer, pair), supply))[buyer] <= values[buyer]
            for buyer, pair in enumerate(pairs)
        )
        same_bids = all_of(equal(bid[0], pair[0]) for bid, pair in zip(bids, pairs, strict=True))
        yield Part(all_of([safe, stable]), all_of(map(equal, values, market.values(shares))), same_bids)


@_theorem(3, "the upper bound", WelfareTheorem)
def anarchy(world: World) -> Iterator[Part]:
    """The K most valuable units are worth at most 2 − 1/K times as much as the units x*_i of all buyers."""
    market = market_of(world)
    for supply in _supplies(world):
        best = market.best_welfare(supply)
        most = times(2 - Fraction(1, supply), total(market.values(market.shares(supply))))
        yield Part(True, best <= most, best <= times(_A_LITTLE_LESS, most))


@_theorem(3, "markets")
def no_cycles(world: World) -> Iterator[Part]:
    """Whatever all bid, a buyer who changes its bid and wins more raises the K-th highest bid or its tie
    priority, or leaves both and raises the number of bids ahead of it."""
    market = market_of(world)
    bids, moved = market.any_bids(), market.any_bid("moved")
    for supply in _supplies(world):
        before, values = market.threshold(bids, supply), market.values(market.won(bids, supply))
        for buyer in range(BUYERS):
            changed = _but(bids, buyer, moved)
            after = market.threshold(changed, supply)
            gains = market.values(market.won(changed, supply))[buyer] > values[buyer]
            more_ahead = all_of([after.buyer <= before.buyer, after.ahead > before.ahead])
            at_one_price = all_of(
                [after.price >= before.price, any_of([after.buyer < before.buyer, more_ahead])]
            )
            rises = any_of([after.price > before.price, at_one_price])
            yield Part(gains, rises, after.price > before.price + 1)
