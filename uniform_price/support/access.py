"""Who may read and write a file, carried over to the file that replaces or guards it."""

import os
import stat
from contextlib import suppress
from pathlib import Path

OWNER_ONLY = stat.S_IRUSR | stat.S_IWUSR

_ACCESS_LIST = "system.posix_acl_access"


def copy_access(original: Path, copy: Path, *, also: int = 0) -> None:
    """Give `copy` the owner, group, access list and mode of `original`, plus the permissions `also`.

    Only root can give a file away, and only to a group of theirs can others. Where the group cannot be kept,
    the mode is narrowed, so that nobody can read the copy who could not read the original.
    """
    wanted = original.stat()
    mode = stat.S_IMODE(wanted.st_mode) | also
    if not hasattr(os, "fchown"):  # Windows, where a file takes its access from its folder
        copy.chmod(mode)
        return
    handle = os.open(copy, os.O_RDONLY | os.O_NOFOLLOW)
    try:
        for owner, group in ((-1, wanted.st_gid), (wanted.st_uid, -1)):
            with suppress(OSError):
                os.fchown(handle, owner, group)
        same_group = os.fstat(handle).st_gid == wanted.st_gid
        _set_access_list(handle, _access_list(original) if same_group else None)
        with suppress(PermissionError):  # a file system without modes, or somebody else's lock file
            os.fchmod(handle, mode if same_group else _without_group(mode))
    finally:
        os.close(handle)


def _without_group(mode: int) -> int:
    """A mode for a file that has changed its group: all but the owner get what all of them had.

    >>> oct(_without_group(0o640)), oct(_without_group(0o664))
    ('0o600', '0o644')
    """
    common = mode >> 3 & mode & stat.S_IRWXO
    return mode & stat.S_IRWXU | common << 3 | common


def _access_list(path: Path) -> bytes | None:
    with suppress(OSError, AttributeError):  # there is none, or this is not Linux
        return os.getxattr(path, _ACCESS_LIST)
    return None


def _set_access_list(handle: int, entries: bytes | None) -> None:
    """With no entries, drop any that the file inherited from its folder."""
    with suppress(OSError, AttributeError):
        if entries is None:
            os.removexattr(handle, _ACCESS_LIST)
        else:
            os.setxattr(handle, _ACCESS_LIST, entries)
