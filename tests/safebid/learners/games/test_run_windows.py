import math

import pytest

import safebid as sb
from safebid.learners.games.windows import windows


class Overbidder(sb.Learner):
    def propose(self):
        return sb.Strategy("5x1")

    def observe(self, feedback):
        pass


@pytest.mark.parametrize(
    ("window", "period", "firsts", "totals", "deficits"),
    [
        (None, None, [1, 2, 3, 4, 5], [-2, 3, -2, -2, -2], [1, 3, 4, 5]),
        (2, None, [1, 1, 2, 3, 4], [-2, 1, 1, -4, -4], [1, 4, 5]),
        (math.inf, None, [1, 1, 1, 1, 1], [-2, 1, -1, -3, -5], [1, 3, 4, 5]),
        (None, 2, [1, 1, 3, 3, 5], [-2, 1, -2, -4, -2], [4, 5]),
    ],
)
def test_each_round_has_the_total_of_its_window_or_period(window, period, firsts, totals, deficits):
    learner = Overbidder(sb.Valuation([3]), 1)
    learner.window, learner.period = window, period
    dear, free = sb.Round([9, 1], 2), sb.Round([], 2)
    run = sb.simulate(learner, sb.History([dear, free, dear, dear, dear]))
    found = list(windows(run))
    assert ([span.first for span in found], [span.total for span in found]) == (firsts, totals)
    assert [span.last for span in found if span.in_deficit] == deficits
