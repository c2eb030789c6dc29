"""The figure of each study: panels side by side for a screen, or one under another for a `column`."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from safebid.plots import layout, style
from safebid.studies import regret, richness, windows
from safebid.studies.windows import Setting
from uniform_price.support.display import origin_note


def _panels(rows: int, columns: int, height: float, width: float = style.WIDTH) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(columns * width, rows * height), layout="constrained")
    return figure, [style.axes(ax) for ax in figure.subplots(rows, columns, squeeze=False).flat]


def _two_panels(title: str, origin: str, column: bool) -> tuple[Figure, list[Axes]]:
    figure, panels = _panels(2, 1, 3.6) if column else _panels(1, 2, 4)
    figure.suptitle(title + origin_note(origin))
    return figure, panels


def _mark_papers(ax: Axes, x: float, y: float) -> None:
    ax.plot(x, y, color=style.ink(), marker="*", ms=11, mec=ax.get_facecolor(), mew=0.5, zorder=5)


def _legend_with_papers(ax: Axes, others: list[Any]) -> None:
    star = Line2D([], [], color=style.ink(), marker="*", ms=10, ls="")
    layout.legend(ax, [*((each, each.get_label()) for each in others), (star, "the paper (EU ETS)")])


@style.styled
def draw_richness(study: richness.RichnessStudy, column: bool = False) -> Figure:
    """Both panels of the figure in Section 5.3, with the exact ratio added to the first."""
    figure, (first, second) = _two_panels("Empirical richness ratios", study.origin, column)
    pairs = np.array(richness.PAIRS)
    for ax, ratio, index in (
        (first, "safe_over_feasible", 1),
        (first, "safe_over_bound", 0),
        (second, "one_over_safe", 2),
    ):
        mean, deviation = np.array(study.means(ratio)), np.array(study.deviations(ratio))
        colour = style.colour(index)
        ax.plot(pairs, mean, color=colour, marker=style.MARKERS[index], label=richness.RATIOS[ratio])
        ax.fill_between(pairs, mean - deviation, mean + deviation, color=colour, alpha=0.2, lw=0)
    for ax, title, (formula, worst), paper in (
        (first, "Safe against RoI-feasible bids", ("1/2", np.full(len(pairs), 0.5)), (4, 0.95)),
        (second, "One pair against m pairs", ("1/m", 1 / pairs), (10, 0.8)),
    ):
        ax.plot(pairs, worst, color=style.GREY, ls="--", lw=1.2, label=f"worst exact ratio, {formula}")
        _mark_papers(ax, *paper)
        ax.set_xticks(pairs)
        layout.title(ax, title)
        layout.label(ax, "pairs m", "ratio (mean ± 1 s.d.)")
        _legend_with_papers(ax, ax.get_legend_handles_labels()[0])
    return figure


@style.styled
def draw_windows(study: windows.WindowsStudy, column: bool = False) -> Figure:
    """Both panels of the figure in Section 6.2, with periods and bandit feedback added to the second."""
    figure, (first, second) = _two_panels("Keeping the RoI over several rounds", study.origin, column)
    _gains(first, study)
    _feasibility(second, study)
    return figure


def _gains(ax: Axes, study: windows.WindowsStudy) -> None:
    for index, rule in enumerate(reversed(windows.WINDOWS)):
        gains = [study.gains(Setting("full", rule, pairs)).mean() for pairs in windows.PAIRS]
        colour = style.colour(index)
        ax.plot(windows.PAIRS, gains, color=colour, marker=style.MARKERS[index], label=rule)
        if rule != "window 1" and (printed := windows.PAPER[rule][0]):
            ax.plot(windows.USUAL_PAIRS, printed, color=colour, marker="*", ms=12, mec=style.ink(), mew=0.6)
    ax.set_xticks(windows.PAIRS)
    layout.title(ax, "Gain with full information")
    layout.label(ax, "pairs m", "value ÷ value with window 1")
    _legend_with_papers(ax, ax.get_legend_handles_labels()[0])


def _feasibility(ax: Axes, study: windows.WindowsStudy) -> None:
    groups: tuple[tuple[str, str, Mapping[str, float], Any, str], ...] = (
        ("sliding window", "full", windows.WINDOWS, style.colour(5), ""),
        ("fixed period", "full", windows.PERIODS, style.colour(1), "///"),
        ("window, bandit feedback", "bandit", windows.WINDOWS, style.tint(ax, style.GREY), ""),
    )
    ticks: dict[float, str] = {}
    key: list[Patch | Line2D] = []
    for gaps, (label, feedback, spans, colour, hatch) in enumerate(groups):
        key.append(Patch(facecolor=colour, edgecolor=style.ink(), hatch=hatch, label=label))
        for rule, span in spans.items():
            position = len(ticks) + 0.7 * gaps
            ticks[position] = style.literal(f"{span:g}".replace("inf", "∞"))
            ax.boxplot(
                study.feasibility(Setting(feedback, rule)),
                positions=[position],
                widths=0.7,
                whis=(5, 95),
                showfliers=False,
                patch_artist=True,
                boxprops={"facecolor": colour, "hatch": hatch},
                medianprops={"color": style.ink()},
            )
            if rule in windows.PAPER:
                _mark_papers(ax, position, windows.PAPER[rule][2])
    ax.axhline(0, color=style.RED, lw=1, zorder=1)
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.grid(visible=False, axis="x")
    layout.title(ax, f"Relative feasibility, m = {windows.USUAL_PAIRS}")
    layout.label(ax, "window or period (rounds)", "value ÷ payment − 1\n(whiskers 5% to 95%)")
    _legend_with_papers(ax, key)


@style.styled
def draw_regret(study: regret.RegretStudy, column: bool = False) -> Figure:
    """One log–log panel for each sweep: the hard instance first, then the market."""
    if column:
        figure, (*panels, corner) = _panels(6, 1, 1.95)
        corner.get_gridspec().set_height_ratios([1] * len(panels) + [0.6])  # type: ignore[union-attr]
    else:
        figure, panels = _panels(2, 3, 3.4, width=3.7)
        corner = panels.pop(2)
    for ax, sweep in zip(panels, regret.SWEEPS, strict=True):
        _sweep(ax, study, sweep, column)
    upper = Line2D([], [], color=style.GREY, ls="--", lw=1, label="upper bound, in its\nlearner's colour")
    corner.set_axis_off()
    corner.legend(handles=[*panels[0].get_legend_handles_labels()[0], upper], loc="center", ncols=1 + column)
    figure.suptitle("Expected regret with values of at most 1, on log scales")
    return figure


def _sweep(ax: Axes, study: regret.RegretStudy, sweep: regret.Sweep, column: bool) -> None:
    ax.set(xscale="log", yscale="log", ylim=(1, 10))  # so that there is a range even if no regret is positive
    ax.set_autoscaley_on(True)
    for index, learner in enumerate(regret.LEARNERS):
        mean, bound = (study.curve(each, learner, sweep).mean(axis=0) for each in ("regret", "upper_bound"))
        # Several learners all but coincide, so later markers are smaller and none is filled.
        look = {"marker": style.MARKERS[index], "ms": 9 - 0.7 * index, "mfc": "none", "lw": 1.3}
        colour = style.colour(index)
        ax.plot(sweep.sizes, np.where(mean > 0, mean, np.nan), color=colour, label=learner)[0].set(**look)
        ax.plot(sweep.sizes, bound, color=colour, ls="--", lw=1)
    hard = sweep.centre.instance == "hard"
    if hard:
        lowest = [regret.lower_bound(point) or 0.0 for point in sweep.points]
        ax.plot(sweep.sizes, lowest, color=style.GREY, lw=3, label=regret.BAYES)
    held = ", ".join(
        f"{letter} = {getattr(sweep.centre, size)}"
        for size, letter in regret.LETTERS.items()
        if size != sweep.varied
    )
    layout.title(
        ax, f"{'Theorem 4.5' if hard else 'Market'}, {held}\n", ["synthetic" if hard else study.origin]
    )
    layout.label(ax, f"{sweep.varied} {regret.LETTERS[sweep.varied]}", "regret")
    ax.set_xticks(sweep.sizes, [str(size) for size in sweep.sizes])
    ax.minorticks_off()
    lines, names = ax.get_legend_handles_labels()
    slopes = (study.fit(name, sweep).exponent for name in names)
    ax.legend(
        lines,
        ["none" if slope is None else style.literal(f"{slope:.2f}".replace("-", "−")) for slope in slopes],
        title="slope",
        title_fontsize=style.small(),
        loc="lower left",
        bbox_to_anchor=(1, 0),
        ncols=1 + column,
        borderaxespad=0.2,
        columnspacing=0.8,
        handlelength=1,
        handletextpad=0.5,
    )


DRAWINGS: dict[str, Callable[..., Figure]] = {
    "richness": draw_richness,
    "windows": draw_windows,
    "regret": draw_regret,
}
