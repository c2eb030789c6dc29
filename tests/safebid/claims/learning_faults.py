"""The planted faults of the learners, their accounts and their bounds, in the form of `faults`."""

ALGORITHMS, GAMES = "safebid.learners.algorithms", "safebid.learners.games"

LEARNERS = {
    "a learner that always submits the first path": (
        f"{ALGORITHMS}.base:PathLearner.propose",
        "mixture.lottery.sample(self.rng)",
        '[1] if self.feedback == "full" else mixture.lottery.sample(self.rng)',
        "hedge-equivalence regret-full regret-adahedge contexts-adversarial",
    ),
    "a learner that never updates": (
        f"{ALGORITHMS}.base:PathLearner.observe",
        "self.update(feedback)",
        "pass",
        "regret-full regret-bandit approximate-regret adaptive-full contexts-stochastic contexts-adversarial",
    ),
    "a rate that is a little high": (
        "bounds.regret:hedge_rate",
        "8 * pairs",
        "9 * pairs",
        "hedge-equivalence",
    ),
    "doubling that never restarts": (
        f"{ALGORITHMS}.tuned:TunedLearner.observe",
        "self._forget()",
        "pass",
        "hedge-equivalence bandit-unbiased contexts-adversarial",
    ),
    "doubling that keeps the edges into d": (
        f"{ALGORITHMS}.exp3p:Exp3P._forget",
        "self._exits.fill(0)",
        "pass",
        "adaptive-bandit",
    ),
    "AdaHedge with half its gaps": (
        f"{ALGORITHMS}.adahedge:AdaHedge.update",
        "self.gap += gap",
        "self.gap += gap / 2",
        "regret-adahedge",
    ),
    "a price learner that is shown the bids": (
        f"{ALGORITHMS}.interface:Feedback.allowed",
        'auction if setting == "full" else None',
        "auction",
        "baselines",
    ),
    "a biased estimator": (
        f"{ALGORITHMS}.bandit:Bandit.estimate",
        "lottery.chances(path)",
        "lottery.chances(path) + 0.01",
        "bandit-unbiased",
    ),
    "Algorithm 3 that never explores": (
        "graphs.lotteries:Blend.sample",
        "rng.random() < self.exploration",
        "False",
        "adaptive-bandit",
    ),
    "Algorithm 3 with the observed weight one and a half times": (
        f"{ALGORITHMS}.exp3p:Exp3P.estimate",
        "+= self._observed",
        "+= 1.5 * self._observed",
        "adaptive-bandit",
    ),
    "Algorithm 3 without its bonus": (
        f"{ALGORITHMS}.exp3p:Exp3P.estimate",
        "bonus * real",
        "0 * real",
        "adaptive-bandit",
    ),
    "contexts that do not share their rounds": (
        f"{ALGORITHMS}.contexts:StochasticContexts.observe",
        "values != self.values",
        "False",
        "contexts-stochastic",
    ),
    "a shift that is not shared among the units": (
        f"{ALGORITHMS}.base:PathLearner.shift",
        " / self.nodes.demands[-1]",
        "",
        "period-guarantee window-run",
    ),
    "edge weights at the unshifted prices": (
        f"{ALGORITHMS}.base:PathLearner.edge_weights",
        "self.mixture().nodes",
        "self.nodes",
        "period-guarantee window-run",
    ),
    "a window that is one round too long": (
        f"{ALGORITHMS}.accounts:Account.add",
        "== self.window:",
        "== self.window + 1:",
        "window-run",
    ),
    "a window that never shifts": (
        f"{ALGORITHMS}.accounts:Account.carries_surplus",
        "> 1",
        "> 9",
        "sliding-window",
    ),
    "a master that forgets its gaps": (
        f"{ALGORITHMS}.master:Master.update",
        "self._gap += gap",
        "self._gap = gap",
        "regret-tracker",
    ),
    "a grid that is too coarse": (
        f"{ALGORITHMS}.grid:geometric_grid",
        "(1 - precision) * dearer",
        "(1 - precision) ** 2 * dearer",
        "precision",
    ),
    "a per-round bound that ignores repeats": (
        f"{GAMES}.hindsight:per_round_bound",
        "repeat * min(",
        "min(",
        "pacing run-accounts",
    ),
    "a forecast that reads the day's own reference price": (
        f"{ALGORITHMS}.tracker:Tracker._reference_price",
        "latest_before(self._time)",
        "latest_before(self._time + dt.timedelta(days=1))",
        "forecast",
    ),
    "a pool of forecasts that never learns": (
        f"{ALGORITHMS}.forecasts:Forecaster._reweigh",
        "shares + step * (credit - shares)",
        "shares",
        "forecast",
    ),
    "pacing that spends everything at once": (
        f"{ALGORITHMS}.pacing:Pace._shares",
        "max(self.horizon - self.held, 1)",
        "1",
        "pacing",
    ),
    "pacing that forgets what it has paid": (
        f"{ALGORITHMS}.pacing:Paced.observe",
        "self.payment +=",
        "self.payment =",
        "pacing",
    ),
}

ACCOUNTS_AND_BOUNDS = {
    "an expected value that is 3% too high": (
        f"{ALGORITHMS}.nodes:Mixture.expected_value",
        "return ",
        "return 1.03 * ",
        "hedge-equivalence regret-full run-accounts",
    ),
    "α divided by 100": (
        f"{GAMES}.run:Run.alpha_regret",
        "richer / limit",
        "richer / limit / 100",
        "approximate-regret",
    ),
    "a benchmark with one pair": (f"{GAMES}.run:Run.policy", "self.learner.pairs", "1", "run-accounts"),
    "a regret curve that is one round ahead": (
        f"{GAMES}.run:Run.regret_curve",
        "np.array(marks) - 1",
        "np.array(marks) - 2",
        "run-accounts",
    ),
    "breaking even counted as a violation": (
        f"{GAMES}.simulation:_Player.settle",
        "surplus < 0",
        "surplus <= 0",
        "run-accounts",
    ),
    "a bound shown against an adaptive rival": (
        f"{GAMES}.run:Run._bound_after",
        "adaptive=self.adaptive",
        "adaptive=False",
        "run-accounts",
    ),
    "a bound shown for contexts that were not drawn": (
        f"{GAMES}.run:Run._bound_after",
        "not self.independent_contexts",
        "False",
        "contexts-stochastic",
    ),
    "a bandit bound without the later layers": (
        "bounds.regret:_squared_ceilings",
        "range(1, min(pairs, units))",
        "()",
        "regret-bandit",
    ),
    "a bound that is too generous": ("bounds.regret:hedge_bound", " / 2)", ")", "regret-full"),
    "a high-probability bound with half a term": (
        "bounds.regret:exp3p_tuning",
        "+ 2 * ((",
        "+ 1 * ((",
        "adaptive-bandit",
    ),
    "AdaHedge's bound without its constant": (
        "bounds.regret:adahedge_bound",
        " + 2)\n",
        ")\n",
        "regret-adahedge",
    ),
}
