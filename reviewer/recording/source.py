"""What a format's reader provides. Names, kinds, units and paging are then the same for every format."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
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
    """What release 0.1 called it, if otherwise. Scripts and stored reviews may still do so."""


@dataclass(frozen=True)
class Run(Span):
    """Samples without a pause. ``stored_s`` is where they begin in the file, which stores no pauses."""

    stored_s: float


@dataclass(frozen=True)
class Notes:
    """What a scan of the whole file found."""

    annotations: tuple[Annotation, ...] = ()
    warnings: tuple[str, ...] = ()


class Source(ABC):
    """One file of a recording. Times are seconds from its first sample. Safe to read from several threads."""

    path: Path | None
    signals: Sequence[Signal]
    runs: Sequence[Run]
    start: datetime | None
    warnings: Sequence[str] = ()
    positions: Positions | None = None
    undeclared: Undeclared | None = None
    """Text of unknown encoding that was met while it was opened."""
    origins_by_clock: Mapping[str, float] = MappingProxyType({})
    """Where the files' clocks alone would put them, if that differs from ``origins``."""

    patient: str = ""
    """The patient's code or name, if the file has one, to tell studies apart. It is never shown or stored."""

    identity: str
    """A digest of the first samples, which survives copying, renaming and de-identifying.

    Review files store it, so it must never change for a format.
    """

    revision: str | None
    """Differs whenever any sample may differ. None where that can't be told, and nothing is cached."""

    @property
    def name(self) -> str:
        return self.path.name if self.path else "The recording"

    @property
    def origins(self) -> dict[str, float]:
        """Where each of its files begins, by identity."""
        return {source.identity: onset_s for source, onset_s in reversed(self.placed_files)}

    @property
    def placed_files(self) -> Sequence[tuple["Source", float]]:
        """Each of its files, with the time at which it begins."""
        return [(self, 0.0)]

    @abstractmethod
    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        """Stored samples ``first`` to ``stop`` of signals that share a rate, in their own units."""

    def renewed(self) -> "Source":
        """Itself, or a new source if its files have grown. Raises if they changed in any other way."""
        return self

    @abstractmethod
    def scan(self, cancel: threading.Event) -> Notes:
        """Find the annotations, which may take a pass over the file. Returns early once ``cancel`` is set."""


class FinishedSource(Source):
    """One that is not followed while it is written."""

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
    """A format."""

    patterns: tuple[str, ...]
    """Its usual names, for the file dialog only."""
    locate: Callable[[Path, bytes], Path | None]
    """From any file of a recording and its first 1,024 bytes, or from a folder and none, to the path to open.

    None if it is not of this format. It is quick, needs no optional library, and never raises.
    """
    open: Callable[[Path], Source]
    takes_folders: bool = False
    """Whether a recording is a folder. If not, ``locate`` is never asked about one."""
