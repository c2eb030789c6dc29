"""Redraw the gallery's pictures in docs/figures, by running the code that the page shows."""

import contextlib
import re
from pathlib import Path

import matplotlib

DOCS = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    matplotlib.use("agg")
    page = (DOCS / "gallery.md").read_text("utf-8")
    with contextlib.chdir(DOCS / "figures"):
        exec("\n".join(re.findall(r"^```python\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)))
