"""Writing files so that they appear whole or not at all."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reviewer.errors import ReviewerError, cause

_SCRATCH = re.compile(r"\.[0-9a-f]{12}\.partial")
_ABANDONED_AFTER_S = 3600
_WINDOWS_IN_USE = (5, 32, 33)
_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 0.5)

_swept: set[Path] = set()


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a scratch path beside ``path``, and move it there if the block ends without an error.

    A ``durable`` file is on the disk before it replaces the old one, so a power cut leaves one of the two.
    The first one in a folder also clears away the scratch files that killed processes left there.
    """
    scratch = path.parent / f".{secrets.token_hex(6)}.partial"
    try:
        if durable:
            scratch.touch()
            _sweep_beside(scratch)
        yield scratch
        if durable:
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())
        _replace(scratch, path)
        if durable:
            _flush_folder(path.parent)
    except OSError as error:
        raise ReviewerError(f"{path}: cannot be written: {cause(error)}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file durably, and whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _replace(scratch: Path, path: Path) -> None:
    """Move a file into place, with retries.

    Windows refuses while a virus scanner or another window reads either file, which is soon over.
    """
    for pause_s in _PAUSES_S:
        try:
            scratch.replace(path)
        except OSError as error:
            if getattr(error, "winerror", None) not in _WINDOWS_IN_USE:
                raise
            time.sleep(pause_s)
        else:
            return
    scratch.replace(path)


def _flush_folder(folder: Path) -> None:
    """Flush a folder to disk, or a power cut could bring the old file back. Windows and some shares cannot do this."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _sweep_beside(fresh: Path) -> None:
    """Delete the abandoned scratch files beside a fresh one.

    Each folder is swept once, since listing a share is slow. Ages are measured from the fresh file, since a share
    has its own clock.
    """
    if fresh.parent in _swept:
        return
    _swept.add(fresh.parent)
    with suppress(OSError):
        limit_s = fresh.stat().st_mtime - _ABANDONED_AFTER_S
        for path in fresh.parent.glob(".*.partial"):
            with suppress(OSError):
                if _SCRATCH.fullmatch(path.name) and path.stat().st_mtime < limit_s:
                    path.unlink()
