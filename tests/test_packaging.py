import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = {"uniform_price", "graphs", "oracles", "bounds", "safebid"}


def shipped_files(root):
    files = (path for package in PACKAGES for path in (root / package).rglob("*") if path.is_file())
    return {path.relative_to(root) for path in files if "__pycache__" not in path.parts}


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
