"""Edge weights straight from their definitions: the slow twins of the array DAGs."""

import math
from bisect import bisect_left
from collections import Counter
from fractions import Fraction
from itertools import accumulate

from uniform_price import Backtest, History, Round, Rules, Strategy, Valuation, backtest, limits


def edge_values(
    values: Valuation, history: History, rules: Rules, prices: dict[int, Fraction]
) -> dict[tuple[int, int], Fraction]:
    """weight(j → j') = Σ_t Σ_{j < k ≤ j'} v_k · [price(j') beats the k-th smallest top bid of round t]."""
    # Units that nothing in the instance tells apart are taken together: tonnes become lots.
    sizes = [size for auction in history.rounds for size in (auction.supply, *auction.quantities)]
    block = math.gcd(rules.lot, *sizes, *(units for _, units in values.steps))
    blocks = max(prices) // block
    work = blocks * 10 * (len(prices) + len(history.rounds))
    limits.LITERAL_STEPS.check(work, "use the fast method")
    scale = math.lcm(*(value.denominator for value, _ in values.steps))
    worth = [int(v * scale) * block for v, units in values.steps for _ in range(min(units // block, blocks))]
    worth += [0] * (blocks - len(worth))
    all_bids, faced = _bids_faced(history, rules, block, blocks)
    rivals = [sorted(tally) for tally in faced]
    beaten = [list(accumulate((faced[k][bid] for bid in bids), initial=0)) for k, bids in enumerate(rivals)]
    weight = {}
    for demand, price in prices.items():
        place, total = bisect_left(all_bids, (price, True)), 0
        for k in reversed(range(demand // block)):
            rounds_won = beaten[k][bisect_left(rivals[k], place)]
            total += worth[k] * rounds_won
            weight[k * block, demand] = Fraction(total, scale)
    return weight


def _bids_faced(
    history: History, rules: Rules, block: int, blocks: int
) -> tuple[list[tuple[Fraction, bool]], list[Counter[int]]]:
    """All competing bids in rising order, and how often each of our blocks of units faces each of them."""
    listed = [_rising_bids(auction, rules) for auction in history.rounds]
    all_bids = sorted({bid for steps in listed for bid, _ in steps})
    places = {bid: place for place, bid in enumerate(all_bids)}
    faced: list[Counter[int]] = [Counter() for _ in range(blocks)]
    for auction, steps in zip(history.rounds, listed, strict=True):
        placed = [(places[bid], quantity // block) for bid, quantity in steps]
        for tally, place in zip(faced, (place for place, size in placed for _ in range(size)), strict=False):
            tally[place] += auction.repeat
    return all_bids, faced


def _rising_bids(auction: Round, rules: Rules) -> list[tuple[tuple[Fraction, bool], int]]:
    """The top K competing bids from the lowest up, as ((price, whether it wins a tie), quantity)."""
    top = auction.top(auction.supply)
    floor = (rules.reserve, not rules.reserve)  # a reserve loses its ties, and the price 0 is no bid
    steps = [(floor, top.supply - sum(top.quantities))]
    for step, (price, quantity) in enumerate(top.bids):
        steps.append((max((price, rules.loses_tie(top.bidder_at(step))), floor), quantity))
    return sorted(steps)


def priced_edge(
    values: Valuation, history: History, rules: Rules, before: int, price: Fraction, demand: int
) -> tuple[Fraction, Fraction]:
    """The value and the payment on the edge from the demand `before` to the pair (price, demand).

    Each is what that pair adds to a bid for the earlier units at a price above all others.
    """
    highest = max([price, rules.reserve, *(auction.highest(1) for auction in history.rounds)])
    earlier = [(highest + 1, before)] if before else []

    def replay(bids: list[tuple[Fraction, int]]) -> Backtest:
        return backtest(values, history, Strategy(bids), rules.replace(tick=None))

    longer, shorter = replay([*earlier, (price, demand - before)]), replay(earlier)
    return longer.value - shorter.value, longer.payment - shorter.payment
