"""The name under which this user gives verdicts and signs reports."""

import getpass
from contextlib import suppress
from pathlib import Path

from reviewer import atomic, folders


def reader_name() -> str | None:
    """Return the reader's name. It is None if it was never asked for, and empty if the user gave none."""
    try:
        return " ".join(_path().read_text(encoding="utf-8-sig").split())
    except (OSError, UnicodeError):
        return None


def remember_reader(name: str) -> None:
    with suppress(OSError):  # Writing then fails, and says why.
        folders.make_private(folders.data_folder())
    atomic.write_bytes(_path(), name.strip().encode(errors="replace"))


def login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def _path() -> Path:
    return folders.data_folder() / "reader.txt"
