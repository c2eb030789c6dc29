"""The instances on which the richness bounds are tight: Section 5.4.1 and Appendix D."""

import math
from collections.abc import Iterator
from fractions import Fraction

from bounds import HardInstance, hard_instance
from safebid.claims.harness.case import Case
from safebid.claims.harness.check import Check
from safebid.claims.harness.findings import Chart
from uniform_price import Strategy, Valuation, backtest

_DELTAS = [Fraction(1, 2), Fraction(2, 7), Fraction(1, 10), Fraction(1, 30), Fraction(1, 100)]


def hard_instances(check: Check, kind: str, sizes: list[tuple[int, int]]) -> Iterator[HardInstance]:
    """The hard instances for each (m, m') and δ, as one informative case each."""
    larger = [(m, m if kind == "safety" else m + 7) for m in (6, 12)] if check.thorough else []
    for pairs, rivals in check.cases.built_in(sizes + larger):
        for delta in _DELTAS:
            hard = hard_instance(kind, pairs, rivals, delta=delta)
            check.consider(Case(hard.values, hard.history, rivals), f"solve --class {hard.rival}")
            check.require((hard.pairs, hard.rival_pairs, hard.delta) == (pairs, rivals, delta), "other sizes")
            yield hard
            check.informative(hard.ratio > 1)


def check_tightness(check: Check, kind: str, sizes: list[tuple[int, int]]) -> None:
    """Each hard instance must come within δ of the theorem's limit, by the bids that the lemmas name."""
    lines: dict[str, tuple[list[float], list[float]]] = {}
    for hard in hard_instances(check, kind, sizes):
        limit = Fraction(hard.rival_pairs, hard.pairs) * (1 if kind == "pairs" else 2)
        check.at_least("hard instance's ratio, against its limit − δ,", hard.ratio, limit - hard.delta)
        check.at_most("hard instance's ratio, against its limit,", hard.ratio, limit)
        check.equal("the limit reported", hard.limit, limit)
        _check_closed_forms(check, kind, hard)
        deltas, shares = lines.setdefault(f"m = {hard.pairs}, m' = {hard.rival_pairs}", ([], []))
        deltas.append(float(hard.delta))
        shares.append(float(hard.ratio / limit))
    if lines:
        check.note(f"The hard instances cover Lemmas {'D.3 and D.4' if kind == 'pairs' else 'D.1 and D.2'}.")
        check.chart = Chart("δ", "ratio ÷ its limit", dict(lines), ("log", "linear"))


def _check_closed_forms(check: Check, kind: str, hard: HardInstance) -> None:
    """Lemmas D.1 to D.4 as printed, with n for N. There are M = T = N^power units and rounds."""
    pairs, rivals, delta = hard.pairs, hard.rival_pairs, hard.delta
    if kind == "pairs":
        n, power = math.ceil(rivals / delta), rivals - 1
        later_pairs = [(n ** (j - 1), n ** (j - 1) - n ** (j - 2)) for j in range(2, rivals + 1)]
    else:
        n, power = 2 * math.ceil((1 if kind == "safety" else 2 * rivals) / delta), 2 * rivals - 1
        later_pairs = [(n ** (2 * j - 2), n ** (2 * j - 1) - n ** (2 * j - 3)) for j in range(2, rivals + 1)]
    size, v = n**power, 1 - (pairs * delta / power - Fraction(1, n)) / (1 - Fraction(1, n))
    built = (hard.base, hard.values, hard.history.length)
    check.require(built == (n, Valuation([(1, 1), (v, size - 1)]), size), "the instance is not the paper's")

    first_pair = (1, 1 if kind == "pairs" else n)
    richer_bid = Strategy([first_pair, *(((1 + (q - 1) * v) / q, units) for q, units in later_pairs)])
    richer_value = size + power * (size - size // n) * v
    replay = backtest(hard.values, hard.history, richer_bid)
    check.require(
        replay.safe if kind == "pairs" else not replay.violations, "the lemma's bid is outside its class"
    )
    for found in (replay.value, hard.solved.rival.value, hard.rival_value):
        check.equal("richer optimum against its closed form", found, richer_value)

    one_pair = Strategy([(1, 1)])
    replay = backtest(hard.values, hard.history, one_pair)
    for found in (replay.value, hard.solved.own.by_pairs[0].value, hard.one_pair_value):
        check.equal("one-pair optimum against its closed form", found, size)
    named = (hard.rival_strategy, hard.one_pair_strategy)
    check.require(named == (richer_bid, one_pair), "the instance names other bids than the lemmas do")
