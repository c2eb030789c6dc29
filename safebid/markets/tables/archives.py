"""The files inside a folder, a zip or tar archive, or a compressed file. Nothing is written to disk."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from safebid.markets.tables.text import path_name, read_all
from uniform_price import limits
from uniform_price.errors import InputError, quote
from uniform_price.support.files import FilePath

FILES = limits.Limit(100_000, "files")
NESTING = limits.Limit(3, "archives inside each other")

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_TAR_BLOCK = 512
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, EOFError, OSError)
# zipfile raises these for a password, an unknown compression and impossible offsets.
_DAMAGE_OF_ZIP = (RuntimeError, NotImplementedError, ValueError, OverflowError)


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key under which day2 comes before day10."""
    parts = re.split(r"([0-9]+)", name)
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if at % 2 else (0, part) for at, part in enumerate(parts)
    ]


def folder_files(folder: FilePath) -> list[Path]:
    """The files in and under a folder, by name, without the hidden ones."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{path_name(error.filename)}: cannot read the folder ({error.strerror})")

    found: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not _is_hidden(name)]
        paths = (Path(parent, name) for name in names if not _is_hidden(name))
        found += [path for path in paths if path.is_file() or not path.exists()]
        FILES.check(len(found), "name a smaller folder", path_name(folder))
    return sorted(found, key=lambda path: natural_order(str(path)))


def _is_hidden(name: str) -> bool:
    """What systems and spreadsheet programs leave beside the user's files."""
    parts = [part for part in name.split("/") if part not in (".", "..")]
    return any(part.startswith((".", "~$")) or part in ("__MACOSX", "Thumbs.db") for part in parts)


class Unpacker:
    """Gives the plain files inside one file, and holds their number and their total size to the limits."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._files = self._bytes = 0

    def files(self, file: IO[bytes], name: str, depth: int = 0) -> Iterator[tuple[str, bytes]]:
        """The name and content of each, one at a time. A file that is no archive is its own only file."""
        NESTING.check(depth, "unpack the outer ones", self._name)
        with _checked(name):
            if not file.seekable():
                file = io.BytesIO(read_all(file, name))
            start = file.read(_TAR_BLOCK)
            file.seek(0)
            decompress = next((each for mark, each in _DECOMPRESSORS.items() if re.match(mark, start)), None)
            if decompress:
                with decompress(file) as content:
                    yield from self._tar_or_file(content, name, depth + 1)
            elif start.startswith(b"PK") and _is_zip_archive(file):
                yield from self._zip_files(file, name, depth)
            else:
                file.seek(0)
                yield from self._tar_or_file(file, name, depth)

    def _tar_or_file(self, file: IO[bytes], name: str, depth: int) -> Iterator[tuple[str, bytes]]:
        is_tar = file.read(_TAR_BLOCK)[257:262] == b"ustar"
        file.seek(0)
        if not is_tar:
            data = read_all(file, name)
            self._count(len(data))
            yield name, data
            return
        # As a stream, since a compressed archive could only be unpacked again to go back in it.
        with tarfile.open(fileobj=file, mode="r|", bufsize=1 << 16) as archive:
            for member in archive:
                self._require_room(member.size)
                content = archive.extractfile(member) if member.isfile() else None
                if content and not _is_hidden(member.name):
                    yield from self._member(content.read(), name, member.name, depth)
                else:
                    self._count(member.size)
            # tarfile takes a cut between two members for the end. A whole archive ends in a block of zeros.
            read_all(file, name)
            if file.tell() < archive.offset + _TAR_BLOCK:
                raise EOFError("it ends before its last file")

    def _zip_files(self, file: IO[bytes], name: str, depth: int) -> Iterator[tuple[str, bytes]]:
        with zipfile.ZipFile(file) as archive:
            members = [
                each for each in archive.infolist() if not (each.is_dir() or _is_hidden(each.filename))
            ]
            self._require_room(sum(member.file_size for member in members))
            for member in members:
                with _checked(name, *_DAMAGE_OF_ZIP), archive.open(member) as content:
                    data = content.read(member.file_size + 1)
                yield from self._member(data, name, member.filename, depth)

    def _member(self, data: bytes, archive: str, name: str, depth: int) -> Iterator[tuple[str, bytes]]:
        return self.files(io.BytesIO(data), f"{archive}/{path_name(name.removeprefix('./'))}", depth + 1)

    def _require_room(self, size: int) -> None:
        limits.BYTES.check(self._bytes + size, "split the archive", self._name)

    def _count(self, size: int) -> None:
        self._require_room(size)
        self._files += 1
        self._bytes += size
        FILES.check(self._files, "split the archive", self._name)


def _is_zip_archive(file: IO[bytes]) -> bool:
    """A workbook is a zip file too. A damaged one is left to the workbook reader, which says so."""
    try:
        with zipfile.ZipFile(file) as archive:
            return not _WORKBOOK_PARTS & set(archive.namelist())
    except (*_DAMAGE, *_DAMAGE_OF_ZIP):
        return False


@contextmanager
def _checked(name: str, *more: type[Exception]) -> Iterator[None]:
    damage: tuple[type[Exception], ...] = (*_DAMAGE, *more)
    try:
        yield
    except InputError:
        raise
    except damage as error:
        raise InputError(
            f"{name}: found a damaged or locked archive ({quote(str(error))}), expected a whole one; "
            "download or pack it again"
        ) from None
