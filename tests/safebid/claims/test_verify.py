import html
import re
from fractions import Fraction

import pytest
from hypothesis import given

import safebid as sb
from safebid.claims.harness.case_sources import in_blocks
from safebid.claims.runner import CLAIMS
from tests import generators

IDS = """example payments monotone safe-class undominated decomposition bijection hedge-equivalence
regret-full bandit-unbiased regret-bandit regret-lower approximate-regret richness-safety richness-pairs
richness-both max-of-pairs restricted-class richness-feasible upper-bound adaptive-full adaptive-bandit
cumulative-impossible sliding-window contexts-stochastic contexts-adversarial contexts-lower ties
feasible-dag concave budget-cap harmonic period-guarantee"""


def test_32_claims_hold_and_the_sliding_window_is_refuted(tmp_path):
    verification = sb.verify(seed=1)
    expected = [(name, "refuted" if name == "sliding-window" else "holds") for name in IDS.split()]
    assert [(finding.id, finding.verdict) for finding in verification] == expected
    assert verification.passed
    for finding in verification:
        assert finding.kind in ("exhaustive", "exact", "numeric", "statistical")
        assert finding.cases and finding.gauges and finding.statement and finding.method
    verification.write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(finding.statement in html.unescape(page) for finding in verification)
    assert set(re.findall(r'src="([^":]*)', page)) == {"data"}
    assert "http" not in re.sub(r'src="[^"]*"', "", page)
    assert "Seed 1" in page


def test_the_same_seed_gives_the_same_findings():
    first, again, other = (sb.verify("regret-bandit", seed=seed).findings for seed in (3, 3, 4))
    assert first == again != other


def test_an_unknown_claim_is_refused():
    with pytest.raises(sb.InputError, match="payments"):
        sb.verify(["paymets"])


def test_claims_are_checked_on_the_users_own_market(tmp_path):
    market = sb.synthetic_market(auctions=30)
    named = [sb.Round(auction.bids, auction.supply, label="<img src=x>") for auction in market.rounds]
    history = sb.History(named, rules=market.rules.replace(roi=0.02))
    verification = sb.verify(instance=sb.Instance(sb.Valuation("95x2000,85x3000,70x2500"), history))
    assert verification.passed
    assert set(verification.skipped) == {name for name, claim in CLAIMS.items() if not claim.general}
    assert "exhaustive" not in {finding.kind for finding in verification}
    assert verification["sliding-window"].verdict == "refuted"
    verification.write_report(tmp_path / "report.html")
    assert "<img src=x>" not in (tmp_path / "report.html").read_text("utf-8")


def test_claims_that_cannot_cope_with_an_instance_say_why():
    verification = sb.verify(instance=sb.hard_instance("both", 4, 10, delta="1/100"), pairs=10)
    assert verification.passed
    assert "limit" in verification.skipped["payments"]
    assert 1.9 < verification["richness-safety"].gauges[0].measured <= 2


@given(generators.instances(), generators.strategies)
def test_counting_in_blocks_changes_no_outcome(instance, strategy):
    values, history, rules = instance

    def tenfold(steps):
        return [(level, 10 * units, *rest) for level, units, *rest in steps]

    rounds = [
        sb.Round(tenfold(row.values() for row in each.rows()), 10 * each.supply) for each in history.rounds
    ]
    small = in_blocks(
        sb.Case(sb.Valuation(tenfold(values.steps)), sb.History(rounds, rules=rules.replace(lot=10)), 1)
    )
    assert small.values == values
    if strategy and strategy.demands[-1] <= values.units:
        for before, after in zip(history.rounds, small.history.rounds, strict=True):
            assert sb.clear(values, after, strategy, rules) == sb.clear(values, before, strategy, rules)


def test_a_false_conjecture_gets_a_small_counterexample():
    def one_pair_is_nearly_enough(case):
        """One pair wins at least 80% of what any number can."""
        return case.safe[1] >= Fraction(4, 5) * case.safe[-1]

    finding = sb.check_conjecture(one_pair_is_nearly_enough)
    found = finding.counterexample
    assert (finding.verdict, finding.statement[:8]) == ("refuted", "One pair")
    assert (len(found.history.rounds), found.pairs) == (2, 2)
    one, two = (sb.best_safe(found.values, found.history, pairs, method="brute").value for pairs in (1, 2))
    assert one < Fraction(4, 5) * two


def test_a_true_conjecture_gets_the_number_of_cases_tried():
    seen = []
    finding = sb.check_conjecture(lambda case: seen.append(case) or case.values.units > 0)
    assert (finding.verdict, finding.cases, finding.counterexample) == ("holds", len(seen), None)
    assert len(seen) > 1000


def test_the_factor_2_is_refuted_when_ties_are_lost():
    finding = sb.check_conjecture(
        lambda case: case.feasible[1] <= 2 * case.safe[1], rules=sb.Rules(ties="lose")
    )
    assert (finding.counterexample.safe[1], finding.counterexample.values.units) == (0, 1)


def test_a_mistake_in_a_conjecture_reaches_its_author():
    with pytest.raises(ZeroDivisionError):
        sb.check_conjecture(lambda case: 1 / case.safe[0])
    with pytest.raises(sb.InputError, match="returned None"):
        sb.check_conjecture(lambda case: None)
