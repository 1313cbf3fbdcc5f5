"""The base class of most readers, which watches their files and words their failures, and ways to read samples."""

import hashlib
import threading
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.errors import ReviewerError, cause
from reviewer.recording.formats.common.reader_errors import length_warnings, unreadable_warnings
from reviewer.recording.formats.common.run_clock import RunClock
from reviewer.recording.model import Annotation
from reviewer.recording.snapshot import Snapshot
from reviewer.recording.source import Notes, Source

# Review files store the digest of this many bytes, so the number must never change.
IDENTITY_BYTES = 65536
_BLOCK_BYTES = 1 << 23
_LOG_LEVEL = threading.RLock()


class FileSource(Source):
    """A source whose format fills in ``_open`` and ``_read``.

    Those may raise anything, with the cause in plain words.
    """

    path: Path
    warnings: list[str]

    def __init__(self, path: Path) -> None:
        self.path = path
        self.start = None
        self.warnings = []
        self._annotations: list[Annotation] = []
        self._snapshot = Snapshot(counter=range(0))
        self._lock = threading.Lock()
        with self._reporting():
            self._open(path.absolute() if path.is_dir() else self._watch(path))
        self.revision = self._snapshot.revision

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        with self._reporting(), self._snapshot.unchanged():
            return np.ascontiguousarray(self._read(list(signals), first, stop), np.float32)

    def renewed(self) -> Source:
        if not self._snapshot.check():
            return self
        self._snapshot.is_being_written = True
        later = type(self)(self.path)
        later._snapshot.is_being_written = True
        return later

    def scan(self, cancel: threading.Event) -> Notes:
        notes = sorted(self._annotations, key=lambda note: note.onset_s)
        inside = tuple(note for note in notes if note.end_s >= 0 and note.onset_s <= self.runs[-1].end_s)
        if len(inside) == len(notes):
            return Notes(inside)
        outside = wording.count(len(notes) - len(inside), "annotation")
        return Notes(inside, (f"Left out, being outside the recorded time: {outside}.",))

    @abstractmethod
    def _open(self, path: Path) -> None: ...

    @abstractmethod
    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]: ...

    def _watch(self, path: Path) -> Path:
        """Count a file as part of the recording, and return a path that stays valid if the working folder changes."""
        path = path.absolute()
        self._snapshot.add(path)
        return path

    def _set_runs(self, run_clock: RunClock) -> RunClock:
        """Take the clock's runs and warnings as this source's, and return the clock."""
        self.runs = run_clock.runs
        self.warnings += run_clock.warnings
        return run_clock

    def _identify(self, path: Path, offset: int = 0, most: int = IDENTITY_BYTES) -> None:
        """Set ``identity`` to the digest of the stored samples that begin at ``offset``."""
        with path.open("rb") as file:
            file.seek(offset)
            self.identity = digest(file.read(min(most, IDENTITY_BYTES)))

    def _count_samples(self, size: int, frame_bytes: int, rate_hz: float, stated: int | None = None) -> int:
        """Return how many samples to show of ``size`` bytes of them, and warn if the header ``stated`` otherwise."""
        if frame_bytes <= 0 or not rate_hz > 0:
            raise ValueError("its header gives no channels or no sampling rate")
        whole, spare = divmod(size, frame_bytes)
        if stated is None:
            if spare:
                self.warnings.append("The file ends partway through a sample, so it may be cut short.")
            return whole
        self.warnings += length_warnings((stated - whole) / rate_hz)
        return min(whole, stated)

    def _note_unreadable(self, count: int) -> None:
        self.warnings += unreadable_warnings(count)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except ReviewerError:
            raise
        except OSError as error:
            raise ReviewerError(f"{error.filename or self.path}: cannot be read: {cause(error)}.") from error
        except Exception as error:  # MNE's readers fail on a damaged file with every kind of exception.
            fault = f"its header has no {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise ReviewerError(
                f"{self.path}: cannot be read: {fault or 'it is damaged'}. Export it again, as EDF+ if possible."
            ) from error


def missing(path: Path, holding: str, name: str) -> ReviewerError:
    """Return the error for a recording that lacks one of its files. ``holding`` says what that file holds."""
    return ReviewerError(
        f"{path}: the file with its {holding}, {name}, is missing. Copy it into the same folder."
    )


def digest(stored: bytes) -> str:
    """Return the identity of a recording whose stored samples begin with these bytes."""
    return hashlib.sha256(stored[:IDENTITY_BYTES]).hexdigest()[:32]


@contextmanager
def quiet_mne() -> Iterator[Any]:
    """Yield MNE at a log level at which it neither prints nor warns. It has one level, so threads take turns."""
    import mne

    with _LOG_LEVEL, mne.use_log_level("error"):
        yield mne


def read_frames(
    path: Path, offset: int, frame: np.dtype[Any], columns: list[int], count: int
) -> NDArray[np.float32]:
    """Read (columns, count) from interleaved samples, in blocks so that one channel never costs the memory of all."""
    samples = np.empty((len(columns), count), np.float32)
    step = max(_BLOCK_BYTES // frame.itemsize, 1)
    with path.open("rb") as file:
        file.seek(offset)
        for first in range(0, count, step):
            length = min(step, count - first)
            block = np.frombuffer(file.read(length * frame.itemsize), frame, length)
            samples[:, first : first + length] = block[:, columns].T
    return samples


def overlaps(firsts: Sequence[int], first: int, stop: int) -> Iterator[tuple[int, range, slice]]:
    """Yield each block that has samples from ``first`` to ``stop``, their range in it, and their slice of the result.

    ``firsts`` holds each block's first sample, and then the count of all.
    """
    for block in range(bisect_right(firsts, first) - 1, len(firsts) - 1):
        begin, end = max(first, firsts[block]), min(stop, firsts[block + 1])
        if begin >= stop:
            return
        yield block, range(begin - firsts[block], end - firsts[block]), slice(begin - first, end - first)
