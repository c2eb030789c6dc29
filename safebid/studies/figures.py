"""The figure of each study."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from safebid.plots import style
from safebid.studies import regret, richness, windows
from safebid.studies.windows import Setting
from uniform_price.display import origin_note

_PAPERS_MARK = Line2D([], [], color=style.BLACK, marker="*", ms=10, ls="", label="the paper (EU ETS)")


def _mark_papers(ax: Axes, x: float, y: float) -> None:
    ax.plot(x, y, color=style.BLACK, marker="*", ms=10, mec="white", mew=0.5, zorder=5)


@style.styled
def draw_richness(study: richness.RichnessStudy) -> Figure:
    """Both panels of the figure in Section 5.3, with the exact ratio added to the first."""
    figure = Figure(figsize=(9, 3.7))
    left, right = figure.subplots(1, 2)
    pairs = np.array(richness.PAIRS)
    for ax, ratio, colour, marker in (
        (left, "safe_over_feasible", style.ORANGE, "s"),
        (left, "safe_over_bound", style.BLUE, "o"),
        (right, "one_over_safe", style.GREEN, "^"),
    ):
        mean, deviation = np.array(study.means(ratio)), np.array(study.deviations(ratio))
        ax.plot(pairs, mean, color=colour, marker=marker, label=richness.RATIOS[ratio])
        ax.fill_between(pairs, mean - deviation, mean + deviation, color=colour, alpha=0.2, lw=0)
    for ax, title, (formula, worst), paper, place in (
        (left, "Safe against RoI-feasible bids", ("1/2", np.full(len(pairs), 0.5)), (4, 0.95), (0.3, 0.14)),
        (right, "One pair against m pairs", ("1/m", 1 / pairs), (10, 0.8), (0.3, 0.36)),
    ):
        ax.plot(
            pairs, worst, color=style.GREY, ls="--", lw=1.2, label=f"worst case of the exact ratio, {formula}"
        )
        _mark_papers(ax, *paper)
        ax.set(title=title, xlabel="pairs m", ylabel="ratio of best values (mean ± 1 s.d.)", xticks=pairs)
        ax.legend(handles=[*ax.get_legend_handles_labels()[0], _PAPERS_MARK], loc=place)
    figure.suptitle(f"Empirical richness ratios{origin_note(study.origin)}")
    return figure


@style.styled
def draw_windows(study: windows.WindowsStudy) -> Figure:
    """Both panels of the figure in Section 6.2, with periods and bandit feedback added to the second."""
    figure = Figure(figsize=(10, 4.2))
    left, right = figure.subplots(1, 2)
    _gains(left, study)
    _feasibility(right, study)
    figure.suptitle(f"Keeping the RoI over several rounds{origin_note(study.origin)}")
    return figure


def _gains(ax: Axes, study: windows.WindowsStudy) -> None:
    for rule, colour, marker in zip(reversed(windows.WINDOWS), style.COLOURS, style.MARKERS, strict=False):
        gains = [study.gains(Setting("full", rule, pairs)).mean() for pairs in windows.PAIRS]
        ax.plot(windows.PAIRS, gains, color=colour, marker=marker, label=rule)
        if rule != "window 1" and (printed := windows.PAPER[rule][0]):
            ax.plot(windows.USUAL_PAIRS, printed, color=colour, marker="*", ms=12, mec=style.BLACK, mew=0.6)
    ax.set(title="Relative gain, full information", xlabel="pairs m", xticks=windows.PAIRS)
    ax.set_ylabel("value ÷ value with window 1 (mean)")
    ax.legend(handles=[*ax.get_legend_handles_labels()[0], _PAPERS_MARK], loc="upper right")


def _feasibility(ax: Axes, study: windows.WindowsStudy) -> None:
    groups: tuple[tuple[str, str, Mapping[str, float], str, str], ...] = (
        ("sliding window", "full", windows.WINDOWS, style.SKY, ""),
        ("fixed period", "full", windows.PERIODS, style.ORANGE, "///"),
        ("sliding window, bandit feedback", "bandit", windows.WINDOWS, "#DDDDDD", ""),
    )
    ticks: dict[float, str] = {}
    key: list[Patch | Line2D] = []
    for gaps, (label, feedback, spans, colour, hatch) in enumerate(groups):
        key.append(Patch(facecolor=colour, edgecolor=style.BLACK, hatch=hatch, label=label))
        for rule, span in spans.items():
            position = len(ticks) + 0.7 * gaps
            ticks[position] = f"{span:g}".replace("inf", "∞")
            ax.boxplot(
                study.feasibility(Setting(feedback, rule)),
                positions=[position],
                widths=0.7,
                whis=(5, 95),
                showfliers=False,
                patch_artist=True,
                boxprops={"facecolor": colour, "hatch": hatch},
                medianprops={"color": style.BLACK},
            )
            if rule in windows.PAPER:
                _mark_papers(ax, position, windows.PAPER[rule][2])
    ax.axhline(0, color=style.RED, lw=1, zorder=1)
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.grid(visible=False, axis="x")
    ax.set(title=f"Relative feasibility, m = {windows.USUAL_PAIRS}", xlabel="window or period (rounds)")
    ax.set_ylabel("value ÷ payment − 1 (whiskers 5% to 95%)")
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.2 * (high - low))
    ax.legend(handles=[*key, _PAPERS_MARK], loc="upper left", ncols=2, columnspacing=1)


@style.styled
def draw_regret(study: regret.RegretStudy) -> Figure:
    """One log–log panel for each sweep: the hard instance above, the market below."""
    figure = Figure(figsize=(11, 7))
    first, second, corner, *below = figure.subplots(2, 3).flat
    for ax, sweep in zip((first, second, *below), regret.SWEEPS, strict=True):
        _sweep(ax, study, sweep)
    for ax in (first, below[0]):
        ax.set_ylabel("expected regret (values at most 1)")
    upper = Line2D([], [], color=style.GREY, ls="--", lw=1, label="upper bound, in its\nlearner's colour")
    corner.set_axis_off()
    corner.legend(handles=[*first.get_legend_handles_labels()[0], upper], loc="center left", fontsize=10)
    figure.suptitle("Regret of each learner, and the bounds")
    return figure


def _sweep(ax: Axes, study: regret.RegretStudy, sweep: regret.Sweep) -> None:
    ax.set(xscale="log", yscale="log", ylim=(1, 10))  # so that there is a range even if no regret is positive
    ax.set_autoscaley_on(True)
    for position, (learner, colour, marker) in enumerate(
        zip(regret.LEARNERS, style.COLOURS, style.MARKERS, strict=False)
    ):
        mean, bound = (study.curve(each, learner, sweep).mean(axis=0) for each in ("regret", "upper_bound"))
        # Several learners all but coincide, so later markers are smaller and none is filled.
        look = {"marker": marker, "ms": 9 - 0.7 * position, "mfc": "none", "lw": 1.3}
        ax.plot(sweep.sizes, np.where(mean > 0, mean, np.nan), color=colour, label=learner)[0].set(**look)
        ax.plot(sweep.sizes, bound, color=colour, ls="--", lw=1)
    if sweep.centre.instance == "hard":
        lowest = [regret.lower_bound(point) or 0.0 for point in sweep.points]
        ax.plot(sweep.sizes, lowest, color=style.GREY, lw=3, label=regret.BAYES)
    held = (
        f"{letter} = {getattr(sweep.centre, size)}"
        for size, letter in regret.LETTERS.items()
        if size != sweep.varied
    )
    where = (
        "Instance of Theorem 4.5" if sweep.centre.instance == "hard" else f"Market{origin_note(study.origin)}"
    )
    ax.set(title=f"{where}\n{', '.join(held)}", xlabel=f"{sweep.varied} {regret.LETTERS[sweep.varied]}")
    ax.set_xticks(sweep.sizes, [str(size) for size in sweep.sizes])
    ax.minorticks_off()
    slopes = (study.fit(name, sweep).exponent for name in ax.get_legend_handles_labels()[1])
    ax.legend(
        ax.get_legend_handles_labels()[0],
        ["none" if slope is None else f"{slope:.2f}".replace("-", "−") for slope in slopes],
        title="slope",
        title_fontsize=9,
        loc="lower left",
        bbox_to_anchor=(0.98, 0),
        handlelength=1,
        handletextpad=0.5,
    )


DRAWINGS: dict[str, Callable[[Any], Figure]] = {
    "richness": draw_richness,
    "windows": draw_windows,
    "regret": draw_regret,
}
