"""A history from a table with one row per competing bid."""

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar

import numpy as np

from safebid.markets.files.grouping import Grouping, group_rows
from safebid.markets.tables.amounts import Numbers
from safebid.markets.tables.columns import Column, Indices, Table, as_text
from safebid.markets.tables.labels import unguarded
from safebid.markets.tables.options import Reading, listed, located
from uniform_price import History, InputError, Round, Rules
from uniform_price.errors import quote
from uniform_price.exact import common_denominator, show
from uniform_price.history import ORIGINS

Item = TypeVar("Item")

_SHARED_DENOMINATOR = 10**60


def bid_history(table: Table, reading: Reading) -> History:
    """The rounds of a bid table, in order of time."""
    numbers = Numbers(table, ["price", "tick"], ["quantity", "supply", "lot"], reading)
    grouping = group_rows(table, reading)
    order = np.argsort(grouping.rounds, kind="stable")
    edges = [0, *np.cumsum(np.bincount(grouping.rounds)).tolist()]

    def by_row(name: str, distinct: Sequence[Item]) -> list[Item]:
        return [distinct[code] for code in table.columns[name].codes[order].tolist()]

    ratios = [ratio for ratio in numbers.ratios("price") if ratio]
    scaled, denominator = _over_one_denominator(ratios)
    prices = by_row("price", scaled)
    quantities = [1] * len(table)
    if "quantity" in table.columns:
        quantities = by_row("quantity", [quantity or 0 for quantity in numbers.counts("quantity")])
    indices = _bidder_indices(table, reading)
    owners = by_row("bidder", indices) if indices else None
    supplies = _supplies(table, numbers, grouping, reading)

    rounds = []
    for (start, end), supply, label in zip(pairwise(edges), supplies, _labels(table, grouping), strict=True):
        own, bottom = prices[start:end], denominator
        if not denominator:
            with located(table.columns["price"].place(order[start])):
                own, bottom = common_denominator([Fraction(*ratios[code]) for code in own], "competing bids")
        bidders = owners[start:end] if owners else None
        if bidders and min(bidders) < 0:
            if max(bidders) >= 0:
                row = order[start + bidders.index(-1)]
                table.columns["bidder"].refuse_row(row, "a bidder index, as on other bids of this round")
            bidders = None
        rounds.append(Round.scaled(own, bottom, quantities[start:end], supply, 1, label, bidders))
    _note_ignored(table, reading)
    return History(rounds, rules=_rules(table, numbers), origin=_origin(table, reading))


def _over_one_denominator(ratios: list[tuple[int, int]]) -> tuple[list[int], int]:
    """Numerators over a denominator that all share; or, if that is long, positions in `ratios` and 0."""
    common = 1
    for bottom in {bottom for _, bottom in ratios}:
        common = math.lcm(common, bottom)
        if common > _SHARED_DENOMINATOR:
            return list(range(len(ratios))), 0
    return [top * (common // bottom) for top, bottom in ratios], common


def _one_each(column: Column, distinct: Sequence[Item | None], rounds: Indices, what: str) -> dict[int, Item]:
    """The entry that the rows of each round agree on. Empty cells agree with anything."""
    pairs, firsts = np.unique(rounds * len(distinct) + column.codes, return_index=True)
    found: dict[int, Item] = {}
    rows: dict[int, int] = {}
    for row, pair in sorted(zip(firsts.tolist(), pairs.tolist(), strict=True)):
        at, code = divmod(pair, len(distinct))
        if (entry := distinct[code]) is not None:
            first = rows.setdefault(at, row)
            if found.setdefault(at, entry) != entry:
                earlier = f"{quote(as_text(column.at(first)))} as on row {column.numbers[first]}"
                column.refuse_row(row, f"{earlier}, since {what}")
    return found


def _supplies(table: Table, numbers: Numbers, grouping: Grouping, reading: Reading) -> Iterator[int]:
    column = table.columns.get("supply")
    stated: dict[int, int] = {}
    if column:
        distinct = numbers.counts("supply", least=1, blanks=True)
        for code, supply in enumerate(distinct):
            if reading.supply and supply not in (None, reading.supply):
                column.refuse(code, f"{show(reading.supply)} as --supply says; drop the option or the column")
        stated = _one_each(column, distinct, grouping.rounds, "a round has one supply")
    reading.used.add("supply")
    for at in range(len(grouping.labels)):
        if supply := stated.get(at, reading.supply):
            yield supply
        elif column:
            column.refuse_row(int(np.argmax(grouping.rounds == at)), "the supply of this round, or --supply")
        else:
            raise InputError(
                f"{table.source}: found no supply column, expected one, or the units on sale in --supply"
            )


def _labels(table: Table, grouping: Grouping) -> list[str | None]:
    """A `round_label` column is taken to the letter, less the apostrophes that keep a formula text."""
    if not (column := table.columns.get("label")):
        return grouping.labels
    texts = (cell if isinstance(cell, str) else as_text(cell) for cell in column.cells)
    distinct = [unguarded(text) if text else None for text in texts]
    found = _one_each(column, distinct, grouping.rounds, "a round has one label")
    return [found.get(at) for at in range(len(grouping.labels))]


def _bidder_indices(table: Table, reading: Reading) -> list[int] | None:
    """The index in each distinct cell, −1 for an empty one. Names give no order, so they are of no use."""
    if not (column := table.columns.get("bidder")):
        return None
    indices = []
    for cell in column.cells:
        match = re.fullmatch(r"(\d{1,4000})(?:[.,]0{1,2})?|", as_text(cell), re.ASCII)
        if not match:
            reading.notes.append(
                f"{table.source}: ignored the column {quote(column.heading)}, "
                f"since {quote(as_text(cell))} is not a bidder index (0, 1, 2, …)."
            )
            return None
        indices.append(int(match[1] or -1))
    return indices


def _rules(table: Table, numbers: Numbers) -> Rules:
    everywhere = np.zeros(len(table), np.intp)
    tick, lot = None, 1
    if column := table.columns.get("tick"):
        ticks = [ratio and Fraction(*ratio) for ratio in numbers.ratios("tick", blanks=True)]
        tick = _one_each(column, ticks, everywhere, "a table has one tick").get(0)
    if column := table.columns.get("lot"):
        lots = numbers.counts("lot", least=1, blanks=True)
        lot = _one_each(column, lots, everywhere, "a table has one lot size").get(0, 1)
    with located(table.source):
        return Rules(tick=tick, lot=lot)


def _origin(table: Table, reading: Reading) -> str:
    marks = (
        {as_text(cell).lower() for cell in table.columns["origin"].cells} if "origin" in table.columns else ()
    )
    origin = next((origin for origin in reversed(ORIGINS) if origin in marks), "given")
    if origin != "given":
        reading.notes.append(f"{table.source} marks its bids as {origin}.")
    return origin


def _note_ignored(table: Table, reading: Reading) -> None:
    """An unknown heading may have been meant as a column that has a default, so say what was assumed."""
    if table.ignored:
        assumed = [] if "quantity" in table.columns else ["with no quantity column, each row is one unit"]
        if not table.columns.keys() & {"round", "date", "time"}:
            assumed.append("with no round column, all rows are one auction")
        names = listed([quote(name) for name in table.ignored])
        columns = "column" if len(table.ignored) == 1 else "columns"
        reading.notes.append("; ".join([f"{table.source}: ignored the {columns} {names}", *assumed]) + ".")
