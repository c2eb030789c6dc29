"""One-line faults to plant in the library, each with the claims that must fail under it."""

from tests.safebid.claims.learning_faults import ACCOUNTS_AND_BOUNDS, LEARNERS

# name: (function, right text, wrong text, claims that must fail)
CLEARING_AND_CAPS = {
    "caps from v in place of w": (
        "uniform_price.caps:SafeCap.ratio",
        "self._values.scaled_total(demand),",
        "(self._values.scaled_total(demand) - self._values.scaled_total(demand - 1)) * demand,",
        "safe-class undominated bijection hedge-equivalence upper-bound",
    ),
    "the first rejected bid as the price": (
        "uniform_price.clearing:clear",
        "min(last_accepted)",
        "auction.highest(auction.supply - units + 1)",
        "example payments",
    ),
    "a strict inequality in clearing": (
        "uniform_price.round:Round.units_left",
        'rules.ties != "win"',
        'bool(rules := Rules(ties="lose"))',
        "payments decomposition restricted-class",
    ),
    "the highest pair ignored": (
        "uniform_price.clearing:clear",
        "            break",
        "            units = 0\n            break",
        "monotone max-of-pairs",
    ),
    "a wrong price for bids held in arrays": (
        "uniform_price.clearing:clear_all",
        "entry >= 0",
        "entry >= 0 and not won",
        "payments",
    ),
    "ties won under every rule": (
        "uniform_price.arrays.ranked:RankedBids.priorities",
        " + self.wins_ties(rules)",
        "",
        "ties",
    ),
    "ties lost to the higher index": (
        "uniform_price.rules:Rules.loses_tie",
        "rival < self.bidder",
        "rival > self.bidder",
        "ties",
    ),
    "a surplus without the target RoI": (
        "uniform_price.clearing:Outcome.surplus",
        "(1 + rules.roi) * ",
        "",
        "payments",
    ),
    "a budget that is not shared among the units": (
        "uniform_price.caps:SafeCap.ratio",
        "= budget_top, budget_bottom * demand",
        "= budget_top, budget_bottom",
        "budget-cap",
    ),
    "a cap rounded up to the tick": (
        "uniform_price.caps:SafeCap.ratio",
        "top * tick_bottom // (bottom * tick_top)",
        "-(-top * tick_bottom // (bottom * tick_top))",
        "budget-cap",
    ),
    "a cap that reaches one unit too far": (
        "uniform_price.caps:_times_within",
        "(total - 1) // part if strict",
        "total // part if strict",
        "decomposition",
    ),
}

GRAPHS_AND_ORACLES = {
    "a strict inequality in the edge weight": (
        "graphs.explicit:_edge_weights",
        "(price, True))",
        "(price, False))",
        "bijection",
    ),
    "a dropped layer": (
        "graphs.explicit:strategy_dag",
        "min(pairs, len(demands))",
        "max(min(pairs, len(demands)) - 1, 1)",
        "bijection",
    ),
    "a dropped layer in the arrays": (
        "graphs.longest:best_paths",
        "return best[1:] +",
        "return [best[1], *best[1:2] * (len(best) > 2), *best[3:]] +",
        "concave feasible-dag richness-pairs richness-feasible",
    ),
    "a best parent skipped between blocks of nodes": (
        "graphs.longest:_forward",
        "parent[layer, start - 1] if exact",
        "start - 1 if exact",
        "decomposition",
    ),
    "long numbers pruned by the first layer alone": (
        "graphs.longest:_contenders",
        "range(1, layers + 1)",
        "range(1, 2)",
        "decomposition",
    ),
    "a feasible cap that ignores a round": (
        "oracles.affordable:FeasibleCap.__init__",
        "in next_bids.items()",
        "in list(next_bids.items())[1:]",
        "feasible-dag upper-bound restricted-class",
    ),
    "a feasible cap that is the safe one": (
        "oracles.best:_by_arrays",
        'problem.kind == "safe"',
        "True",
        "feasible-dag richness-safety one-pair",
    ),
    "a feasible cap that loses its tick": (
        "oracles.affordable:_limits",
        "next_bid % rules.tick or rules.tick",
        "next_bid % rules.tick",
        "feasible-dag",
    ),
    "a per-round bound that counts part lots": (
        "oracles.affordable:most_units",
        "entry >= 0 and",
        "False and",
        "upper-bound",
    ),
    "a program that ignores the window": (
        "oracles.problem:Problem.roi_windows",
        "self.window is None",
        "True",
        "integer-programs",
    ),
    "a certificate that ignores the duals": (
        "oracles.programs.linear:Program.certified_bound",
        "0 < dual < math.inf",
        "False",
        "integer-programs",
    ),
    "a relaxation that bounds too little": (
        "oracles.programs.ilp:relaxation_bound",
        "bound = min(",
        "bound = Fraction(99, 100) * min(",
        "integer-programs",
    ),
}

