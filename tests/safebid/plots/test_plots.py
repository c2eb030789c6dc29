import datetime as dt
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import safebid as sb
from safebid import save_figure
from safebid.plots.style import off_screen_axes

VALUES = sb.Valuation([6, 4, 3, 1, 1])
HISTORY = sb.History([sb.Round("9x4,5.5", 5), sb.Round("2x5", 5)])
HUGE = sb.hard_instance("both", 4, 10, delta="1/100")


def run(seed=0, learner=sb.Hedge, **settings):
    return sb.simulate(learner(VALUES, 2, seed=seed, **settings), sb.RandomDraws(HISTORY, seed=0), 30)


@pytest.fixture
def ax():
    return Figure().subplots()


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label().startswith(label))
    return list(found.get_ydata())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plot", "arguments"),
    [
        (sb.plot_bids, lambda: (VALUES, sb.Strategy(), HISTORY)),
        (sb.plot_bids, lambda: (HUGE.values, HUGE.rival_strategy, HUGE.history)),
        (sb.plot_dag, lambda: (sb.strategy_dag(sb.Valuation("5x15"), HISTORY, 2),)),
        (sb.plot_ladder, lambda: (sb.ladder(VALUES, HISTORY, 1),)),
        (sb.plot_richness, lambda: (sb.richness_curve(VALUES, sb.History([sb.Round([9], 1)]), 1),)),
        (sb.plot_hard_instance, lambda: (sb.hard_instance("both", 2, 40, delta="1/100"),)),
        (sb.plot_worst_case, lambda: (sb.worst_case(VALUES, 2),)),
        (sb.plot_regret, lambda: ([run(0), run(1)],)),
        (sb.plot_surplus, lambda: (run(period=4),)),
        (sb.plot_prices, lambda: (HUGE.history,)),
        (sb.plot_backtest, lambda: (VALUES, [[9, 9]], sb.Strategy())),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_plot_labels_the_axes_given_and_leaves_the_settings_alone(plot, arguments, ax, tmp_path):
    before = dict(matplotlib.rcParams)
    assert plot(*arguments(), ax=ax) is ax
    save_figure(ax.figure, tmp_path / "figure.png")
    assert ax.figure.axes[-1].get_xlabel()
    assert dict(matplotlib.rcParams) == before


def test_the_safe_curve_is_the_average_value_over_the_markup(ax):
    sb.plot_bids(sb.Valuation([6, 4, 2]), sb.Strategy("2x3"), rules=sb.Rules(roi=1), ax=ax)
    assert line(ax, "highest safe price") == [3, 2.5, 2]


def test_a_path_is_labelled_with_its_weights(ax):
    sb.plot_dag(sb.strategy_dag(VALUES, HISTORY, 2), ["s", (1, 1), (2, 5), "d"], ax=ax)
    assert {"12", "9", "0"} <= {text.get_text() for text in ax.texts}


def test_tightness_shows_the_known_ratios(ax):
    sb.plot_tightness("safety", 2, deltas=["1/2", "1/10"], ax=ax)
    assert line(ax, "exact ratio") == pytest.approx([600 / 313, 8 / 5])


def test_regret_is_drawn_beside_the_bound(ax):
    sb.plot_regret(run(), ax=ax)
    assert line(ax, "proven bound")[-1] == pytest.approx(6 * sb.hedge_bound(5, 2, 30))


def test_a_users_label_is_not_read_as_mathematics(ax, tmp_path):
    sb.plot_regret({r"$\broken{$": run(), "_second": run(1)}, ax=ax)
    save_figure(ax.figure, tmp_path / "figure.png")
    assert [text.get_text() for text in ax.get_legend().texts] == [r"\$\broken{\$", "_second"]


@pytest.mark.slow
def test_what_cannot_be_drawn_is_refused(ax):
    with pytest.raises(sb.InputError, match="edges to draw"):
        sb.plot_dag(sb.strategy_dag(sb.Valuation("5x100"), HISTORY, 2), ax=ax)
    with pytest.raises(sb.InputError, match="1e250"):
        sb.plot_bids(sb.Valuation([(1, 10**400)]), sb.Strategy(), ax=ax)


def words(ax):
    return " ".join(" ".join(ax.get_title(side) for side in ("left", "center")).split())


def legend(ax):
    return [text.get_text() for text in ax.get_legend().texts]


@pytest.mark.parametrize(
    "draw",
    [
        lambda past, ax: sb.plot_bids(VALUES, "6x1", past, ax=ax),
        lambda past, ax: sb.plot_prices(past, ax=ax),
        lambda past, ax: sb.plot_backtest(VALUES, past, "6x1", ax=ax),
        lambda past, ax: sb.plot_dag(sb.strategy_dag(VALUES, past, 1), ax=ax),
        lambda past, ax: sb.plot_ladder(sb.ladder(VALUES, past, 1), ax=ax),
        lambda past, ax: sb.plot_richness(sb.richness_curve(VALUES, past, 1), ax=ax),
        lambda past, ax: sb.plot_regret({"a": run(), "b": sb.simulate(sb.Uniform(VALUES, 1), past)}, ax=ax),
        lambda past, ax: sb.plot_surplus(sb.simulate(sb.Uniform(VALUES, 1), past), ax=ax),
    ],
)
def test_every_picture_says_where_its_bids_came_from(draw, ax):
    draw(HISTORY.replace(origin="reconstructed"), ax)
    assert "(reconstructed bids)" in words(ax)


@pytest.mark.parametrize("bid", ["6x1,3x4", [(6, 1), (3, 4)], sb.best_safe(VALUES, HISTORY, 2)])
def test_a_bid_in_any_form_stands_for_its_strategy_and_its_path(bid):
    bids, dag = Figure(figsize=(12, 4)).subplots(1, 2)
    assert words(sb.plot_bids([6, 4, 3, 1, 1], bid, ax=bids)) == "A bid with 2 pairs"
    sb.plot_dag(sb.strategy_dag(VALUES, HISTORY, 2), bid, ax=dag)
    assert words(dag) == "The path of value 21: bid 1 at 6, 4 at 3"


@pytest.mark.slow
@pytest.mark.parametrize("pairs", [1, 2, 4, 8])
def test_the_labels_of_a_dag_do_not_overlap(pairs):
    values, market = sb.example_valuation(), sb.synthetic_market(0, 20)
    problem = (values, market, pairs, market.rules.replace(lot=15_000))
    ax = sb.plot_dag(sb.strategy_dag(*problem), sb.best_safe(*problem), ax=off_screen_axes())
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in (*ax.texts, *ax.get_xticklabels())]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_runs_of_different_learners_are_not_averaged(ax):
    sb.plot_regret([run(0), run(0, sb.Uniform), run(1), run(0, rate=3), run(0, sb.AdaHedge)], ax=ax)
    assert legend(ax) == ["Hedge", "Uniform", "Hedge (rate 3)", "AdaHedge"]


