"""The checks bite: with one line of the library made wrong, the claims that rest on it must fail."""

import __future__

import ast
import inspect
import textwrap
from functools import cached_property
from pkgutil import resolve_name

import pytest

import safebid as sb
from safebid.claims.runner import CLAIMS

# name: (function, right text, wrong text, claims that must fail)
FAULTS = {
    "caps from v in place of w": (
        "uniform_price.caps:SafeCap.ratio",
        "self._values.scaled_total(demand) *",
        "(self._values.scaled_total(demand) - self._values.scaled_total(demand - 1)) * demand *",
        "safe-class undominated bijection hedge-equivalence upper-bound",
    ),
    "the first rejected bid as the price": (
        "uniform_price.clearing:clear",
        "min(last_accepted)",
        "auction.highest(auction.supply - units + 1)",
        "example payments",
    ),
    "a strict inequality in the edge weight": (
        "graphs.explicit:_edge_weights",
        "(price, True))",
        "(price, False))",
        "bijection",
    ),
    "a strict inequality in clearing": (
        "uniform_price.round:Round.room",
        'rules.ties != "win"',
        'bool(rules := Rules(ties="lose"))',
        "payments decomposition restricted-class",
    ),
    "ties won under every rule": (
        "uniform_price.ranked:Book.levels",
        "2 * self.rank + ahead",
        "2 * self.rank",
        "ties",
    ),
    "the highest pair ignored": (
        "uniform_price.clearing:clear",
        "if room <= demand:\n            break",
        "if room <= demand:\n            units = 0\n            break",
        "monotone max-of-pairs",
    ),
    "a dropped layer": (
        "graphs.explicit:strategy_dag",
        "min(pairs, len(demands))",
        "max(min(pairs, len(demands)) - 1, 1)",
        "bijection",
    ),
    "a dropped layer in the arrays": (
        "graphs.longest:best_paths",
        "return best[1:]",
        "return [best[1], *best[1:2] * (pairs > 1), *best[3:]]",
        "concave feasible-dag richness-pairs richness-feasible",
    ),
    "a wrong chance to stop early": (
        "graphs.pushing:PathDistribution.of",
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
    "a biased estimator": (
        "safebid.learners.algorithms.bandit:Bandit.estimate",
        "lottery.chances(path)",
        "lottery.chances(path) + 0.01",
        "bandit-unbiased",
    ),
    "a learner that never updates": (
        "safebid.learners.algorithms.base:PathLearner.observe",
        "self._update(feedback)",
        "pass",
        "regret-full regret-bandit approximate-regret adaptive-full contexts-stochastic contexts-adversarial",
    ),
    "a learner that follows the leader": (
        "bounds.regret:hedge_rate",
        "/ units",
        "* 1000",
        "regret-full adaptive-full",
    ),
    "no bonus in Algorithm 3": (
        "safebid.learners.algorithms.bandit:Exp3P.estimate",
        "bonus * real",
        "0 * real",
        "adaptive-bandit",
    ),
    "Algorithm 3 at no rate": (
        "safebid.learners.algorithms.bandit:Exp3P._papers_rate",
        "self._tuning.rate",
        "0.0",
        "adaptive-bandit",
    ),
    "contexts that do not share their rounds": (
        "safebid.learners.algorithms.contexts:StochasticContexts.observe",
        "self.copies.values()",
        "[self.copies[self.values]]",
        "contexts-stochastic",
    ),
    "a wrong epsilon in a hard instance": (
        "bounds.hard:_partitions",
        " / (units * (units + 1))",
        "",
        "richness-safety richness-pairs richness-both richness-feasible",
    ),
    "a wrong price in the two scenarios": (
        "bounds.scenarios:two_scenarios",
        "(1, 1 - delta / 2)",
        "(1, 1 - delta / 4)",
        "regret-lower contexts-lower",
    ),
    "a wrong epsilon in the cumulative trap": (
        "bounds.scenarios:cumulative_trap",
        "1 + epsilon / 2",
        "1 + epsilon * 2",
        "cumulative-impossible",
    ),
    "a feasible cap that ignores a round": (
        "oracles.affordable:FeasibleCap.__init__",
        "in by_units.items()",
        "in list(by_units.items())[1:]",
        "feasible-dag upper-bound restricted-class",
    ),
    "a restricted class without the lower demands": (
        "bounds.restriction:restricted_class",
        "partial.get(demand, demand), demand",
        "demand",
        "restricted-class",
    ),
    "a budget that is not shared among the units": (
        "uniform_price.caps:SafeCap.ratio",
        "top, bottom = self._budget[0], self._budget[1] * demand",
        "top, bottom = self._budget",
        "budget-cap",
    ),
    "a harmonic sum without its last term": (
        "bounds.worst:harmonic_bound",
        "values.expand()",
        "values.expand()[:-1]",
        "harmonic",
    ),
    "a shift that is not shared among the units": (
        "safebid.learners.algorithms.base:PathLearner.shift",
        " / self.menu.demands[-1]",
        "",
        "period-guarantee",
    ),
    "a window that never shifts": (
        "safebid.learners.algorithms.accounts:Account.spans_rounds",
        "> 1",
        "> 9",
        "sliding-window",
    ),
}


@pytest.fixture
def plant(monkeypatch):
    def plant(fault):
        target, right, wrong, _ = FAULTS[fault]
        function = resolve_name(target)
        function = function.fget if isinstance(function, property) else function
        function = (
            function.func
            if isinstance(function, cached_property)
            else getattr(function, "__func__", function)
        )
        source = textwrap.dedent(inspect.getsource(function))
        assert source.count(right) == 1, f"the fault no longer fits {target}"
        tree = ast.parse(source.replace(right, wrong))
        tree.body[0].decorator_list = []
        scope = dict(function.__globals__)
        exec(compile(tree, target, "exec", __future__.annotations.compiler_flag), scope)
        monkeypatch.setattr(function, "__code__", scope[function.__name__].__code__)

    return plant


def test_every_claim_is_the_target_of_a_fault():
    assert {name for *_, names in FAULTS.values() for name in names.split()} == set(CLAIMS)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_fails_its_claims_by_a_comparison(plant, fault):
    plant(fault)
    for finding in sb.verify(FAULTS[fault][-1].split()):
        assert finding.verdict == "failed", finding
        assert "Error" not in finding.summary, "the check crashed, where it should have compared"
        assert finding.counterexample is not None


def test_a_failure_is_shrunk_saved_and_replayed(plant, monkeypatch, command):
    plant("the first rejected bid as the price")
    result = command("verify payments --out found --report report.html", code=1)
    monkeypatch.undo()
    replay = result.out.split("payments: safebid ")[1].splitlines()[0]
    assert command(f"{replay} --json").json["rounds"] == 1