WEIGHT_PUSHING = {
    "a wrong chance to stop early": (
        "graphs.pushing:PathDistribution._in_logarithms",
        "-np.inf if not layer else 0.0",
        "-np.inf if not layer else -1.0",
        "hedge-equivalence",
    ),
    "a wrong recursion for Γ": (
        "graphs.pushing:PathDistribution._plainly",
        "gamma + 1",
        "gamma + 2",
        "hedge-equivalence",
    ),
    "a shared kernel without its correction": (
        "graphs.pushing:PathDistribution._in_logarithms",
        "np.exp(drift)",
        "ones",
        "hedge-equivalence",
    ),
    "a sampler that ignores the later layers": (
        "graphs.pushing:PathDistribution.sample",
        " * layer.onward",
        "",
        "hedge-equivalence",
    ),
    "a sampler that stops too seldom": (
        "graphs.pushing:PathDistribution.sample",
        "layer.stop[path[-1]]",
        "layer.stop[path[-1]] / 2",
        "hedge-equivalence",
    ),
    "exploration that misses a covering path": (
        "graphs.lotteries:CoveringPaths.sample",
        "len(self)",
        "len(self) - 1",
        "adaptive-bandit",
    ),
    "a leader with too few pairs": (
        "graphs.pushing:heaviest_path",
        "range(pairs - 1)",
        "range(pairs - 2)",
        "baselines",
    ),
}

INSTANCES = {
    "a wrong epsilon in a hard instance": (
        "bounds.families.hard:_partitions",
        " / (units * (units + 1))",
        "",
        "richness-safety richness-pairs richness-both richness-feasible",
    ),
    "a wrong closed-form bid": (
        "bounds.families.hard:HardInstance.one_pair_strategy",
        "(1, 1)",
        "(1, 2)",
        "richness-pairs",
    ),
    "a wrong price in the two scenarios": (
        "bounds.families.scenarios:two_scenarios",
        "(1, 1 - delta / 2)",
        "(1, 1 - delta / 4)",
        "regret-lower contexts-lower",
    ),
    "a wrong epsilon in the cumulative trap": (
        "bounds.families.scenarios:cumulative_trap",
        "1 + epsilon / 2",
        "1 + epsilon * 2",
        "cumulative-impossible",
    ),
    "a restricted class without the lower demands": (
        "bounds.restriction:restricted_class",
        "partial.get(demand, demand), demand",
        "demand",
        "restricted-class",
    ),
    "a harmonic sum without its last term": (
        "bounds.search.worst:harmonic_bound",
        "values.expand()",
        "values.expand()[:-1]",
        "harmonic",
    ),
}

FAULTS = CLEARING_AND_CAPS | GRAPHS_AND_ORACLES | WEIGHT_PUSHING | LEARNERS | ACCOUNTS_AND_BOUNDS | INSTANCES
