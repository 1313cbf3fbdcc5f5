"""An index of each record's stamp and of the records with annotations, cached so that a long file is scanned once.

The annotations' text may name the patient, so it is read again each time and never cached.
"""

import hashlib
import os
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from reviewer import atomic, folders
from reviewer.errors import ReviewerError
from reviewer.recording.formats.edf import tal
from reviewer.recording.formats.edf.records import Records

_VERSION = 1
_WORTH_KEEPING_RECORDS = 500


@dataclass(frozen=True)
class RecordIndex:
    """The records' time stamps, and the numbers of the records that hold annotations."""

    stamps: NDArray[np.float64]
    """A record without a stamp has NaN."""
    noted: NDArray[np.int64]


class Scan:
    """The annotation lists read so far. A growing file's readers share them, so each record is read once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._stamps: NDArray[np.float64] = np.empty(0)
        self._parsed: list[tuple[int, tal.Lists]] = []

    def up_to(
        self, count: int, records: Records, cancel: threading.Event
    ) -> tuple[NDArray[np.float64], list[tal.Lists]] | None:
        """Return the stamps and the annotation lists of the first ``count`` records, or None if cancelled."""
        with self._lock, records.open() as file:
            if (known := len(self._stamps)) < count:
                index = (
                    _scan(records, file, range(known, count), cancel)
                    if known
                    else _find_index(records, file, count, cancel)
                )
                if index is None:
                    return None
                self._parsed += [
                    (record, tal.parse(raw))
                    for record in index.noted.tolist()
                    for raw in records.annotation_bytes(file, record)
                ]
                self._stamps = np.r_[self._stamps, index.stamps]
            return self._stamps[:count], [found for record, found in self._parsed if record < count]


def _find_index(records: Records, file: BinaryIO, count: int, cancel: threading.Event) -> RecordIndex | None:
    key = hashlib.sha256(repr((_VERSION, records.snapshot.revision, count)).encode()).hexdigest()[:32]
    path = folders.studies_folder() / key / "index.npz"
    # Whatever is wrong with the cache, the file can be scanned again. The archive has its own checksums.
    with suppress(Exception), path.open("rb") as stored, np.load(stored) as arrays:
        with suppress(OSError):
            os.utime(path.parent)  # The least recently used folders are dropped first.
        return RecordIndex(arrays["stamps"], arrays["noted"])
    index = _scan(records, file, range(count), cancel)
    if index and count >= _WORTH_KEEPING_RECORDS:
        _save_index(path, index)
    return index


def _scan(records: Records, file: BinaryIO, which: range, cancel: threading.Event) -> RecordIndex | None:
    stamps, noted = np.full(len(which), np.nan), []
    for record in which:
        if cancel.is_set():
            return None
        first, *others = records.annotation_bytes(file, record)
        stamps[record - which.start] = tal.stamp(first)
        if not tal.is_only_a_stamp(first) or any(raw.strip(b"\0") for raw in others):
            noted.append(record)
    return RecordIndex(stamps, np.array(noted, np.int64))


def _save_index(path: Path, index: RecordIndex) -> None:
    with suppress(OSError, ReviewerError):
        folders.make_private(path.parent)
        with atomic.replacing(path, durable=False) as scratch, scratch.open("wb") as file:
            np.savez(file, stamps=index.stamps, noted=index.noted)
