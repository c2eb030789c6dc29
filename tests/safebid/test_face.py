import numpy as np
import pytest

import safebid as sb

VALUES, HISTORY = sb.Valuation([6, 4]), sb.History([sb.Round([1], 1)])


@pytest.mark.parametrize(
    ("call", "arguments", "expected"),
    [
        (sb.backtest, (VALUES, HISTORY, 5), "Strategy"),
        (sb.classify, (VALUES, HISTORY), "Strategy"),
        (sb.clear, (VALUES, HISTORY, sb.Strategy("5x2")), "Round"),
        (sb.worst_case, (6, 1), "Valuation"),
        (sb.upper_bound, (HISTORY, VALUES), "Valuation"),
        (sb.strategy_dag, (VALUES, "bids.csv", 1), "History"),
        (sb.best_safe, (VALUES, HISTORY, 2, {"roi": 1}), "Rules"),
        (sb.draw_instance, (HISTORY, 0), "Generator"),
    ],
)
def test_a_wrong_type_is_told_the_right_one(call, arguments, expected):
    with pytest.raises(sb.InputError, match=f"expected a {expected}"):
        call(*arguments)


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(sb, "best_bid")


@pytest.mark.parametrize("values", [[6, 4], "6,4", np.array([6.0, 4.0]), [(6, 1), (4, 1)]])
def test_lists_arrays_and_text_stand_for_model_objects(values):
    rows = [[9, 5.5], [3, 3]]
    best = sb.best_safe(values, rows, 2)
    assert (best.strategy, best.value) == (sb.Strategy("6,5"), 6 + 10)
    assert sb.backtest(values, rows, best).value == sb.backtest(values, rows, "6,5").value == 16
    assert sb.classify(values, best) == "undominated"
    assert sb.upper_bound(values, rows) == sb.richness_curve(values, rows, 2).safe[1] == 16
