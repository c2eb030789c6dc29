import math

import pytest
from matplotlib.figure import Figure

import safebid as sb

ROUNDS = [[9, 5, 4], [3, 1, 1]]


class Vickrey(sb.Format):
    def payment(self, allocation):
        return sum(allocation.rival(unit) for unit in range(1, allocation.units + 1))


@pytest.fixture
def ax():
    return Figure().subplots()


def lines(ax):
    return {line.get_label(): list(line.get_ydata()) for line in ax.lines}


def test_pay_as_bid_limits_the_mean_price_and_has_no_cap(ax):
    sb.plot_bids([6, 4, 2], "6x1,3x2", rules=sb.Rules(pricing="pay-as-bid"), ax=ax)
    assert "highest safe price" not in lines(ax)
    assert lines(ax)["highest safe mean price"] == [6, 5, 4]
    assert lines(ax)["bid's mean price"] == [6, 4.5, 4]


def test_your_own_format_gets_no_safe_curve(ax):
    sb.plot_bids([6, 4, 2], "6x1", rules=sb.Rules(pricing=Vickrey), ax=ax)
    assert not any("safe" in name for name in lines(ax))


def test_the_safe_curve_ends_at_the_reserve_and_prices_follow_the_rules_given(ax):
    sb.plot_bids([6, 4, 2], "6x1", ROUNDS, sb.Rules(reserve=4.5), ax=ax)
    assert lines(ax)["highest safe price"] == pytest.approx([6, 5, math.nan], nan_ok=True)
    assert lines(ax)["median price"] == [4.5, 4.5]


@pytest.mark.parametrize("pricing", ["first-rejected", "pay-as-bid"])
@pytest.mark.parametrize(
    "draw",
    [
        lambda past, ax: sb.plot_bids([6, 4], "5x1", past, ax=ax),
        lambda past, ax: sb.plot_prices(past, ax=ax),
        lambda past, ax: sb.plot_backtest([6, 4], past, "5x1", ax=ax),
    ],
)
def test_a_picture_of_prices_names_the_format_and_draws_the_reserve(draw, pricing, ax):
    draw(sb.History(ROUNDS, rules=sb.Rules(pricing=pricing, reserve=2)), ax)
    assert pricing in "".join((ax.get_title("left") + ax.get_title()).split())
    assert lines(ax)["reserve"] == [2, 2]
    assert any("lowest winning bid" in name for name in lines(ax)) == (pricing == "pay-as-bid")


def test_the_tradeoff_is_value_against_payment(ax):
    # Two units cost 3 each and are worth 10; one costs 1 and is worth 6. They tie at α = 4/5.
    sb.plot_tradeoff(
        sb.tradeoff([6, 4], [[3, 1]], 1, sb.Rules(pricing="pay-as-bid"), costs=[0, 0.5, 1]), ax=ax
    )
    assert ax.lines[0].get_xydata().tolist() == [[6, 10], [6, 10], [1, 6]]
    assert [text.get_text() for text in ax.texts] == ["α = 0 to 0.5", "α = 1"]


def test_a_bid_that_is_not_proven_best_is_marked(ax):
    sb.plot_tradeoff(sb.tradeoff([6], [[3]], 1, sb.Rules(ties="lose"), costs=[0, 1]), ax=ax)
    assert ax.lines[1].get_markevery() == [1]
    with pytest.raises(sb.InputError, match="Tradeoff"):
        sb.plot_tradeoff([1, 2], ax=ax)
