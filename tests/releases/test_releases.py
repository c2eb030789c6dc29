"""Programs written against any release keep working, and its files give the same answers."""

import json

import pytest

from tests.releases.breaks import answer_breaks, key_breaks, surface_breaks
from tests.releases.examples import example_objects
from tests.releases.record import SAMPLES, SNAPSHOTS
from tests.releases.runs import run_lines
from tests.releases.surface import describe_surface, json_keys

RELEASES = sorted(path.parent.name for path in SNAPSHOTS.glob("*/surface.json"))


def snapshot(release, name):
    return json.loads((SNAPSHOTS / release / f"{name}.json").read_text("utf-8"))


def script_breaks(release, script, folder):
    steps = snapshot(release, "runs")[script].values()
    documents = run_lines([step["line"] for step in steps], SAMPLES / release, folder)
    return [
        f"safebid {step['line']}: {reason}"
        for step, printed in zip(steps, documents, strict=True)
        for reason in (
            *key_breaks(step["keys"], json_keys(printed)),
            *answer_breaks(step["answers"], printed),
        )
    ]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    return example_objects(tmp_path_factory.mktemp("examples"))


def test_the_first_release_is_guarded():
    assert "0.1.0" in RELEASES


@pytest.mark.parametrize("release", RELEASES)
def test_everything_that_a_release_offered_is_still_there(release, examples):
    found = list(surface_breaks(snapshot(release, "surface"), describe_surface(examples)))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("release", "script"), [(release, script) for release in RELEASES for script in snapshot(release, "runs")]
)
def test_commands_answer_as_the_release_did(release, script, tmp_path):
    found = script_breaks(release, script, tmp_path)
    assert not found, "\n".join(found)
