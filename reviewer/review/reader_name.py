"""The name under which this user gives verdicts and signs reports."""

import getpass
from contextlib import suppress
from pathlib import Path

from reviewer import atomic, folders

_names: dict[Path, str] = {}
"""The name is read once, so that a colleague's window on the same login cannot change this one's reader."""


def reader_name() -> str | None:
    """Return the reader's name. It is None if it was never asked for, and empty if the user gave none."""
    path = _path()
    if not _names.get(path):
        try:
            _names[path] = " ".join(path.read_text(encoding="utf-8-sig").split())
        except (OSError, UnicodeError):
            return None
    return _names[path]


def current_reader() -> str:
    """Return who is giving verdicts. The window asks for a name first; a script without one signs with the login."""
    return reader_name() or login()


def remember_reader(name: str) -> None:
    """Make this the reader, now and at the next start. If storing it fails, it still holds until the program ends."""
    _names[_path()] = name = " ".join(name.split())
    with suppress(OSError):  # Writing then fails, and says why.
        folders.make_private(folders.data_folder())
    atomic.write_bytes(_path(), name.encode(errors="replace"))


def login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def _path() -> Path:
    return folders.data_folder() / "reader.txt"
