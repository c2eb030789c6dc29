"""Write the snapshot and the samples of the installed version: `make record-release`."""

import json
import shutil
import tempfile
from pathlib import Path

import safebid
from tests.releases.examples import example_objects
from tests.releases.runs import promised_answers, run_lines, scripts
from tests.releases.samples import write_samples
from tests.releases.snapshots import SAMPLES, SNAPSHOTS
from tests.releases.surface import describe_surface, json_keys


def record(version):
    """Nothing is written unless everything ran, and a recorded release is never replaced."""
    for folder in (SNAPSHOTS / version, SAMPLES / version):
        if folder.exists():
            raise SystemExit(f"{folder} exists: raise safebid.__version__ to record a new release")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        samples = scratch / "samples"
        samples.mkdir()
        write_samples(samples)
        surface = describe_surface(example_objects(scratch))
        runs = {name: _transcript(script, samples, scratch / name) for name, script in scripts().items()}
        shutil.copytree(samples, SAMPLES / version)
    (SNAPSHOTS / version).mkdir()
    _write_sections(surface, SNAPSHOTS / version / "surface.json")
    _write_sections(runs, SNAPSHOTS / version / "runs.json")


def _transcript(script, samples, folder):
    documents = run_lines(script.lines, samples, folder)
    return {
        f"step {step}": {
            "line": line,
            "answers": promised_answers(script, printed),
            "keys": json_keys(printed),
        }
        for step, (line, printed) in enumerate(zip(script.lines, documents, strict=True), 1)
    }


def _write_sections(sections, path):
    """JSON with one entry to a line, which keeps it short and easy to search."""
    blocks = []
    for section, entries in sections.items():
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        blocks.append(f"{json.dumps(section)}: {{\n{lines}\n}}")
    path.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    record(safebid.__version__)
