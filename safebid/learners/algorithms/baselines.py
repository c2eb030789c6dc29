"""Two learners to compare others with."""

import math
from functools import cached_property

from graphs.lotteries import Lottery
from graphs.pushing import PathDistribution
from safebid.learners.algorithms.base import PathLearner
from safebid.learners.algorithms.interface import Feedback


class FollowTheLeader(PathLearner):
    """A baseline that bids whatever would have been best so far. An adversary can exploit it."""

    rate = math.inf

    def update(self, feedback: Feedback) -> None:
        self.scores += self.edge_weights(feedback)


class Uniform(PathLearner):
    """A baseline that draws each bid uniformly from the DAG's paths, and learns nothing."""

    feedback = "bandit"

    @cached_property
    def _uniform(self) -> PathDistribution:
        return self._exponential_weights(0.0)

    def lottery(self) -> Lottery:
        return self._uniform

    def update(self, feedback: Feedback) -> None:
        """There is nothing to update."""
