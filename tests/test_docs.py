"""The README and the docs are true: their snippets run, their links lead somewhere, and they miss no name."""

import doctest
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest

import safebid as sb
from safebid.claims.runner import CLAIMS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
RUNNABLE = [page for page in PAGES if re.search("^```(sh|pycon)$", page.read_text("utf-8"), re.MULTILINE)]


def words(printed):
    """Rounding errors differ from machine to machine."""
    return re.sub(r"\S+ ≤ 1e-09", "≤ 1e-09", printed).split()


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_every_snippet_runs_and_prints_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONUTF8", "1")
    scope, printed = {}, None
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "sh":
            done = subprocess.run(["sh", "-e", "-c", text], capture_output=True, encoding="utf-8")
            assert done.returncode == 0, f"{text}\n{done.stderr}"
            printed = done.stdout
        elif language == "output":
            assert words(text) == words(printed)
        elif language == "pycon":
            snippet = doctest.DocTestParser().get_doctest(text, scope, page.name, str(page), 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            assert runner.run(snippet, clear_globs=False).failed == 0
            scope = snippet.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!https:)([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_the_public_names_are_those_of_the_packages_and_of_the_api_page():
    packages = ["uniform_price", "graphs", "oracles", "bounds"]
    packages += [
        f"safebid.{name}" for name in ("markets", "learners", "plots", "claims", "proofs", "studies")
    ]
    exported = {name: getattr(m, name) for m in map(importlib.import_module, packages) for name in m.__all__}
    assert {name: getattr(sb, name) for name in sb.__all__} == exported
    assert set(exported) <= set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text("utf-8")))


def test_the_map_names_every_claim_and_only_code_that_exists():
    text = (ROOT / "docs" / "paper-map.md").read_text("utf-8")
    assert all(f"`{name}`" in text for name in CLAIMS)
    rows = [line.split("|") for line in text.partition("## Definitions")[2].splitlines() if "`" in line]
    for name in (name for row in rows if len(row) == 6 for name in re.findall(r"`([\w.]+)`", row[3])):
        assert resolve_name(f"safebid:{name}" if name.split(".")[0] in sb.__all__ else name)


def test_the_sample_campaign_on_the_files_page_opens(tmp_path):
    blocks = BLOCK.findall((ROOT / "docs" / "files.md").read_text("utf-8"))
    (text,) = (text for _, text in blocks if "safebid-campaign" in text)
    (tmp_path / "campaign.json").write_text(text)
    assert sb.Campaign(tmp_path / "campaign.json").status().payment == 500 * 92
