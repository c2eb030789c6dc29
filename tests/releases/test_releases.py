"""Programs written against any release keep working, and its files give the same answers."""

import pytest

from tests.releases.breaks import surface_breaks
from tests.releases.snapshots import RELEASES, script_breaks, snapshot
from tests.releases.surface import describe_surface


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
