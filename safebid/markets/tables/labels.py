"""Labels in exported CSV, which a spreadsheet must show as text and never run as a formula."""

import re

# A spreadsheet that expects semicolons or tabs starts a new cell after these, even inside quotation marks.
_BREAK = r"(?<=[;\t\r\n])"
_FORMULA_AFTER_BREAK = re.compile(rf"""{_BREAK}(?='|[ "]*[-=+@])""")
_GUARD = re.compile(rf"(?:^|{_BREAK})'")


def guarded(label: str) -> str:
    """A label with an apostrophe wherever a formula could start.

    >>> guarded("2023-01-09"), guarded("=A1;@B2")
    ('2023-01-09', "'=A1;'@B2")
    """
    return ("" if label[:1].isalnum() else "'") + _FORMULA_AFTER_BREAK.sub("'", label)


def unguarded(cell: str) -> str:
    """The label that `guarded` was given."""
    return _GUARD.sub("", cell)
