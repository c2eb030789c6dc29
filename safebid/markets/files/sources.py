"""What a source holds, judged by its content and not by its name.

A folder or an archive stands for the files in it, in the order of their names. Hidden files are passed over,
and a note names any other that holds no known table. Such a file is refused instead if its name differs only
in its digits from one that was read, since it is then most likely a failed download.
"""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from safebid.markets.files import frames
from safebid.markets.files.instance_file import instance_from_json, parse_json
from safebid.markets.files.reading import Reading
from safebid.markets.tables import assembly
from safebid.markets.tables.archives import Unpacker, folder_files, natural_order
from safebid.markets.tables.columns import Table
from safebid.markets.tables.frames import frame_table
from safebid.markets.tables.headers import Search
from safebid.markets.tables.options import NotATable, listed
from safebid.markets.tables.text import as_utf8, opened, path_name
from safebid.markets.tables.workbook import is_workbook
from uniform_price import History, InputError, Instance
from uniform_price.errors import quote
from uniform_price.support.files import FilePath
from uniform_price.support.frames import is_frame

if TYPE_CHECKING:
    import pandas

Source: TypeAlias = "FilePath | pandas.DataFrame | np.ndarray[Any, Any] | History"

# JSON under a code fence or a comment is refused as JSON, and not as a table.
_JSON = re.compile(rb'\s*(?:(?:```|//).*\n\s*)?(?:\{|\[\s*[\[{"\d\]])')
_MARKUP = re.compile(rb"\s*<(?:!doctype|html|\?xml|table)", re.IGNORECASE)


@dataclass(frozen=True)
class Part:
    """A table or an instance in some source. `order` sorts by source, and then by file name."""

    name: str
    content: Table | Instance
    order: tuple[int, list[tuple[int, str]]]


def open_sources(sources: Sequence[object], search: Search, reading: Reading) -> Iterator[Part]:
    """The tables and instances in some sources, one at a time. A file given twice is read once."""
    if len(sources) == 1 and isinstance(sources[0], list | tuple | Iterator):
        sources = list(sources[0])
    if not sources:
        raise InputError("sources: found none, expected at least one file, frame or array")
    search = search.naming(reading.names)
    files = _Files([source for source in sources if isinstance(source, str | os.PathLike)], search, reading)
    for position, source in enumerate(sources, 1):
        if isinstance(source, str | os.PathLike):
            for name, content in files.read(source):
                shown = content.source if isinstance(content, Table) else name
                yield Part(shown, content, (position, natural_order(name)))
        else:
            name, content = _in_memory(source, f" {position}" if len(sources) > 1 else "", search, reading)
            yield Part(name, content, (position, []))
    reading.require_named_columns()


def tables_of(parts: Iterable[Part], expected: str) -> list[Table]:
    """The tables among some parts, in order. An instance file is refused for not being `expected`."""
    tables = []
    for part in sorted(parts, key=lambda part: part.order):
        if isinstance(part.content, Instance):
            raise InputError(f"{part.name}: found an instance file, expected {expected}")
        tables.append(part.content)
    return tables


def _in_memory(source: Any, suffix: str, search: Search, reading: Reading) -> tuple[str, Table | Instance]:
    takes_bids = any(layout.kind == "bids" for layout in search.layouts)
    name = ("frame" if is_frame(source) else "history" if isinstance(source, History) else "array") + suffix
    if is_frame(source) and (reading.names or not (takes_bids and frames.is_matrix(source))):
        return name, frame_table(frames.table_columns(source, search), name, search, reading)
    if takes_bids and isinstance(source, History):
        return name, Instance(None, source)
    if takes_bids and (is_frame(source) or isinstance(source, np.ndarray)):
        return name, Instance(None, frames.matrix_history(source, name, reading))
    expected = "a path, a frame or an array" if takes_bids else "a path or a pandas frame"
    raise InputError(f"source{suffix}: found {quote(source)}, expected {expected}")


class _Files:
    """Reads the files, folders and archives of one call, and reports how far it has come."""

    def __init__(self, paths: Sequence[FilePath], search: Search, reading: Reading) -> None:
        self._search, self._reading = search, reading
        self._inside = {os.fspath(path): folder_files(path) for path in paths if os.path.isdir(path)}
        every = (each for path in paths for each in self._inside.get(os.fspath(path), [path]))
        self._total = sum(
            {os.path.realpath(each): os.path.getsize(each) for each in every if os.path.isfile(each)}.values()
        )
        self._done = 0
        self._seen: set[str] = set()

    def read(self, path: FilePath) -> Iterator[tuple[str, Table | Instance]]:
        """What a file holds, or each file of a folder or an archive that holds anything of use."""
        if self._inside.get(os.fspath(path)) == []:
            raise InputError(f"{path_name(path)}: found no files in the folder, expected at least one")
        read: list[str] = []
        passed: dict[str, NotATable] = {}
        for each in self._inside.get(os.fspath(path), [path]):
            for name, data in self._unpacked(each):
                try:
                    contents = _contents(data, name, self._search, self._reading)
                except NotATable as error:
                    passed[name] = error
                    continue
                read.append(name)
                yield from ((name, content) for content in contents)
        self._account_for(path, read, passed)

    def _unpacked(self, path: FilePath) -> Iterator[tuple[str, bytes]]:
        name = path_name(path)
        with opened(path) as file:
            if (real := os.path.realpath(path)) in self._seen:
                self._reading.notes.append(f"{name} was given twice and is counted once.")
                return
            self._seen.add(real)
            start, size = self._done, os.fstat(file.fileno()).st_size
            inner = None
            for inner, data in Unpacker(name).files(file, name):
                before, after = self._done, start + (file.tell() if file.seekable() else 0)
                self._reading.on_progress = partial(self._report_share, before, after)
                yield inner, data
                self._report(after)
            if inner is None:
                raise InputError(f"{name}: found no files in the archive, expected at least one")
            self._report(start + size)

    def _report_share(self, before: int, after: int, share: float) -> None:
        self._report(before + int(share * (after - before)))

    def _report(self, done: int) -> None:
        self._done = max(self._done, min(done, self._total))
        if self._reading.progress and self._total:
            self._reading.progress(self._done, self._total)

    def _account_for(self, path: FilePath, read: list[str], passed: dict[str, NotATable]) -> None:
        """Name the files passed over. One that is called like those that were read is a failed download."""
        patterns = set(map(_without_numbers, read))
        for name, error in passed.items():
            if not read or _without_numbers(name) in patterns:
                raise error
        if passed:
            names = listed([os.path.basename(name) for name in passed])
            self._reading.notes.append(f"{path_name(path)}: ignored {names}, where no header was found.")


def _without_numbers(name: str) -> str:
    return re.sub(r"\d+", "#", os.path.basename(name))


def _contents(data: bytes, name: str, search: Search, reading: Reading) -> Sequence[Table | Instance]:
    if is_workbook(data):
        return assembly.workbook_tables(data, name, search, reading)
    data = as_utf8(data, name, reading)
    if _JSON.match(data):
        return [instance_from_json(parse_json(data.decode(), name), name, remarks=True)]
    if _MARKUP.match(data):
        raise NotATable(f"{name}: found a web page or XML, expected a table; save it as .xlsx or CSV")
    return [assembly.text_table(data, name, search, reading)]
