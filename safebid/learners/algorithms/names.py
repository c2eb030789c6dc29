"""The built-in learners by the names that commands and studies use."""

from safebid.learners.algorithms.bandit import Bandit, Exp3P
from safebid.learners.algorithms.base import PathLearner
from safebid.learners.algorithms.contexts import AdversarialContexts, ContextLearner, StochasticContexts
from safebid.learners.algorithms.full import AdaHedge, FollowTheLeader, Hedge, PriceLearner, Uniform

LEARNERS: dict[str, type[PathLearner]] = {
    "adahedge": AdaHedge,
    "price": PriceLearner,
    "hedge": Hedge,
    "bandit": Bandit,
    "exp3p": Exp3P,
    "leader": FollowTheLeader,
    "uniform": Uniform,
}

CONTEXT_LEARNERS: dict[str, type[ContextLearner]] = {
    "stochastic-contexts": StochasticContexts,
    "adversarial-contexts": AdversarialContexts,
}
