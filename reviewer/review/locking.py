"""One writer of a review at a time. The lock is the system's, so it ends with a process that is killed."""

import errno
import hashlib
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PATIENCE_S = 2.0
_PAUSE_S = 0.002

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(descriptor: int, path: Path) -> None:
        with suppress(OSError):
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        os.close(descriptor)
        with suppress(OSError):  # It stays if the next writer has it open.
            path.unlink()

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(descriptor: int, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)


@contextmanager
def sole_writer(review: Path) -> Iterator[bool]:
    """Yields False if another writer does not let go. Where there are no locks, saving goes on without."""
    path = review.with_name(f".{hashlib.sha256(os.fsencode(review.name.casefold())).hexdigest()[:12]}.lock")
    deadline_s = time.monotonic() + _PATIENCE_S
    try:
        while (descriptor := _take(path)) is None and time.monotonic() < deadline_s:
            time.sleep(_PAUSE_S)
        free = descriptor is not None
    except OSError:
        descriptor, free = None, True
    try:
        yield free
    finally:
        if descriptor is not None:
            _release(descriptor, path)


def _take(path: Path) -> int | None:
    """None if another writer has it."""
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:  # Another user made it.
        descriptor = os.open(path, os.O_RDONLY)
    try:
        _lock(descriptor)
        # The writer before may have removed the file between our opening and locking it.
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except OSError as error:
        if error.errno not in (errno.EAGAIN, errno.EACCES, errno.ENOENT):
            _release(descriptor, path)
            raise
    os.close(descriptor)
    return None
