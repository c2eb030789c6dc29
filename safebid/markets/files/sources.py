"""What a source holds, judged by its content and not by its name."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from safebid.markets.files import frames
from safebid.markets.files.instance_file import instance_from_json, parse_json
from safebid.markets.tables import assembly
from safebid.markets.tables.columns import Table
from safebid.markets.tables.options import Reading
from safebid.markets.tables.text import decode, path_name, read_bytes
from safebid.markets.tables.workbook import is_workbook
from uniform_price import InputError, Instance
from uniform_price.errors import quote
from uniform_price.files import FilePath

if TYPE_CHECKING:
    import pandas

Source: TypeAlias = "FilePath | pandas.DataFrame | np.ndarray[Any, Any]"

_JSON = re.compile(r'\s*(?:\{|\[\s*[\[{"\d\]])')
_MARKUP = re.compile(r"\s*<(?:!doctype|html|\?xml|table)", re.IGNORECASE)


def open_sources(
    sources: Sequence[object], kinds: Sequence[str], reading: Reading
) -> Iterator[tuple[str, Table | Instance]]:
    """The tables and instances in some sources, each with its name. A file given twice is read once."""
    if len(sources) == 1 and isinstance(sources[0], list | tuple):
        sources = sources[0]
    if not sources:
        raise InputError("sources: found none, expected at least one file, frame or array")
    seen = set()
    for position, source in enumerate(sources, 1):
        suffix = f" {position}" if len(sources) > 1 else ""
        if isinstance(source, str | os.PathLike):
            name = path_name(source)
            data = read_bytes(source)
            if (real := os.path.realpath(source)) in seen:
                reading.notes.append(f"{name} was given twice and is counted once.")
                continue
            seen.add(real)
            for part in _file_parts(data, name, kinds, reading):
                yield part.source if isinstance(part, Table) else name, part
        elif frames.is_frame(source) and not (kinds == assembly.HISTORIES and frames.is_matrix(source)):
            name = f"frame{suffix}"
            yield name, assembly.row_table(frames.frame_rows(source, name), name, kinds, reading)
        elif kinds == assembly.HISTORIES and (frames.is_frame(source) or isinstance(source, np.ndarray)):
            name = f"{'frame' if frames.is_frame(source) else 'array'}{suffix}"
            yield name, Instance(None, frames.matrix_history(source, name, reading))
        else:
            expected = (
                "a path or a pandas frame" if kinds == assembly.STATISTICS else "a path, a frame or an array"
            )
            raise InputError(f"source{suffix}: found {quote(source)}, expected {expected}")


def _file_parts(data: bytes, name: str, kinds: Sequence[str], reading: Reading) -> Sequence[Table | Instance]:
    if is_workbook(data):
        return assembly.workbook_tables(data, name, kinds, reading)
    text = decode(data, name, reading)
    if _JSON.match(text):
        return [instance_from_json(parse_json(text, name), name)]
    if _MARKUP.match(text):
        raise InputError(f"{name}: found a web page or XML, expected a table; save it as .xlsx or CSV")
    return [assembly.text_table(text, name, kinds, reading)]
