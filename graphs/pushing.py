"""Weight pushing: exponential weights over all paths of the DAG, in time linear in its edges (Section 4.2).

Nodes are numbered by lots, with 0 for the source. An array of *scores* has the edge from j to j' of pair
l + 1 at [l, j, j'], or at [0, j, j'] if all layers agree. An array of *exits* has the edge from node j of
pair l + 1 to d at [l, j]. A path is its list of nodes, without s and d.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from uniform_price.ranked import Array


@lru_cache(maxsize=4)
def _is_edge(nodes: int) -> Array:
    return np.triu(np.ones((nodes, nodes), dtype=bool), 1)


@lru_cache(maxsize=4)
def _no_edge(nodes: int) -> Array:
    """0 where j < j' and −∞ elsewhere."""
    return np.where(_is_edge(nodes), 0.0, -np.inf)


# A term this far below its row's largest, in logarithms, is dropped. A kernel is shared only between layers
# that differ by less than the second figure, so nothing dropped can come back into play.
_NEGLIGIBLE, _REUSABLE = 600, 500


class _Layer(NamedTuple):
    """The paper's φ for one pair: from j it goes to j' with chance kernel[j, j'] × boost[j'] ÷ total[j]."""

    kernel: Array
    boost: Array
    stop: Array
    total: Array


@dataclass(frozen=True, eq=False)
class PathDistribution:
    """Paths with probability proportional to exp(rate × sum of their scores), as a Markov chain.

    `log_total` is the logarithm of the sum of those terms over all paths.

    >>> uniform = PathDistribution.of(np.zeros((1, 4, 4)), 1.0, pairs=2)
    >>> round(1 / uniform.probability([1, 3]), 9)
    6.0
    """

    layers: list[_Layer]
    log_total: float

    @classmethod
    def of(cls, scores: Array, rate: float, pairs: int, exits: Array | None = None) -> "PathDistribution":
        """Push weights from d back to s, in logarithms so that no score is too large.

        Exponentials are the main cost, so layers with the same scores share one matrix of them if they can.
        """
        nodes = scores.shape[-1]
        if (
            len(scores) == 1
            and exits is None
            and pairs > 1
            and (plain := cls._plainly(scores[0], rate, pairs))
        ):
            return plain
        ones = np.ones(nodes)
        onward = np.zeros(nodes) if exits is None else rate * exits[pairs - 1]
        shared_from = None
        layers = []
        for layer in reversed(range(pairs)):
            if layer and shared_from is not None and abs(drift := onward - shared_from).max() < _REUSABLE:
                boost = np.exp(drift)
            else:
                # Only the source is in layer 0, and it may not stop: the empty strategy is not a path.
                stop = -np.inf if not layer else 0.0 if exits is None else rate * exits[layer - 1]
                kernel, peak = _kernel(
                    scores[layer % len(scores), : nodes if layer else 1], rate, onward, stop
                )
                boost, stopping = ones, np.exp(stop - peak)
                shared_from = onward if len(scores) == 1 and exits is None else None
            total = kernel @ boost + stopping
            layers.append(_Layer(kernel, boost, stopping, total))
            onward = peak + np.log(total)
        return cls(layers[::-1], float(onward[0]))

    @classmethod
    def _plainly(cls, scores: Array, rate: float, pairs: int) -> "PathDistribution | None":
        """The recursion for Γ as Algorithm 1 has it, without logarithms. None if floats cannot hold it."""
        if scores.min() < 0 or rate * scores.max() > _REUSABLE:
            return None
        kernel = np.exp(rate * scores, out=np.zeros(scores.shape), where=_is_edge(len(scores)))
        stop = gamma = np.ones(len(scores))
        layers = []
        with np.errstate(over="ignore", invalid="ignore"):
            for _ in range(pairs - 1):
                layers.append(_Layer(kernel, gamma, stop, kernel @ gamma + 1))
                gamma = layers[-1].total
            layers.append(_Layer(kernel[:1], gamma, np.zeros(1), kernel[:1] @ gamma))
        log_total = math.log(layers[-1].total[0])
        return cls(layers[::-1], log_total) if log_total < _REUSABLE else None

    def sample(self, rng: np.random.Generator) -> list[int]:
        path = [0]
        for kernel, boost, stop, _ in self.layers:
            reached = (kernel[path[-1]] * boost).cumsum()
            node = int(reached.searchsorted(rng.random() * (reached[-1] + stop[path[-1]]), side="right"))
            if node == len(reached):
                break
            path.append(node)
        return path[1:]

    def probability(self, path: list[int]) -> float:
        chance = 1.0
        for (kernel, boost, stop, total), tail, head in zip(
            self.layers, [0, *path], [*path, None], strict=False
        ):
            chance *= (stop[tail] if head is None else kernel[tail, head] * boost[head]) / total[tail]
        return float(chance)

    @cached_property
    def _reach(self) -> list[Array]:
        """The chance to be at each node after 0, 1, … pairs."""
        reach = [np.ones(1)]
        for kernel, boost, _, total in self.layers:
            reach.append((reach[-1] / total) @ kernel * boost)
        return reach

    def chances(self, path: list[int]) -> Array:
        """The `marginals` of one path's edges, without the work for all the others."""
        steps = zip(self.layers, self._reach, [0, *path], path, strict=False)
        return np.array(
            [
                reach[i] / total[i] * boost[j] * kernel[i, j]
                for (kernel, boost, _, total), reach, i, j in steps
            ]
        )

    @cached_property
    def marginals(self) -> Array:
        """The chance that the path uses each edge, laid out like scores with one matrix per layer."""
        nodes = len(self.layers[0].boost)
        marginals = np.zeros((len(self.layers), nodes, nodes))
        for used, (kernel, boost, _, total), reach in zip(marginals, self.layers, self._reach, strict=False):
            np.multiply(kernel, boost, out=used[: len(kernel)])
            used[: len(kernel)] *= (reach / total)[:, None]
        return marginals

    @property
    def exit_marginals(self) -> Array:
        """The chance that the path uses each edge into d."""
        early = [
            reach * stop / total
            for reach, (_, _, stop, total) in zip(self._reach[1:], self.layers[1:], strict=False)
        ]
        return np.array([*early, self._reach[-1]])

    def mean(self, weights: Array) -> float:
        """The expected weight of the path, for weights that all layers share."""
        mean, weighted, made_from = 0.0, weights, None
        for (kernel, boost, _, total), reach in zip(self.layers, self._reach, strict=False):
            if kernel is not made_from:
                weighted, made_from = kernel * weights[: len(kernel)], kernel
            mean += (reach / total) @ (weighted @ boost)
        return float(mean)


