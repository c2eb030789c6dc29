import numpy as np
import pytest

from safebid.markets import read_history, synthetic_curves, write_synthetic_curves
from uniform_price import InputError, Rules


def test_the_market_is_seeded_and_fewer_days_are_the_first_of_more():
    history = synthetic_curves(3, seed=1)
    assert (len(history), history.origin, history.rules) == (
        144,
        "synthetic",
        Rules(tick=0.01, lot=50, reserve=0.01),
    )
    assert synthetic_curves(2, seed=1) == history[:96] != synthetic_curves(2, seed=2)


def test_the_price_has_a_daily_shape_and_drifts():
    prices = np.array(synthetic_curves(60).clearing_prices, float).reshape(60, 48)
    noon, night, evening = prices[:, [25, 2, 36]].mean(axis=0)
    assert noon < 0.7 * night < night < 0.8 * evening
    daily = prices.mean(axis=1)
    assert np.corrcoef(daily[:-1], daily[1:])[0, 1] > 0.5


@pytest.mark.parametrize("encoding", ["utf-8", "shift_jis"])
def test_its_daily_files_read_back_as_the_same_synthetic_market(encoding):
    paths = write_synthetic_curves("days", 2, start="2031-12-31", encoding=encoding)
    assert [path.name for path in paths] == ["spot_bid_curves_20311231.csv", "spot_bid_curves_20320101.csv"]
    assert read_history("days") == synthetic_curves(2, start="2031-12-31")


@pytest.mark.parametrize("options", [{"days": 0}, {"days": 10**6}, {"seed": -1}, {"start": "9999-12-31"}])
def test_bad_arguments_are_refused(options):
    with pytest.raises(InputError):
        synthetic_curves(**options)
