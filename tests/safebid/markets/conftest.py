import os
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    """Files have short names, so a test can expect a whole message."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def file():
    """Writes text or bytes, and gives the name."""

    def write(content, name="t.csv"):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture(scope="session")
def eex():
    """The paths of EEX's own reports, by year."""
    folder = os.environ.get("SAFEBID_EEX_DIR")
    if not folder:
        pytest.skip("SAFEBID_EEX_DIR names no folder of EEX reports")
    found = sorted(Path(folder).resolve().glob("*.xls*"))

    def of(*years):
        paths = [path for year in years for path in [p for p in found if str(year) in p.name][-1:]]
        if len(paths) != len(years):
            pytest.skip(f"SAFEBID_EEX_DIR lacks the reports of {years}")
        return paths

    return of


@pytest.fixture(scope="session")
def jepx():
    """The folder with JEPX's own curves for June 2024, packed or not, and its summary of that month."""
    folder = os.environ.get("SAFEBID_JEPX_DIR")
    if not folder:
        pytest.skip("SAFEBID_JEPX_DIR names no folder of JEPX's curves")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def swiss():
    """The published table of bids in 40 Swiss auctions of import quotas."""
    folder = os.environ.get("SAFEBID_SWISS_DIR")
    if not folder:
        pytest.skip("SAFEBID_SWISS_DIR names no folder with setofbids.csv")
    return Path(folder).resolve() / "setofbids.csv"
