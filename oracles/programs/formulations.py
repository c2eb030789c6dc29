"""The integer programs, written from the auction's rules. docs/integer-programs.md states them in symbols."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import TypeAlias

from oracles.candidates import candidate_prices
from oracles.problem import Problem
from oracles.programs.linear import Program, Terms
from uniform_price import Outcome, Round, Strategy, clear, limits

# (lot, rank): "lot number `lot` is bid at the candidate price of this rank, or higher".
Cell: TypeAlias = tuple[int, int]

_WAY_OUT = "use a larger lot, a coarser tick or fewer rounds"


@dataclass(frozen=True)
class Account:
    """A row that limits a sum of costs: `shares` says how often each of `Formulation.costs` counts."""

    row: int
    shares: Terms
    limit: int


@dataclass(frozen=True)
class Formulation:
    """A program, and the binary variable of each cell: the cells that are on make up the strategy.

    A staircase also lists its `costs`, cell by cell: each round's loss of surplus, then any spending.
    """

    program: Program
    cells: dict[Cell, int]
    prices: list[Fraction]
    lot: int
    costs: list[Terms] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)

    def chosen(self, solution: list[float]) -> list[Cell]:
        return [cell for cell, variable in self.cells.items() if solution[variable] > 0.5]

    def strategy(self, solution: list[float]) -> Strategy:
        """Bid each lot at the highest price that a chosen cell gives it or a later lot."""
        pairs: list[Cell] = []
        for lot, rank in sorted(self.chosen(solution), reverse=True):
            if not pairs or rank > pairs[-1][1]:
                pairs.append((lot, rank))
        return Strategy.from_demands((self.prices[rank], lot * self.lot) for lot, rank in reversed(pairs))

    def start(self, strategy: Strategy) -> dict[int, float]:
        """The cells that a strategy turns on."""
        pairs = strategy.by_demand()
        return {
            variable: any(demand >= lot * self.lot and price >= self.prices[rank] for price, demand in pairs)
            for (lot, rank), variable in self.cells.items()
        }


def formulate(problem: Problem) -> Formulation:
    prices = candidate_prices(problem)
    lots = problem.lots
    rounds = len(problem.history.rounds)
    if problem.kind == "safe":
        terms = min(rounds + 1, lots // 3 + 1) * lots * (lots + 1) // 2
        limits.PROGRAM_TERMS.check(terms, "use a larger lot or fewer rounds")
        limits.LITERAL_STEPS.check(rounds * lots**2, "use a larger lot or fewer rounds")
        return _safe(problem, prices, lots)
    overlap = min(problem.window or 1, rounds)
    limits.PROGRAM_TERMS.check(10 * lots * len(prices) + rounds * (lots + len(prices) + overlap), _WAY_OUT)
    return _staircase(problem, prices, lots)


def _safe(problem: Problem, prices: list[Fraction], lots: int) -> Formulation:
    """Choose at most m pairs. A unit is won if a chosen pair both asks for it and outbids its rival."""
    values, rules = problem.values, problem.rules
    program = Program("safe")
    cells = {}
    for lot in range(1, lots + 1):
        # The worst auction for a pair gives it all that it asks for, at its own price.
        def unsafe(price: Fraction, units: int = lot * rules.lot) -> bool:
            worst = Outcome(units, price, values.total(units))
            return worst.surplus(rules) < 0 or worst.over_budget(rules)

        if (rank := bisect_left(prices, True, key=unsafe) - 1) >= 0:
            cells[lot, rank] = program.variable(f"pair_{lot * rules.lot}", integer=True)
    program.at_most(dict.fromkeys(cells.values(), 1), problem.pairs)
    # Units that the same pairs would win share one variable, whatever their round.
    worth: dict[tuple[int, ...], int] = defaultdict(int)
    for auction in problem.history.rounds:
        alone = {
            variable: min(lot * rules.lot, auction.units_left(*prices[rank].as_integer_ratio(), rules))
            for (lot, rank), variable in cells.items()
        }
        for fewer, units in pairwise(sorted({0, *alone.values()})):
            winners = tuple(pair for pair, won in alone.items() if won >= units)
            worth[winners] += auction.repeat * (values.scaled_total(units) - values.scaled_total(fewer))
    for number, (winners, gain) in enumerate(worth.items(), 1):
        wins = program.variable(f"wins_{number}")
        program.objective[wins] = Fraction(gain, values.denominator)
        program.at_most({wins: 1} | dict.fromkeys(winners, -1), 0)
    return Formulation(program, cells, prices, rules.lot)


@dataclass(frozen=True)
class _SupplyCurve:
    """The outcomes that one round can have, from least to most, each with the cell that brings it about.

    Our bids cross the competing ones at one point, so the cells that are on always form a prefix.
    """

    cells: list[Cell]
    outcomes: list[Outcome]

    @classmethod
    def of(cls, problem: Problem, auction: Round, prices: list[Fraction], lots: int) -> "_SupplyCurve":
        rules = problem.rules
        cells: list[Cell] = []
        outcomes = [Outcome(0, Fraction(0), Fraction(0))]
        lot = 1
        for rank, price in enumerate(prices):
            units_left = auction.units_left(*price.as_integer_ratio(), rules)
            for lot in range(lot, min(-(-units_left // rules.lot), lots) + 1):  # noqa: B020
                outcome = clear(problem.values, auction, Strategy([(price, lot * rules.lot)]), rules)
                if outcome != outcomes[-1]:
                    cells.append((lot, rank))
                    outcomes.append(outcome)
            if units_left > lots * rules.lot:
                break
        return cls(cells, outcomes)

    def reached(self, cell: Cell) -> int:
        """The index of the least outcome for a strategy that has this cell on."""
        return bisect_left(self.cells, True, key=lambda own: own[0] > cell[0] or own[1] > cell[1])


def _open_ranks(problem: Problem, curves: list[_SupplyCurve], ranks: int, lots: int) -> list[range]:
    """For each lot, the ranks worth a variable, decided exactly.

    Below them the lot wins in no round. Above them a constraint fails whatever else the strategy does.
    """
    rules, windows = problem.rules, problem.roi_windows()
    repeats = [auction.repeat for auction in problem.history.rounds]
    hopes = [
        list(accumulate((outcome.surplus(rules) for outcome in reversed(curve.outcomes)), max))[::-1]
        for curve in curves
    ]

    def hopeless(cell: Cell) -> bool:
        reached = [curve.reached(cell) for curve in curves]
        least = [curve.outcomes[index] for curve, index in zip(curves, reached, strict=True)]
        spent = sum(times * outcome.payment for times, outcome in zip(repeats, least, strict=True))
        return (
            any(outcome.over_budget(rules) for outcome in least)
            or (problem.total_budget is not None and spent > problem.total_budget)
            or any(sum(times * hopes[i][reached[i]] for i, times in held.items()) < 0 for held in windows)
        )

    lowest: dict[int, int] = {}
    for lot, rank in sorted((cell for curve in curves for cell in curve.cells), reverse=True):
        lowest[lot] = rank
    opened: list[range] = []
    for lot in range(1, lots + 1):
        ranks = bisect_left([(lot, rank) for rank in range(ranks)], True, key=hopeless)
        if lowest.get(lot, ranks) >= ranks:
            break
        opened.append(range(lowest[lot], ranks))
    return opened


def _staircase(problem: Problem, prices: list[Fraction], lots: int) -> Formulation:
    """Choose a staircase with at most m corners in the grid of lots and prices."""
    curves = [_SupplyCurve.of(problem, auction, prices, lots) for auction in problem.history.rounds]
    opened = _open_ranks(problem, curves, len(prices), lots)
    program = Program(problem.kind)
    cells = {
        (lot, rank): program.variable(f"bid_{lot}_{rank}", integer=True)
        for lot, ranks in enumerate(opened, 1)
        for rank in ranks
    }
    corners = []
    for (lot, rank), variable in cells.items():
        # A lot that is bid at all is bid at its lowest open rank or higher.
        later = max(rank, opened[lot].start) if lot < len(opened) else rank
        higher, after = cells.get((lot, rank + 1)), cells.get((lot + 1, later))
        for neighbour in (higher, cells.get((lot + 1, rank))):
            if neighbour is not None:
                program.at_most({neighbour: 1, variable: -1}, 0)
        corners.append(program.variable(f"corner_{lot}_{rank}"))
        corner = defaultdict(int, {variable: 1, corners[-1]: -1})
        for neighbour, sign in ((higher, -1), (after, -1), (cells.get((lot + 1, max(later, rank + 1))), 1)):
            if neighbour is not None:
                corner[neighbour] += sign
        program.at_most({term: sign for term, sign in corner.items() if sign}, 0)
    program.at_most(dict.fromkeys(corners, 1), problem.pairs)
    formulation = Formulation(program, cells, prices, problem.rules.lot)
    _add_accounts(problem, formulation, curves)
    return formulation


def _add_accounts(problem: Problem, formulation: Formulation, curves: list[_SupplyCurve]) -> None:
    """Value, payment and surplus: each is a sum of steps along the supply curves, so each is linear."""
    rules, program, costs = problem.rules, formulation.program, formulation.costs
    spending: dict[int, Fraction] = defaultdict(Fraction)
    losses: list[dict[int, Fraction]] = []
    for auction, curve in zip(problem.history.rounds, curves, strict=True):
        losses.append({})
        for cell, (before, after) in zip(curve.cells, pairwise(curve.outcomes), strict=True):
            if (variable := formulation.cells.get(cell)) is None:
                break
            if gain := auction.repeat * (after.value - before.value):
                program.objective[variable] = program.objective.get(variable, 0) + gain
            spending[variable] += auction.repeat * (after.payment - before.payment)
            losses[-1][variable] = before.surplus(rules) - after.surplus(rules)
    # Rows are in units of the largest margin, not of the prices, so that a solver sees even a cent on 10,000.
    margin = max((abs(loss) for own in losses for loss in own.values()), default=0) or Fraction(1)
    surpluses = []
    for number, own in enumerate(losses, 1):
        costs.append({variable: loss / margin for variable, loss in own.items()})
        totals = list(accumulate(costs[-1].values(), initial=0))
        surpluses.append(program.variable(f"surplus_{number}", -max(totals), -min(totals)))
        program.at_most({surpluses[-1]: 1, **costs[-1]}, 0)
    for held in problem.roi_windows():
        most = max(held.values(), default=1)
        shares = {index: Fraction(times, most) for index, times in held.items()}
        if shares:
            formulation.accounts.append(Account(len(program.rows), shares, 0))
            program.at_most({surpluses[index]: -share for index, share in shares.items()}, 0)
    if problem.total_budget and spending:
        formulation.accounts.append(Account(len(program.rows), {len(costs): 1}, 1))
        costs.append({variable: cost / problem.total_budget for variable, cost in spending.items()})
        program.at_most(costs[-1], 1)
