"""The auction and its optima by sorting all bids. It shares no code with the library."""

from fractions import Fraction
from itertools import combinations


def cleared(values, auction, bids, rules):
    """(units, value, payment, price) for a list with one price for each unit."""
    queue = [(price, 1, True) for price in bids if price]
    for step, (price, quantity) in enumerate(auction.bids):
        rival = auction.bidders[step] if auction.bidders else None
        first = rules.ties == "lose" or (rules.ties == "index" and rival is not None and rival < rules.bidder)
        queue += [(price, 2 if first else 0, False)] * quantity
    queue += [(rules.reserve, -1, False)] * (auction.supply + 1)
    queue.sort(reverse=True)
    won = [price for price, _, ours in queue[: auction.supply] if ours]
    price = queue[auction.supply - (rules.pricing != "first-rejected")][0]
    payment = sum(won) if rules.pricing == "pay-as-bid" else price * len(won)
    return len(won), sum(values.expand()[: len(won)]), payment, price


def bearable(value, payment, rules):
    return (1 + rules.roi) * payment <= value and (rules.budget is None or payment <= rules.budget)


def is_safe(values, bids, rules):
    worth, live = values.expand(), [price for price in bids if price >= rules.reserve]
    return all(
        bearable(sum(worth[:x]), sum(live[:x]) if rules.pricing == "pay-as-bid" else x * live[x - 1], rules)
        for x in range(1, len(live) + 1)
    )


def every_bid(values, pairs, rules, prices):
    demands = range(rules.lot, values.units + rules.lot, rules.lot)
    for size in range(1, pairs + 1):
        for ends in combinations(demands, size):
            for falling in combinations(sorted(prices, reverse=True), size):
                steps = zip(falling, (0, *ends), ends, strict=False)
                yield [price for price, start, end in steps for _ in range(end - start)]


def prices_to_try(history, rules):
    """Every tick or, without one, each competing price and one very slightly above it."""
    if rules.tick:
        return [ticks * rules.tick for ticks in range(1, int(7 / rules.tick) + 2)]
    rivals = {rules.reserve, *(price for auction in history.rounds for price, _ in auction.bids)}
    return {price + above for price in rivals for above in (0, Fraction(1, 10**15))} - {0}


def optima(values, history, pairs, rules, total_units=None, total_budget=None):
    """The greatest utility of a safe, a feasible and a cumulative bid, and of a safe one within totals."""
    best = dict.fromkeys(("safe", "feasible", "cumulative", "totals"), Fraction(0))
    for bids in every_bid(values, pairs, rules, prices_to_try(history, rules)):
        results = [cleared(values, auction, bids, rules) for auction in history.rounds]
        units, value, payment = (
            sum(repeat * result[at] for repeat, result in zip(history.repeats, results, strict=True))
            for at in range(3)
        )
        safe, affordable = is_safe(values, bids, rules), total_budget is None or payment <= total_budget
        within_budgets = affordable and all(paid <= (rules.budget or paid) for _, _, paid, _ in results)
        inside = {
            "safe": safe,
            "feasible": all(bearable(won, paid, rules) for _, won, paid, _ in results),
            "cumulative": within_budgets and (1 + rules.roi) * payment <= value,
            "totals": safe and affordable and (total_units is None or units <= total_units),
        }
        for kind in filter(inside.get, inside):
            best[kind] = max(best[kind], value - rules.cost_of_capital * payment)
    return best