def test_each_list_of_runs_is_a_mean_inside_a_band(ax):
    runs = {"hedge": [run(0), run(1)], "uniform": [run(seed, sb.Uniform) for seed in range(3)]}
    sb.plot_regret(runs, ax=ax)
    assert (legend(ax), len(ax.collections)) == (["hedge", "uniform"], 2)
    mean = np.mean([each.expected_regret for each in runs["uniform"]])
    assert ax.lines[1].get_ydata()[-1] == pytest.approx(mean)


def test_a_bound_far_above_the_regret_is_named_and_bends_no_axis(ax):
    sb.plot_regret(run(learner=sb.Bandit), ax=ax)
    assert ax.get_yscale() == "linear"
    assert "far above" in legend(ax)[-1]
    assert ax.get_ylim()[1] < line(ax, "proven bound")[-1]


def test_a_backtest_shows_the_units_won_and_marks_the_violations(ax):
    sb.plot_backtest(sb.backtest(VALUES, HISTORY, "6x5"), ax=ax)
    (marks,) = (each for each in ax.lines if each.get_label() == "breaks the RoI")
    assert marks.get_xydata().tolist() == [[2, 6]]
    assert [bar.get_height() for bar in ax.figure.axes[1].containers[0]] == [1, 5]


def test_a_year_of_half_hours_becomes_daily_means_on_a_date_axis(ax):
    times = [dt.datetime(2023, 1, 1) + dt.timedelta(minutes=30 * step) for step in range(365 * 48)]
    prices = [time.month + time.minute for time in times]
    sb.plot_prices(sb.History.from_arrays(prices, 1, [1] * len(times), 1, labels=map(str, times)), ax=ax)
    means = line(ax, "clearing price")
    assert (len(means), means[0], means[-1]) == (365, 16, 27)
    assert ax.get_xlabel() == "2023-01-01 to 2023-12-31"


def test_auctions_out_of_date_order_are_numbered_with_their_repeats(ax):
    sb.plot_prices([sb.Round([3], 1, 2, "2023-05-01"), sb.Round([7], 1, 1, "2023-01-01")], ax=ax)
    assert (line(ax, "clearing price"), ax.get_xlabel()) == ([3, 3, 7], "auction")


def test_the_value_of_each_partition_adds_up_to_the_ratio(ax):
    sb.plot_hard_instance(sb.hard_instance("safety", 2, delta="1/2"), ax=ax)
    assert [sum(bar.get_height() for bar in bars) for bars in ax.containers] == pytest.approx([8 / 5, 1])


def test_the_window_in_deficit_is_marked(ax):
    trap = sb.History([[0.5, 0.5], [9, 1.2], [9, 9]])
    sb.plot_surplus(sb.simulate(sb.Hedge(sb.Valuation([1]), 1, window=2), trap), ax=ax)
    assert (line(ax, "total"), line(ax, "window in deficit")) == ([0.5, 0, -0.5], [-0.5])