def _kernel(scores: Array, rate: float, onward: Array, stop: float | Array) -> tuple[Array, Array]:
    """exp(rate × score + onward − peak) on the edges, and the peak of each row. It works in one buffer."""
    kernel = rate * scores
    kernel += _no_edge(len(onward))[: len(scores)]
    kernel += onward
    peak = np.maximum(kernel.max(axis=1), stop)
    kernel -= peak[:, None]
    np.exp(kernel, out=kernel, where=kernel > -_NEGLIGIBLE)
    return np.maximum(kernel, 0, out=kernel), peak


def heaviest_path(scores: Array, pairs: int) -> list[int]:
    """The best path for scores that all layers share; of equal ones, one with the fewest pairs."""
    masked = scores + _no_edge(len(scores))
    arrive, parents = [masked[0]], []
    for _ in range(pairs - 1):
        options = arrive[-1][:, None] + masked
        parents.append(options.argmax(axis=0))
        arrive.append(options.max(axis=0))
    layer, node = divmod(int(np.argmax(arrive)), len(scores))
    path = [node]
    for parent in reversed(parents[:layer]):
        path.append(int(parent[path[-1]]))
    return path[::-1]


def edge_mask(lots: int, pairs: int) -> Array:
    """Which entries of a per-layer score array are edges of the DAG."""
    mask = np.repeat(_is_edge(lots + 1)[None], pairs, axis=0)
    mask[0, 1:] = False
    for layer in range(1, pairs):
        mask[layer, :layer] = False
    return mask


def path_edges(path: list[int]) -> tuple[list[int], list[int], list[int]]:
    """The index of a path's edges, apart from the last one into d, in a per-layer array."""
    return list(range(len(path))), [0, *path[:-1]], path
