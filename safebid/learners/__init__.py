"""Online learners, their adversaries, simulations and live campaigns."""

from safebid.learners.algorithms.adahedge import AdaHedge, PriceLearner
from safebid.learners.algorithms.bandit import Bandit
from safebid.learners.algorithms.base import PathLearner
from safebid.learners.algorithms.baselines import FollowTheLeader, Uniform
from safebid.learners.algorithms.contexts import AdversarialContexts, StochasticContexts
from safebid.learners.algorithms.exp3p import Exp3P
from safebid.learners.algorithms.hedge import Hedge
from safebid.learners.algorithms.interface import Adversary, Feedback, Learner
from safebid.learners.algorithms.margins import Margins
from safebid.learners.algorithms.pacing import Paced
from safebid.learners.algorithms.tracker import Tracker
from safebid.learners.campaigns.advice import Advice, advise
from safebid.learners.campaigns.campaign import Campaign
from safebid.learners.games.adversaries import AdaptiveRival, RandomDraws, ScenarioDraws, draw_contexts
from safebid.learners.games.run import Run
from safebid.learners.games.simulation import simulate, simulate_market

__all__ = [
    "AdaHedge",
    "AdaptiveRival",
    "AdversarialContexts",
    "Adversary",
    "Advice",
    "Bandit",
    "Campaign",
    "Exp3P",
    "Feedback",
    "FollowTheLeader",
    "Hedge",
    "Learner",
    "Margins",
    "Paced",
    "PathLearner",
    "PriceLearner",
    "RandomDraws",
    "Run",
    "ScenarioDraws",
    "StochasticContexts",
    "Tracker",
    "Uniform",
    "advise",
    "draw_contexts",
    "simulate",
    "simulate_market",
]
