"""Regret over the course of a run."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from safebid.learners import Learner, Run
from safebid.plots import layout, style
from uniform_price import InputError
from uniform_price.arrays.prices import Array
from uniform_price.errors import quote
from uniform_price.support.display import cell_text

Runs: TypeAlias = Run | Sequence[Run]

# A bound this many times the regret would flatten it against the axis.
_FAR_ABOVE = 5


@style.styled
def plot_regret(runs: Runs | Mapping[str, Runs], *, ax: Axes | None = None) -> Axes:
    """Draw the regret of a run, or the mean of several inside a band of one standard deviation.

    One learner's realised and expected regret are drawn beside its bound. Different learners get a line each,
    whether their runs come in one list or in a mapping from names, as `{"hedge": runs, "uniform": runs}`.
    """
    groups = _by_learner(runs)
    ax = style.axes(ax)
    if len(groups) == 1 and not isinstance(runs, Mapping):
        ((name, own),) = groups
        entries = _one_learner(ax, own)
        title = f"Regret of {name}" + (f", mean of {len(own)} runs" if len(own) > 1 else "")
    else:
        expected = all(run.expected_value is not None for _, own in groups for run in own)
        entries = [
            (_learner_line(ax, own, expected, index), name) for index, (name, own) in enumerate(groups)
        ]
        title = f"{'Expected' if expected else 'Realised'} regret"
    style.group_thousands(ax.yaxis)
    style.group_thousands(ax.xaxis, whole=True)
    ax.axhline(0, color=style.GREY, lw=0.8, zorder=1)
    banded = any(len(own) > 1 for _, own in groups)
    layout.label(ax, "round", "regret (mean ± 1 s.d.)" if banded else "regret")
    layout.title(ax, title, (run.origin for _, own in groups for run in own))
    layout.legend(ax, entries)
    return ax


def _by_learner(runs: Runs | Mapping[str, Runs]) -> list[tuple[str, list[Run]]]:
    """Named lists of runs that can be averaged."""
    named: Mapping[Any, Runs] = runs if isinstance(runs, Mapping) else {"": runs}
    groups = []
    for given_name, given in named.items():
        alike = _split(_listed(given))
        for learner, own in alike.items():
            parts = (
                [str(given_name)] + [learner] * (len(alike) > 1) if isinstance(runs, Mapping) else [learner]
            )
            groups.append((": ".join(parts), own))
    if not groups:
        raise InputError("runs: found none, expected a Run, or a list or mapping of at least one")
    for name, own in groups:
        if len({run.rounds for run in own}) > 1:
            raise InputError(f"runs of {name}: found different lengths, expected one length to average over")
    return groups


def _listed(given: object) -> list[Run]:
    listed: list[Any] = list(given) if isinstance(given, Iterable) and not isinstance(given, Run) else [given]
    if not listed or not all(isinstance(run, Run) for run in listed):
        raise InputError(f"runs: found {quote(given)}, expected a Run, or a list or mapping of at least one")
    return listed


def _split(runs: list[Run]) -> dict[str, list[Run]]:
    """The runs of each learner, under the name of its class and of the settings that set it apart."""
    groups: dict[str, list[Run]] = {}
    learners = [(type(run.learner).__name__, _settings(run.learner)) for run in runs]
    for run, (kind, own) in zip(runs, learners, strict=True):
        peers = [settings for other, settings in learners if other == kind]
        apart = [name for name in own if any(peer.get(name) != own[name] for peer in peers)]
        details = ", ".join(f"{name} {cell_text(own[name])}" for name in apart)
        groups.setdefault(kind + (f" ({details})" if details else ""), []).append(run)
    return groups


def _settings(learner: Learner) -> dict[str, object]:
    """The plain arguments of its constructors that a learner has kept, the seed apart.

    A built-in learner keeps a parameter that the user chose as `_given_rate`, say, since `rate` may change.
    """
    kept = vars(learner)
    names = (name for base in type(learner).__mro__[:-2] for name in inspect.signature(base).parameters)
    found = {name: kept.get(f"_given_{name}", kept.get(name)) for name in names if name != "seed"}
    return {name: each for name, each in found.items() if isinstance(each, int | float | Fraction | str)}


def _mean_line(ax: Axes, rounds: list[int], curves: list[Any], **look: Any) -> tuple[Any, Array]:
    """Draw the mean and, for several curves, their band. Returns the line and the edges of the band."""
    mean = np.mean(curves, axis=0)
    spread = np.std(curves, axis=0, ddof=1) if len(curves) > 1 else 0
    (line,) = ax.plot(rounds, mean, marker="o" if len(rounds) <= 10 else None, **look)
    if len(curves) > 1:
        ax.fill_between(rounds, mean - spread, mean + spread, color=line.get_color(), alpha=0.2, lw=0)
    return line, np.array([mean - spread, mean + spread])


def _learner_line(ax: Axes, runs: list[Run], expected: bool, index: int) -> Any:
    curves = [run.regret_curve() for run in runs]
    heights = [curve.expected_regret if expected else curve.regret for curve in curves]
    dashes = style.DASHES[index % len(style.DASHES)]
    return _mean_line(ax, curves[0].rounds, heights, color=style.colour(index), ls=dashes)[0]


def _one_learner(ax: Axes, runs: list[Run]) -> list[tuple[Any, str]]:
    """Draw the realised and the expected regret and the bound, and return the entries of the legend."""
    curves = [run.regret_curve() for run in runs]
    rounds = curves[0].rounds
    series: dict[str, list[Any]] = {"realised": [curve.regret for curve in curves]}
    if all(curve.expected_regret for curve in curves):
        series["expected"] = [curve.expected_regret for curve in curves]
    drawn = [
        _mean_line(ax, rounds, heights, color=style.colour(index), ls=style.DASHES[index], label=name)
        for index, (name, heights) in enumerate(series.items())
    ]
    entries = [(line, name) for (line, _), name in zip(drawn, series, strict=True)]
    if all(curve.bound for curve in curves):
        bound = np.mean([curve.bound or [] for curve in curves], axis=0)
        edges = np.array([band for _, band in drawn])
        low, high, name = min(edges.min(), 0), max(edges.max(), 0), "proven bound"
        if bound[-1] > _FAR_ABOVE * (high - low) > 0:
            ax.set_ylim(low - 0.05 * (high - low), high + 0.1 * (high - low))
            name += f": {style.brief(bound[-1])}, far above"
        entries.append((ax.plot(rounds, bound, color=style.ink(), ls=":", label=name)[0], name))
    return entries
