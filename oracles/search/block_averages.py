"""The best bid in which each pair offers the mean value of its own units. It is safe under pay as bid."""

import math

import numpy as np

from graphs.dense import heaviest_path
from graphs.priced import Cells
from graphs.single_pairs import SinglePairs
from uniform_price.arrays.prices import Array
from uniform_price.caps import spending_limit


def block_average_paths(table: SinglePairs, pairs: int) -> list[Cells]:
    """The longest paths with at most 1, 2, … pairs, in the DAG that has such a price on each edge.

    Each price is lowered to the candidate that wins the same. Neighbouring pairs may then share a column.
    """
    columns = _edge_columns(table)
    tails, heads = np.indices(columns.shape)
    gained = table.utility[heads, columns] - table.utility[tails, columns]
    # Python's integers stay exact beside the −∞ that marks what is no edge.
    weights = np.where(columns >= 0, gained, 0).astype(float if table.ceiling < 2**50 else object)
    paths = []
    for most in range(1, min(pairs, len(columns) - 1) + 1):
        rows = heaviest_path(weights, most)
        cells = [(head, int(columns[tail, head])) for tail, head in zip([0, *rows], rows, strict=False)]
        paths.append([cell for cell in cells if cell[1] >= 0])
    return [*paths, *paths[-1:] * (pairs - len(paths))]


def _edge_columns(table: SinglePairs) -> Array:
    """[i, j]: the highest price up to the block average of the demands i to j, or −1 if there is none."""
    limits = [spending_limit(table.values, table.rules, demand) for demand in table.demands.tolist()]
    common = math.lcm(*{limit.denominator for limit in limits})
    scaled = np.array([int(limit * common) * table.scale for limit in limits], dtype=object)
    units = np.maximum(table.demands - table.demands[:, None], 1).astype(object)
    averages = np.maximum((scaled - scaled[:, None]) // (units * common), 0).astype(table.kind)
    return np.asarray(np.searchsorted(table.own_prices, averages, side="right") - 1)
