"""Tasks for the grid, the bandits, the Tracker and campaigns."""

import os
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

import safebid as sb
from benchmarks.tasks import Work, reports
from safebid.bidding.ledger_file import write_ledger
from safebid.learner_names import LEARNERS

EUA_VALUES, POWER_VALUES = "95x50000,88x100000,75x150000", "30x10000,15x20000,8x40000,4x80000"

BILLIONS = {
    "3 steps": sb.Valuation("95x500000000,88x1000000000,75x1500000000"),
    "1,000 steps": sb.Valuation([(100 - Fraction(step, 40), 3_000_000) for step in range(1_000)]),
    "no flat start": sb.Valuation("99x1,95x500000000,88x1000000000,75x1499999999"),
}


def grid_rounds(shape: str | None, tick: str | None = "0.01") -> Work:
    """Twenty rounds of AdaHedge with three billion single units at ε = 0.01, or else with 300 lots."""
    values = BILLIONS[shape] if shape else sb.example_valuation()
    rules, precision = (sb.Rules(tick=tick), "0.01") if shape else (sb.Rules(tick=tick, lot=500), None)
    scale = values.units // sb.example_valuation().units
    auctions = [
        sb.Round([(price, units * scale) for price, units in auction.bids], auction.supply * scale)
        for auction in sb.synthetic_market(auctions=20)
    ]

    def work() -> str:
        learner = sb.AdaHedge(values, 4, rules, seed=0, precision=precision)
        sb.simulate(learner, sb.History(auctions), record=False)
        return f"{learner.nodes.size:,} nodes"

    return work


def learner_rounds(name: str, lots: int, pairs: int) -> Work:
    """The 334 synthetic auctions, for a bidder with this many lots."""
    values, market = sb.example_valuation(), sb.synthetic_market()
    rules = market.rules.replace(lot=values.units // lots)
    return lambda: sb.simulate(LEARNERS[name](values, pairs, rules, seed=0), market, record=False).rounds


def long_share(name: str, pairs: int) -> Work:
    """10,000 independent rounds with ten units. Ten uniform competing bids let demand move the price."""
    rng = np.random.default_rng(0)
    values = np.sort(rng.integers(1, 1000, 10))[::-1].tolist()
    history = sb.History(rng.integers(1, 1000, (10_000, 10)))

    def work() -> str:
        share = sb.simulate(LEARNERS[name](values, pairs, seed=0), history, record=False).share
        return f"{share:.3f} of the best fixed bid, synthetic bids"

    return work


def tracker_share(market: str, pairs: int) -> Work:
    """From clearing prices alone, on the user's copies of the data, or else on synthetic auctions."""
    if market == "JEPX":
        folder = os.environ.get("SAFEBID_JEPX_DIR")
        files = sorted(Path(folder).glob("spot_bid_curves_202406*")) if folder else []
        values, history = POWER_VALUES, sb.read_history(*files) if files else sb.synthetic_curves()
    else:
        values, history = EUA_VALUES, sb.read_history(*reports()) if reports() else sb.synthetic_market()
    if market == "shuffled EEX":
        history = history.select(random.Random(0).sample(range(len(history)), len(history)))

    def work() -> str:
        share = sb.simulate(sb.Tracker(values, pairs), history, record=False).share
        return f"{share:.3f} of the best fixed bid, {history.origin} bids"

    return work


def campaign_next(entries: int) -> Work:
    """A new bid and its withdrawal, with the reading and writing of a ledger of synthetic results."""
    campaign = sb.Campaign.start("campaign.json", EUA_VALUES, 4, sb.Rules(tick="0.01", lot=500))
    bid, ledger = campaign.next(), campaign.status()
    assert ledger.open_bid is not None
    cents = 8500 + 500 * np.sin(np.arange(entries) / 30) + np.random.default_rng(0).normal(0, 100, entries)
    results = (
        replace(ledger.open_bid, price=price, units=sum(units for own, units in bid.bids if own >= price))
        for price in (Fraction(int(each), 100) for each in cents)
    )
    write_ledger(ledger.with_entries(*results), campaign.path)
    return lambda: (campaign.next(), campaign.skip())
