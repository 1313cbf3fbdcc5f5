"""The source for an EDF or BDF file, with its samples, its pauses and its annotations."""

import hashlib
import math
import threading
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.recording.formats.common.reader_errors import length_warnings, unreadable_warnings
from reviewer.recording.formats.common.run_clock import LONGEST_STUDY_S
from reviewer.recording.formats.edf import tal
from reviewer.recording.formats.edf.header import DamagedError
from reviewer.recording.formats.edf.index import Scan
from reviewer.recording.formats.edf.records import Records
from reviewer.recording.model import Annotation, Kind
from reviewer.recording.source import Notes, Run, Signal, Source

_DRIFT_WORTH_A_WARNING_S = 0.1
_STAMP_TOLERANCE_S = 0.011
"""Exporters round stamps, some to a hundredth of a second. A smaller jump is not a pause."""


class EdfSource(Source):
    """An EDF or BDF file, which may still be growing."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._records = Records(path)
        self._header = header = self._records.header
        self._lists = self._records.annotation_signals
        self._traces = [
            signal for signal in header.signals if not signal.holds_annotations and signal.samples
        ]
        if not self._traces:
            raise ReviewerError(f"{path}: the file holds annotations but no signals. Open their recording.")
        self.warnings: list[str] = []
        self._scan = Scan()
        self._first_stamp_s = 0.0
        self._stamps_are_sound = False
        with self._records.open() as file:
            if header.record_s < 1e-6:
                raise DamagedError("its records have no length, so its sampling rate is unknown")
            self._count = self._count_records()
            self.runs = self._find_runs(file)
            if max(self.runs[-1].end_s, abs(self._first_stamp_s)) > LONGEST_STUDY_S:
                raise DamagedError("its records claim to span more than a year")
            self.identity = self._digest(file)
        self.signals = self._describe_signals()
        self.start = header.start and header.start + timedelta(seconds=self._first_stamp_s)
        self.patient = header.patient
        self.revision = self._records.snapshot.revision

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        return self._records.physical([self._traces[index] for index in signals], first, stop)

    def renewed(self) -> Source:
        if not self._records.snapshot.check():
            return self
        later = EdfSource(self._records.path)
        later._scan = self._scan
        self._records.snapshot.is_being_written = later._records.snapshot.is_being_written = True
        return later

    def scan(self, cancel: threading.Event) -> Notes:
        if not self._lists:
            return Notes()
        scanned = self._scan.up_to(self._count, self._records, cancel)
        if scanned is None:
            return Notes()
        stamps, lists = scanned
        annotations, warnings = self._place([note for found in lists for note in found.annotations], stamps)
        warnings += unreadable_warnings(sum(found.unreadable for found in lists))
        return Notes(tuple(sorted(annotations, key=lambda note: note.onset_s)), tuple(warnings))

    def _count_records(self) -> int:
        stated, whole = self._header.stated_records, self._records.whole
        if not whole:
            raise DamagedError("the file has a header but no samples")
        if stated <= 0:
            self.warnings.append(
                "The file is unfinished or still being recorded. What it holds so far is shown."
            )
            return whole
        self.warnings += length_warnings((stated - whole) * self._header.record_s)
        return min(stated, whole)

    def _find_runs(self, file: BinaryIO) -> list[Run]:
        def stamp_of(record: int) -> float:
            stamp_s = tal.stamp(self._records.signal_bytes(file, record, self._lists[0]))
            if stamp_s is None:
                raise DamagedError(f"record {record + 1} has no time stamp")
            return stamp_s

        unbroken = [Run(0.0, self._count * self._header.record_s, 0.0)]
        if not self._lists:
            if self._header.discontinuous:
                raise DamagedError("it is marked as having pauses, but has no time stamps to say where")
            return unbroken
        try:
            self._first_stamp_s = stamp_of(0)
            runs = _runs_from_stamps(stamp_of, self._count, self._header.record_s)
        except DamagedError as fault:
            if self._header.discontinuous:
                raise
            self.warnings.append(
                f"The time stamps are faulty ({fault}). The file is read as continuous, as its header says."
            )
            return unbroken
        self._stamps_are_sound = True
        if len(runs) > 1 and not self._header.discontinuous:
            self.warnings.append("The file is marked as continuous, but its time stamps show pauses.")
        return runs

    def _place(
        self, found: list[Annotation], stamps: NDArray[np.float64]
    ) -> tuple[list[Annotation], list[str]]:
        """Move annotations from the file's clock to the samples', so that drifting stamps shift no mark."""
        record_s, warnings = self._header.record_s, []
        onsets = np.concatenate(
            [run.onset_s + np.arange(round(run.duration_s / record_s)) * record_s for run in self.runs]
        )
        known = np.isfinite(stamps)
        stamps, onsets = stamps[known], onsets[known]
        steady = self._stamps_are_sound and bool((np.diff(stamps) > record_s - _STAMP_TOLERANCE_S).all())
        if self._stamps_are_sound and not steady:
            warnings.append("Some time stamps are out of order. Times in this file may be wrong.")
        if not steady:
            stamps, onsets = np.array([self._first_stamp_s]), np.zeros(1)
        drift_s = float(np.abs(stamps - self._first_stamp_s - onsets).max())
        if drift_s > _DRIFT_WORTH_A_WARNING_S:
            warnings.append(
                f"The file's clock drifts from its sampling rate by up to {wording.duration(drift_s)}. "
                "Annotations stay on their samples, but clock times may be off by that much."
            )
        placed = []
        for note in found:
            record = max(bisect_right(stamps, note.onset_s) - 1, 0)
            onset_s = round(float(onsets[record] + note.onset_s - stamps[record]), 7)
            placed.append(Annotation(onset_s, note.duration_s, note.text))
        return placed, warnings

    def _describe_signals(self) -> list[Signal]:
        if unscaled := [trace.label for trace in self._traces if math.isnan(trace.gain)]:
            self.warnings.append(
                f"The header gives no usable range for {wording.listing(unscaled)}. No signal is shown there."
            )
        return [
            Signal(
                t.label, t.unit, t.samples / self._header.record_s, Kind.OTHER if math.isnan(t.gain) else None
            )
            for t in self._traces
        ]

    def _digest(self, file: BinaryIO) -> str:
        digest = hashlib.sha256()
        for record in range(min(self._count, math.ceil(4 / self._header.record_s), 64)):
            for trace in self._traces[:8]:
                digest.update(self._records.signal_bytes(file, record, trace))
        return digest.hexdigest()[:32]


def _runs_from_stamps(stamp_of: Callable[[int], float], records: int, record_s: float) -> list[Run]:
    """Return the runs, reading as few of the records' stamps as possible.

    Pauses are found by bisection: two records that are as far apart as their numbers say have none between them.
    """
    stamp_of = cache(stamp_of)

    def resumptions(early: int, late: int) -> Iterator[int]:
        excess_s = stamp_of(late) - stamp_of(early) - (late - early) * record_s
        if abs(excess_s) <= _STAMP_TOLERANCE_S:
            return
        if late - early > 1:
            middle = (early + late) // 2
            yield from resumptions(early, middle)
            yield from resumptions(middle, late)
        elif excess_s < 0:
            raise DamagedError(f"record {late + 1} begins {-excess_s:g} s before the one before it ends")
        else:
            yield late

    runs: list[Run] = []
    for first, stop in pairwise([0, *resumptions(0, records - 1), records]):
        onset_s = max(round(stamp_of(first) - stamp_of(0), 7), runs[-1].end_s if runs else 0.0)
        runs.append(Run(onset_s, (stop - first) * record_s, first * record_s))
    return runs
