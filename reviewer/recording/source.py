"""The interface that each format's reader provides. Names, kinds, units and paging are then the same for all."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.model import Annotation, Kind, Positions
from reviewer.recording.snapshot import Snapshot
from reviewer.recording.text import Undeclared
from reviewer.spans import Span


@dataclass(frozen=True)
class Signal:
    """A channel as the file states it. ``kind`` is set only where the file really says."""

    label: str
    unit: str
    rate_hz: float
    kind: Kind | None = None
    bad: bool = False
    group: str = ""
    former_label: str = ""
    """This is the channel's name in release 0.1, if that differed. Scripts and stored reviews may still use it."""
    electrode_type: str = ""
    """This is what a sidecar says of the channel's electrode, such as ``depth`` or ``grid [4x8]``."""


@dataclass(frozen=True)
class Run(Span):
    """A stretch of samples without a pause. ``stored_s`` is where they begin in the file, which stores no pauses."""

    stored_s: float


@dataclass(frozen=True)
class Notes:
    """The annotations and warnings that a scan of the whole file found."""

    annotations: tuple[Annotation, ...] = ()
    warnings: tuple[str, ...] = ()


class Source(ABC):
    """One file of a recording. Times are seconds from its first sample. Safe to read from several threads."""

    path: Path | None
    signals: Sequence[Signal]
    runs: Sequence[Run]
    start: datetime | None
    utc_offset: timedelta | None = None
    """This is how far the clock of ``start`` is ahead of UTC, where a sidecar says."""
    warnings: Sequence[str] = ()
    positions: Positions | None = None
    undeclared: Undeclared | None = None
    """This holds the text of unknown encoding that was met while the source was opened."""
    origins_by_clock: Mapping[str, float] = MappingProxyType({})
    """This says where the files' clocks alone would put them, if that differs from ``origins``."""

    patient: str = ""
    """This is the patient's code or name, if the file has one, to tell studies apart. It is never shown or stored."""

    identity: str
    """This is a digest of the first samples, which survives copying, renaming and de-identifying.

    Review files store it, so it must never change for a format.
    """

    revision: str | None
    """This differs whenever any sample may differ. It is None where that can't be told, and then nothing is cached."""

    @property
    def name(self) -> str:
        return self.path.name if self.path else "The recording"

    @property
    def origins(self) -> dict[str, float]:
        """Return the time at which each of the source's files begins, by the file's identity."""
        return {source.identity: onset_s for source, onset_s in reversed(self.placed_files)}

    @property
    def placed_files(self) -> Sequence[tuple["Source", float]]:
        """Return each of the source's files, with the time at which it begins."""
        return [(self, 0.0)]

    @abstractmethod
    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        """Read the stored samples ``first`` to ``stop`` of signals that share a rate, in their own units."""

    def renewed(self) -> "Source":
        """Return a new source if the files have grown, or else this one. Raise if they changed in any other way."""
        return self

    @abstractmethod
    def scan(self, cancel: threading.Event) -> Notes:
        """Find the annotations, which may take a pass over the file. Return early once ``cancel`` is set."""


class FinishedSource(Source):
    """A source whose format is not followed while it is written, so that any change to its files is an error."""

    _snapshot: Snapshot
    warnings: list[str]

    def __init__(self, path: Path) -> None:
        self.path, self._absolute = path, path.absolute()
        self.warnings = []

    def renewed(self) -> Source:
        self._snapshot.check()
        return self


@dataclass(frozen=True)
class Reader:
    """How to recognise and open one format."""

    patterns: tuple[str, ...]
    """These are the format's usual file names.

    They serve the file dialog and the search for videos, never ``locate``.
    """
    locate: Callable[[Path, bytes], Path | None]
    """This returns the path to open, given any file of a recording and its first 1,024 bytes, or a folder and none.

    It returns None for another format, which an OSError or a ValueError means too. It is quick, and needs no
    optional library.
    """
    open: Callable[[Path], Source]
    takes_folders: bool = False
    """This is true if a recording is a folder. Otherwise ``locate`` is never asked about one."""
