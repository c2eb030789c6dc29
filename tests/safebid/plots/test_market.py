import numpy as np
import pytest
from matplotlib.figure import Figure

import safebid as sb

BUYERS = [[12, 1, 1, 1], [6, 5, 2], [3.5, 3]]


@pytest.fixture
def ax():
    return Figure().subplots()


def shaded_area(ax):
    [shade] = ax.figure.axes[1].collections
    x, y = shade.get_paths()[0].vertices.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def market(rounds=8, **options):
    return sb.simulate_market([sb.AdaHedge(values, 1, seed=0) for values in BUYERS], 5, rounds, **options)


def test_the_shaded_area_is_the_welfare_lost(ax):
    sb.plot_equilibrium(sb.equilibrium(BUYERS, 5), ax=ax)
    assert shaded_area(ax) == pytest.approx(3.5 + 3 - 1 - 1)
    prices = ax.figure.axes[1].patches[0].get_data()
    assert prices.values[:5] == pytest.approx([12, 6.5, 6, 5.5, 14 / 3])
    assert list(prices.edges[:6]) == [0, 1, 2, 3, 4, 5]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("valuations", "supply", "rules", "lost"),
    [
        ([[(9, 10**30), (1, 10**30)], [(4, 10**30)]] * 100, 2 * 10**32, None, 3e32),
        ([[3, 2], [1]], 9, None, 0),
        ([[3, 2], [1]], 2, sb.Rules(reserve=5), 5),
        ([[9, 9, 9], [2, 2]], 5, sb.Rules(lot=2, tick=1), 2),
    ],
    ids=["huge", "units left over", "nobody bids", "lots"],
)
@pytest.mark.filterwarnings("error")
def test_any_market_is_drawn(valuations, supply, rules, lost, ax, tmp_path):
    assert sb.plot_equilibrium(sb.equilibrium(valuations, supply, rules), ax=ax) is ax
    sb.save_figure(ax, tmp_path / "market.png")
    assert shaded_area(ax) == pytest.approx(lost)


def test_each_buyers_panel_ends_at_the_figures_of_its_run(ax):
    runs = market(200)
    sb.plot_convergence(runs, ax=ax)
    for panel, run, value in zip(ax.figure.axes, runs, (14, 11, 0), strict=True):
        ends = [line.get_ydata()[-1] for line in panel.lines]
        assert ends == pytest.approx([run.value / 200, value, run.convergence.least, run.convergence.most])


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        (lambda: market()[0], "the list that simulate_market returns"),
        (lambda: market()[:2], "all runs of one"),
        (lambda: market()[:2] + market(9)[2:], "all runs of one"),
        (lambda: market(record=False), "record=True"),
        (lambda: [sb.simulate(sb.Uniform([1], 1), [[1]])], "no equilibrium"),
    ],
)
def test_convergence_needs_one_whole_recorded_market(runs, message, ax):
    with pytest.raises(sb.InputError, match=message):
        sb.plot_convergence(runs(), ax=ax)


@pytest.mark.parametrize(("supply", "top"), [(100, "100"), (10**30, "1e+30")])
def test_one_towering_value_does_not_flatten_the_welfare_lost(supply, top, ax):
    sb.plot_equilibrium(sb.equilibrium([[(supply, 1), ("0.05", supply - 1)], [(1, supply)]], supply), ax=ax)
    for panel in ax.figure.axes:
        assert 1 < panel.get_ylim()[1] < 5
        assert top in panel.get_ylabel()
