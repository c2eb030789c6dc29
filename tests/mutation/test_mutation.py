"""The mutation tester counts as it says. Some of these tests need the extra `mutants`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from mutation import scope
from mutation.tally import Record, report

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("path", "definition", "area"),
    [
        ("uniform_price/caps.py", "SafeCap.ratio", "caps"),
        ("uniform_price/round.py", "Round.units_left", "clearing"),
        ("uniform_price/round.py", "Round.top", None),
        ("oracles/solution.py", "Solution.to_dict", None),
        ("safebid/bidding/pace.py", "Pace.cut", "the Tracker and pacing"),
        ("safebid/learners/algorithms/adahedge.py", "AdaHedge.update", "other learners"),
    ],
)
def test_a_place_belongs_to_the_first_area_that_names_it(path, definition, area):
    assert scope.area_of(path, definition) == area


def test_every_name_in_the_scope_is_still_in_the_code():
    for pattern in (pattern for patterns in scope.AREAS.values() for pattern in patterns):
        path, _, definition = pattern.partition(":")
        sources = [file.read_text(encoding="utf-8") for file in ROOT.glob(path)]
        assert any(definition.rpartition(".")[2].strip("*") in source for source in sources), pattern


def test_crashes_and_survivors_that_change_nothing_stay_out_of_the_share():
    fates = [("failed", None), *[("failed", "probe")] * 2, ("survived", "probe"), ("survived", None)]
    fates += [("crashed", "probe"), ("timed out", "probe")]
    records = [Record(1, "caps", "a.py:1", "x", "y", changed, outcome, "", "") for outcome, changed in fates]
    assert "| caps | 7 | 3 | 1 | 1 | 1 | 1 | 75.0% |" in report(records)


def test_annotations_and_error_messages_are_not_mutated(tmp_path):
    pytest.importorskip("cosmic_ray")
    from mutation.mutants import mutants_of

    (tmp_path / "oracles").mkdir()
    source = "LIMIT = True\ndef f(x: int | None) -> int | None:\n    raise ValueError(x + 1)\n    return 5\n"
    (tmp_path / "oracles/a.py").write_text(source)
    found = {each.change(tmp_path)[1]: each.lines for each in mutants_of(tmp_path, "oracles/a.py")}
    assert found == {"LIMIT = False": None, "return 6": range(4, 5), "return 4": range(4, 5)}


# The tester's own process must not have imported the project, so this runs in a new one.
JUDGE_EACH_CHANGE = """
import json, sys
from collections import Counter
from pathlib import Path
from types import SimpleNamespace
from mutation.trial import Baseline, judge

path = "uniform_price/valuation.py"
source = Path(path).read_text(encoding="utf-8")
source += "right = Valuation.total; Valuation.total = lambda values, units: "
example = Baseline("verify example", 0, {path: {1}}, None)
for wrong in json.loads(sys.argv[1]):
    mutant = SimpleNamespace(path=path, lines=None, source=lambda root: source + wrong)
    print(judge(Path.cwd(), mutant, [example], Counter()).outcome)
"""


@pytest.mark.slow
def test_a_failed_comparison_a_crash_and_an_endless_loop_are_told_apart():
    pytest.importorskip("cosmic_ray")
    outcomes = {
        "right(values, units) + 1": "failed",
        "right(values, units) | 1": "crashed",
        "any(each for each in iter(int, 1))": "timed out",
        "right(values, units) * 1": "survived",
    }
    command = [sys.executable, "-c", JUDGE_EACH_CHANGE, json.dumps(list(outcomes))]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == list(outcomes.values())
