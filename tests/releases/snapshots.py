"""Where the recorded releases are kept, and how the commands of one are replayed."""

import json
from pathlib import Path

from tests.releases.breaks import answer_breaks, key_breaks
from tests.releases.runs import run_lines
from tests.releases.surface import json_keys

SNAPSHOTS = Path(__file__).parent
SAMPLES = SNAPSHOTS.parent / "samples"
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
