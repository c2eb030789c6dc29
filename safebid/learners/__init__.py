"""Online learners, their adversaries, simulations and live campaigns."""

from safebid.learners.algorithms.bandit import Bandit, Exp3P
from safebid.learners.algorithms.contexts import AdversarialContexts, StochasticContexts
from safebid.learners.algorithms.full import AdaHedge, FollowTheLeader, Hedge, PriceLearner, Uniform
from safebid.learners.algorithms.interface import Adversary, Feedback, Learner
from safebid.learners.campaigns.campaign import Campaign
from safebid.learners.games.adversaries import AdaptiveRival, RandomDraws, ScenarioDraws
from safebid.learners.games.run import Run
from safebid.learners.games.simulation import simulate, simulate_market

__all__ = [
    "AdaHedge",
    "AdaptiveRival",
    "AdversarialContexts",
    "Adversary",
    "Bandit",
    "Campaign",
    "Exp3P",
    "Feedback",
    "FollowTheLeader",
    "Hedge",
    "Learner",
    "PriceLearner",
    "RandomDraws",
    "Run",
    "ScenarioDraws",
    "StochasticContexts",
    "Uniform",
    "simulate",
    "simulate_market",
]
