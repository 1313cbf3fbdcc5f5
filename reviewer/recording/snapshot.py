"""Checking that a recording's files are still those that were opened, or those with more at their ends."""

import hashlib
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from reviewer.errors import ReviewerError, cause

_HEAD_BYTES, _PROBE_BYTES, _PROBES = 1 << 17, 2048, 8
_WRITE_S = 0.02


@dataclass(frozen=True)
class _State:
    size: int
    modified_ns: int
    digest: str


class Snapshot:
    """A record of each file's size, its time, and a digest of its start and of bytes from all along it.

    ``counter`` is the bytes that a recorder rewrites as it appends. None says that no file may grow.
    """

    def __init__(self, files: Iterable[Path] = (), *, counter: range | None = None) -> None:
        self.is_being_written = False
        """While this is set, a new time alone is no change: shares set it late, and recorders finish their headers."""
        self._counter = counter
        self._states: dict[Path, _State] = {}
        for file in sorted(files):
            self.add(file)

    @property
    def revision(self) -> str:
        """Return a digest of all the files' recorded states."""
        return hashlib.sha256(repr(list(self._states.values())).encode()).hexdigest()[:32]

    def add(self, file: Path) -> None:
        if file not in self._states:
            status = file.stat()
            self._states[file] = _State(
                status.st_size, status.st_mtime_ns, self._digest(file, status.st_size)
            )

    def size(self, file: Path) -> int:
        return self._states[file].size

    def check(self, files: Iterable[Path] | None = None) -> bool:
        """Tell whether a recorder has written to the files. Raise if they changed in any other way."""
        return any([self._was_written(file) for file in (self._states if files is None else files)])  # noqa: C419

    @contextmanager
    def unchanged(self, files: Iterable[Path] | None = None) -> Iterator[None]:
        """Check the files before the block and after it, as a file may be replaced in the middle of a read."""
        watched = list(self._states if files is None else files)
        self.check(watched)
        try:
            yield
        finally:  # A change also explains a failed read better than the reader can.
            self.check(watched)

    def _was_written(self, file: Path) -> bool:
        then = self._states[file]
        try:
            now = file.stat()
            if (now.st_size, now.st_mtime_ns) == (then.size, then.modified_ns):
                return False
            if now.st_size == then.size and not self.is_being_written:
                time.sleep(_WRITE_S)  # A write that is under way has set the time, but not yet the size.
                now = file.stat()
            appended = now.st_size > then.size or (now.st_size == then.size and self.is_being_written)
            if self._counter is not None and appended and self._digest(file, then.size) == then.digest:
                return True
        except FileNotFoundError as error:
            raise ReviewerError(
                f"{file}: cannot be read: the file has been moved or deleted since it was opened."
            ) from error
        except OSError as error:
            raise ReviewerError(f"{file}: cannot be read: {cause(error)}.") from error
        shorter = ", and is shorter" if now.st_size < then.size else ""
        raise ReviewerError(f"{file}: the file has changed since it was opened{shorter}. Open it again.")

    def _digest(self, file: Path, size: int) -> str:
        with file.open("rb") as stream:
            head = bytearray(stream.read(min(size, _HEAD_BYTES)))
            if self._counter:
                del head[self._counter.start : self._counter.stop]
            digest = hashlib.sha256(head)
            for probe in range(1, _PROBES + 1) if size > _HEAD_BYTES else ():
                stream.seek(_HEAD_BYTES + (size - _HEAD_BYTES) * probe // _PROBES - _PROBE_BYTES)
                digest.update(stream.read(_PROBE_BYTES))
        return digest.hexdigest()
