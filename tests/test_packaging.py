import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = {"uniform_price", "graphs", "oracles", "bounds", "safebid"}


def shipped_files(root):
    files = (path for package in PACKAGES for path in (root / package).rglob("*") if path.is_file())
    return {path.relative_to(root) for path in files if "__pycache__" not in path.parts}


@pytest.mark.slow
def test_a_wheel_built_from_the_sdist_runs_away_from_the_checkout(tmp_path):
    source, unpacked = tmp_path / "source", tmp_path / "unpacked"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    )
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", source], check=True, capture_output=True)
    (wheel,) = (source / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(unpacked)
    assert {path.name for path in unpacked.iterdir() if path.suffix != ".dist-info"} == PACKAGES
    assert {path.parent.name for path in unpacked.glob("*/py.typed")} == PACKAGES
    assert shipped_files(unpacked) == shipped_files(source)
    code = (
        "import safebid.cli as cli; print(cli.__file__); "
        "raise SystemExit(cli.main(['solve']) or cli.main(['verify', 'example', '--report', 'report.html']))"
    )
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(unpacked)}}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, **away)
    assert done.stdout.startswith(str(unpacked))
    assert "Example 1" in (tmp_path / "report.html").read_text("utf-8")


# As with `pip install --editable`, the packages are known only to a finder that is asked last.
EDITABLE_INSTALL = f"""
import os, sys
from importlib.machinery import PathFinder

class Editable:
    def find_spec(name, path=None, target=None):
        return PathFinder.find_spec(name, [{str(ROOT)!r}]) if name in {PACKAGES} else None

sys.path[:] = [place for place in sys.path if os.path.realpath(place) != {str(ROOT.resolve())!r}]
sys.meta_path.insert(sys.meta_path.index(PathFinder) + 1, Editable)
"""


def beside_plain_folders(folder, code):
    for name in PACKAGES - {"safebid"}:
        (folder / name).mkdir()
        (folder / name / "picture.png").touch()
    command = [sys.executable, "-c", EDITABLE_INSTALL + code]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.slow
def test_an_editable_install_and_its_workers_work_beside_plain_folders_of_the_same_names(tmp_path):
    code = (
        "import safebid as sb; print(sb.count_paths(3, 1), sb.verify(['example', 'harmonic'], jobs=2).passed)"
    )
    done = beside_plain_folders(tmp_path, code)
    assert done.stdout == "3 True\n", done.stderr


def test_a_plain_folder_that_was_imported_first_is_named(tmp_path):
    assert "graphs hides" in beside_plain_folders(tmp_path, "import graphs, safebid").stderr
