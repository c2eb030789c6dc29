import csv
import json
import shutil

import pytest

from safebid.studies import reproduce
from safebid.studies.folder import Folder
from uniform_price import History, InputError


@pytest.mark.slow
def test_two_studies_share_a_folder(bids, tmp_path):
    out = tmp_path / "new" / "results"
    studies = [
        reproduce(name, pool=bids, out=out, seed=7, simulations=2, jobs=1) for name in ("richness", "windows")
    ]
    written = [path for study in studies for path in study.files]
    assert sorted(written) == sorted(path for path in out.iterdir() if path.is_file())
    for study, rows in zip(studies, (10, 38), strict=True):
        assert (out / f"{study.name}.png").read_bytes().startswith(b"\x89PNG")
        assert (out / f"{study.name}.pdf").read_bytes().startswith(b"%PDF")
        settings = json.loads((out / f"{study.name}.json").read_text("utf-8"))["settings"]
        assert (settings["seed"], settings["simulations"], settings["origin"]) == (7, 2, "given")
        for ending, length in ((".csv", rows), ("-simulations.csv", 2 * rows)):
            table = list(csv.DictReader((out / (study.name + ending)).read_text("utf-8").splitlines()))
            assert (len(table), table[0]["pairs"]) == (length, "1")


def test_without_a_folder_nothing_is_written(bids, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert reproduce("richness", pool=bids, simulations=1).files == ()
    assert not list(tmp_path.iterdir())


@pytest.fixture
def run(bids, tmp_path, monkeypatch):
    """Runs a study into one folder without drawing it. Returns its records and how many it found there."""
    monkeypatch.setattr(Folder, "publish", lambda self, study: study)

    def run(name="richness", **changes):
        calls = []
        usual = {"pool": bids, "out": tmp_path, "simulations": 4, "jobs": 1}
        study = reproduce(name, **usual | {"progress": lambda done, total: calls.append(done)} | changes)
        assert any(note.startswith("Resumed") for note in study.notes) == (calls[0] > 0)
        return study.records, calls[0]

    return run


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.filterwarnings("error")
def test_an_interrupted_study_resumes_to_the_same_numbers(run, tmp_path, jobs):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(progress=interrupt, jobs=jobs)
    assert [path.suffix for path in tmp_path.rglob("*") if path.is_file()] == [".json"] * 2
    assert run() == (run(out=None)[0], 2)


def test_more_or_fewer_simulations_reuse_those_kept(run):
    four, _ = run()
    assert run(simulations=6) == (run(simulations=6, out=None)[0], 4)
    assert run(simulations=3) == (four[:3], 3)


def test_other_seeds_data_studies_and_versions_start_afresh(run, bids, monkeypatch):
    run()
    assert run(seed=1)[1] == run(pool=History(bids.rounds[::-1]))[1] == run("windows", simulations=1)[1] == 0
    assert run()[1] == 4
    monkeypatch.setattr("safebid.__version__", "99")
    assert run()[1] == 0


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: text.replace(b'"pairs": 1,', b'"pairs": 2,'),
        lambda text: b"",
        lambda text: b"\xff\x00",
        lambda text: b"[]",
        lambda text: b"{}",
    ],
)
def test_a_damaged_simulation_is_run_again(run, tmp_path, damage):
    records, _ = run()
    (path,) = tmp_path.rglob("2.json")
    path.write_bytes(damage(path.read_bytes()))
    assert run() == (records, 3)
    assert run() == (records, 4)


def test_files_moved_from_another_seed_or_number_are_not_trusted(run, tmp_path):
    records, _ = run()
    (own,) = (tmp_path / "simulations").iterdir()
    run(seed=1)
    (other,) = set((tmp_path / "simulations").iterdir()) - {own}
    shutil.copy(other / "0.json", own / "0.json")
    shutil.copy(own / "2.json", own / "1.json")
    assert run() == (records, 2)


@pytest.mark.parametrize("out", ["file", "file/below", "taken", "nul\0"])
def test_an_unusable_folder_is_refused_before_any_work(bids, tmp_path, out):
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "richness.png").mkdir(parents=True)
    with pytest.raises(InputError, match="cannot write"):
        reproduce("richness", pool=bids, out=tmp_path / out, progress=lambda *_: pytest.fail("it began"))
