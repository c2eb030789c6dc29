"""The auctions of a history along an x axis: by date where they have dates, and summarised where many."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from safebid.plots import layout, style
from uniform_price import History, InputError
from uniform_price.arrays.prices import Array

_MOST_MARKED, _MOST_BARS, _MOST_POINTS, _MOST_WRITTEN_OUT = 40, 400, 1500, 200_000
# In days. Local time steps back by an hour when the clocks change, and is still in order.
_CLOCK_CHANGE = 1.5 / 24


class Timeline:
    """Draws any series with one number for each round of a history."""

    def __init__(self, history: History) -> None:
        if not history.length:
            raise InputError("history: found no auctions, expected at least one to draw")
        self._rounds = np.arange(len(history.repeats))
        self._name = "auction"
        if history.length > max(_MOST_WRITTEN_OUT, len(self._rounds)):
            self._name = "run of equal auctions"
        else:
            self._rounds = np.repeat(self._rounds, history.repeats)
        self._places: Array = np.arange(1.0, len(self._rounds) + 1)
        self._dated = False
        if history.times and history.length == len(history.times):
            days = dates.date2num(np.array([time.replace(tzinfo=None) for time in history.times], "M8[s]"))  # type: ignore[no-untyped-call]
            if days[-1] > days[0] and np.diff(days).min() > -_CLOCK_CHANGE:
                self._places, self._dated = days, True
                ends = (str(history.times[end].date()) for end in (0, -1))
                self._name = " to ".join(dict.fromkeys(ends))

    def label_axis(self, ax: Axes) -> None:
        if self._dated:
            ticks = max(int(layout.size_in_points(ax)[0] / 38), 4)
            locator = dates.AutoDateLocator(minticks=2, maxticks=ticks)  # type: ignore[no-untyped-call]
            ax.xaxis.set_major_locator(locator)
            formatter = dates.ConciseDateFormatter(locator, show_offset=False)  # type: ignore[no-untyped-call]
            ax.xaxis.set_major_formatter(formatter)
        else:
            style.group_thousands(ax.xaxis, whole=True)
        layout.label(ax, x=self._name)

    def line(self, ax: Axes, series: Sequence[float], colour: Any, name: str) -> None:
        """The series as a line, or as a mean inside its range. A long pause between auctions stays blank."""
        heights = np.asarray(series, dtype=float)[self._rounds]
        if len(heights) <= _MOST_POINTS:
            places, heights = self._paused(self._places, heights)
            few = len(heights) <= _MOST_MARKED
            width = None if few else 1 if len(heights) <= _MOST_BARS else 0.6
            ax.plot(places, heights, color=colour, marker="o" if few else "", lw=width, label=name)
            return
        starts, each = self._groups()
        places, mean, low, high = self._paused(
            _means(self._places, starts),
            _means(heights, starts),
            np.minimum.reduceat(heights, starts),
            np.maximum.reduceat(heights, starts),
        )
        ax.plot(places, mean, color=colour, lw=1, label=f"{name}, mean of {each}")
        ax.fill_between(places, low, high, color=colour, alpha=0.25, lw=0, label="shaded: each line's range")

    def bars(self, ax: Axes, series: Sequence[float], colour: Any, name: str | None = None) -> str:
        """The series as bars. Returns what one bar stands for, if that is more than one auction."""
        places, heights, each = self._places, np.asarray(series, dtype=float)[self._rounds], ""
        if len(heights) > _MOST_BARS:
            starts, each = self._groups()
            places, heights = _means(places, starts), _means(heights, starts)
        steps = np.diff(places)
        step = float(np.median(steps[steps > 0])) if len(places) > 1 else 1
        if len(places) <= _MOST_MARKED:
            ax.bar(places, heights, 0.7 * step, color=colour, label=name)
        else:
            # A bar lasts until the next auction, or else every weekend would look like a lost one.
            widths = np.clip(np.diff(places, append=places[-1] + step), step, 5 * step)
            ax.bar(places - step / 2, heights, widths, align="edge", color=colour, lw=0, label=name)
        return each

    def marks(
        self, ax: Axes, series: Sequence[float], chosen: Sequence[bool], name: str, **look: Any
    ) -> None:
        """Mark the series at the chosen rounds. Of thousands, an even sample is as much as can be seen."""
        found = np.flatnonzero(np.asarray(chosen)[self._rounds])
        if len(found):
            found = found[:: math.ceil(len(found) / _MOST_POINTS)]
            heights = np.asarray(series, dtype=float)[self._rounds[found]]
            size = 8 if len(self._places) <= _MOST_MARKED else 4 if len(found) <= _MOST_BARS else 2
            ax.plot(self._places[found], heights, ls="", ms=size, zorder=4, label=name, **look)

    def _groups(self) -> tuple[Array, str]:
        """Where each group of auctions starts, and what a group is: a day, a week or a number of them."""
        if self._dated:
            for days, name in ((1, "each day"), (7, "each week")):
                periods = np.maximum.accumulate(self._places // days)
                starts = np.flatnonzero(np.diff(periods, prepend=-math.inf))
                if 20 <= len(starts) <= 2 * _MOST_BARS and 2 * len(starts) <= len(periods):
                    return starts, name
        size = math.ceil(len(self._places) / _MOST_BARS)
        return np.arange(0, len(self._places), size), f"{size:,} auctions"

    @staticmethod
    def _paused(places: Array, *series: Array) -> list[Array]:
        """Break the line wherever the wait is both far longer than usual and wide enough to see."""
        waits = np.diff(places)
        if len(places) <= _MOST_MARKED:
            return [places, *series]
        pauses = np.flatnonzero(waits > max(10 * np.median(waits), (places[-1] - places[0]) / 30)) + 1
        return [np.insert(each, pauses, math.nan) for each in (places, *series)]


def _means(series: Array, starts: Array) -> Array:
    return np.asarray(np.add.reduceat(series, starts) / np.diff(starts, append=len(series)))
