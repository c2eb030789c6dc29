"""Text, exact numbers and tables as LaTeX that needs no package."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from fractions import Fraction

from uniform_price.exact import exact_text

_SPECIAL = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "…": r"\ldots{}",
    "€": r"\texteuro{}",
}
# pdfLaTeX stops at these characters unless they are spelt as mathematics.
_OPERATORS = {
    "−": "-", "÷": r"\div", "×": r"\times", "±": r"\pm", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq",
    "≈": r"\approx", "∞": r"\infty", "√": r"\surd", "→": r"\rightarrow", "∈": r"\in", "′": "'",
    "⌈": r"\lceil", "⌉": r"\rceil", "⌊": r"\lfloor", "⌋": r"\rfloor", "∑": r"\sum",
    "♣": r"\clubsuit", "♦": r"\diamondsuit",
}  # fmt: skip
_GREEK = {
    letter: "\\" + unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA").lower()
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_CAPITALS = {letter: "\\" + _GREEK[letter.lower()][1:].capitalize() for letter in "ΓΔΘΛΞΠΣΦΨΩ"}
_SUBSCRIPTS = {digit: f"_{number}" for number, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_SYMBOLS = _OPERATORS | _GREEK | _CAPITALS | _SUBSCRIPTS
_SPELLINGS = str.maketrans(
    _SPECIAL | {symbol: rf"\ensuremath{{{code}}}" for symbol, code in _SYMBOLS.items()}
)


def latex_text(text: str) -> str:
    r"""One line of text that LaTeX prints as it stands.

    >>> print(latex_text("R&D, 5% of δ"))
    R\&D, 5\% of \ensuremath{\delta}
    """
    printable = "".join(character if character.isprintable() else " " for character in text)
    return re.sub("-(?=-)", "-{}", printable.translate(_SPELLINGS))


def latex_number(number: Fraction | int | float) -> str:
    r"""A number as mathematics. Integers and fractions stay exact, and a float keeps six digits.

    >>> print(latex_number(Fraction(-13, 3)), latex_number(Fraction(4801, 2)), latex_number(2.5e-9))
    $-\frac{13}{3}$ $2{,}400.5$ $2.5 \times 10^{-9}$
    """
    if isinstance(number, float) and not math.isfinite(number):
        return "NaN" if math.isnan(number) else r"$\infty$" if number > 0 else r"$-\infty$"
    if isinstance(number, float):
        signed = f"{number:.0f}" if 1e6 <= abs(number) < 1e15 else f"{number:.6g}"
    else:
        signed = exact_text(number)
    text = signed.removeprefix("-")
    if "/" in text:
        top, bottom = map(_grouped, text.split("/"))
        text = rf"\frac{{{top}}}{{{bottom}}}"
    elif "e" in text:
        digits, exponent = text.split("e")
        text = rf"{digits} \times 10^{{{int(exponent)}}}"
    else:
        text = _grouped(text)
    return f"${'-' if number < 0 else ''}{text}$"


def _grouped(decimal: str) -> str:
    """Thousands commas, in braces so that no space follows them."""
    whole, point, rest = decimal.partition(".")
    return re.sub(r"(?<=\d)(?=(?:\d{3})+$)", "{,}", whole) + point + rest


def latex_table(rows: Sequence[Mapping[str, object]], caption: str, *, booktabs: bool) -> str:
    """A `tabular` under a comment that says what it shows. Columns of numbers are aligned to the right."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    numeric = [all(row.get(name) is None or _is_number(row[name]) for row in rows) for name in names]
    alignment = "".join("r" if right else "l" for right in numeric) or "l"
    top, middle, bottom = (r"\toprule", r"\midrule", r"\bottomrule") if booktabs else [r"\hline"] * 3
    heading = [_line(names), middle] if names else []
    body = [_line([row.get(name) for name in names]) for row in rows]
    comment = "% " + " ".join(caption.split())
    lines = [comment, rf"\begin{{tabular}}{{{alignment}}}", top, *heading, *body, bottom, r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | Fraction) and not isinstance(cell, bool)


def _line(cells: Sequence[object]) -> str:
    line = " & ".join(map(_cell, cells)) + r" \\"
    # The line break before would take a leading [ or * for an argument of its own.
    return "{}" + line if line.lstrip().startswith(("[", "*", "(")) else line


def _cell(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return latex_number(cell) if isinstance(cell, int | float | Fraction) else latex_text(str(cell))
