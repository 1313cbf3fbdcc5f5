"""The reader of Micromed TRC files with the System98 header of type 4.

The header is read here rather than by neo, which maps the file into memory, loses the unit of channels in
volts, takes unknown units for microvolts, and leaves the length of pauses out of the times of notes.
"""

import hashlib
import struct
import threading
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import takewhile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.recording.formats.common.reader_errors import reporting
from reviewer.recording.formats.common.run_clock import LONGEST_STUDY_S
from reviewer.recording.model import Annotation
from reviewer.recording.snapshot import Snapshot
from reviewer.recording.source import FinishedSource, Notes, Reader, Run, Signal
from reviewer.recording.text import decode

_TITLE = "Micromed TRC"
_UNITS = {-1: "nV", 0: "uV", 1: "mV", 2: "V", 100: "%", 101: "bpm", 102: "dimensionless"}
_ELECTRODE = "<xB6s6s5ih8xH82x"
_UNUSED = 0xFFFFFFFF
_CHUNK_BYTES = 4 << 20
_LARGEST_ZONE_BYTES = 64 << 20


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    has_zones = first_bytes[176:181] == b"ORDER" and first_bytes[192:198] == b"LABCOD"
    return path if has_zones or first_bytes[:32].upper().startswith(b"* MICROMED") else None


class MicromedSource(FinishedSource):
    """An uncompressed TRC file whose channels share one rate."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with reporting(path, _TITLE):
            self._snapshot = Snapshot([self._absolute])
        with self._open() as file:
            header = _read_at(file, 0, 416)
            self._data_at, count, self._frame_bytes, base_hz, width, packed = struct.unpack_from(
                "<I5H", header, 138
            )
            if header[175] != 4 or packed:
                raise ReviewerError(
                    f"{path}: this Micromed file is compressed or of an old type, which cannot be read. "
                    "Export the recording as EDF+ from the program that made it."
                )
            if width not in (1, 2, 4) or not count or not base_hz:
                raise ValueError(f"its header lists {count} channels of {width} bytes at {base_hz} Hz")
            self._dtype = np.dtype(f"<u{width}")
            self._zones = {_text(name): place for name, *place in struct.iter_unpack("<8sII", header[176:])}
            self._describe_signals(file, count, base_hz)
            if self._frame_bytes != count * width or len({s.rate_hz for s in self.signals}) > 1:
                raise ReviewerError(
                    f"{path}: Micromed channels at different rates cannot be read. Export them as EDF+."
                )
            self._rate_hz = self.signals[0].rate_hz
            self._count = self._count_samples(file)
            lead_s = self._find_runs(file)
            opening = _read_at(file, self._data_at, min(self._count, 1024) * self._frame_bytes)
        self.identity = hashlib.sha256(opening).hexdigest()[:32]
        self.revision = self._snapshot.revision
        self.start = self._find_start(header, lead_s)
        self.patient = f"{_text(header[64:86])} {_text(header[86:106])}".strip()

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        rows, step = list(signals), _CHUNK_BYTES // self._frame_bytes
        data = np.empty((len(rows), stop - first), np.float32)
        with self._open() as file:
            for begin in range(first, stop, step):
                count = min(step, stop - begin)
                raw = _read_at(file, self._data_at + begin * self._frame_bytes, count * self._frame_bytes)
                stored = np.frombuffer(raw, self._dtype).reshape(count, -1)[:, rows]
                physical = (stored - self._zeros[rows]) * self._gains[rows]
                data[:, begin - first : begin - first + count] = physical.T
        return data

    def scan(self, cancel: threading.Event) -> Notes:
        with self._open() as file:
            marks = [(at, at, text) for at, raw in self._zone(file, "NOTE", "<I40s") if (text := _text(raw))]
            triggers = self._zone(file, "TRIGGER", "<IH")
            marks += [(at, at, f"Trigger {code}") for at, code in triggers if at or code]
            for zone in ("EVENT A", "EVENT B"):
                marks += [
                    (at, end, zone.title()) for _, at, end in self._zone(file, zone, "<3I") if at or end
                ]
            marks += [(at, end, "Flag") for at, end in self._zone(file, "FLAGS", "<2I") if at or end]
        marks = [mark for mark in marks if mark[0] != _UNUSED]
        placed = [self._place(*mark) for mark in sorted(marks) if mark[0] <= self._count]
        beyond = wording.count(len(marks) - len(placed), "annotation")
        warning = f"The file lists {beyond} after its last sample. It may be cut short."
        return Notes(tuple(placed), (warning,) if len(placed) < len(marks) else ())

    @contextmanager
    def _open(self) -> Iterator[BinaryIO]:
        with reporting(self._absolute, _TITLE), self._snapshot.unchanged(), self._absolute.open("rb") as file:
            yield file

    def _zone(self, file: BinaryIO, name: str, layout: str) -> list[tuple[Any, ...]]:
        if name not in self._zones:
            raise ValueError(f"its header has no {name} area")
        position, size = self._zones[name]
        if size > _LARGEST_ZONE_BYTES:
            raise ValueError(f"its {name} area claims {size:,} bytes")
        return list(
            struct.iter_unpack(layout, _read_at(file, position, size - size % struct.calcsize(layout)))
        )

    def _describe_signals(self, file: BinaryIO, count: int, base_hz: int) -> None:
        electrodes, order = self._zone(file, "LABCOD", _ELECTRODE), self._zone(file, "ORDER", "<H")[:count]
        if len(order) < count or max(order)[0] >= len(electrodes):
            raise ValueError("its header lists channels that it does not describe")
        signals, zeros, gains = [], [], []
        for (code,) in order:
            flags, plus, minus, low, high, zero, physical_low, physical_high, unit, factor = electrodes[code]
            label, against = _text(plus), _text(minus)
            # Inputs named like ECG+ and ECG- are one sensor; any other bipolar pair is a derivation.
            if flags & 1 and against not in ("", "G2") and not label.endswith("+"):
                label = f"{label}-{against}"
            if high <= low or physical_high == physical_low or not factor:
                raise ValueError(f"its header gives no usable range or rate for {label}")
            signals.append(Signal(label, _UNITS.get(unit, f"unit {unit}"), float(base_hz * factor)))
            zeros.append(zero)
            gains.append((physical_high - physical_low) / (high - low + 1))
        self.signals = signals
        self._zeros, self._gains = np.array(zeros, np.float64), np.array(gains)

    def _count_samples(self, file: BinaryIO) -> int:
        count, spare = divmod(file.seek(0, 2) - int(self._data_at), int(self._frame_bytes))
        if count <= 0:
            raise ValueError("the file has a header but no samples")
        if spare:
            self.warnings.append("The file is cut short: it ends in the middle of a sample.")
        return count

    def _find_runs(self, file: BinaryIO) -> float:
        """Set the runs, and return how many seconds after the header's time the first sample was taken."""
        # Each part gives its first sample's number in the original recording, and then in this file.
        parts = list(takewhile(any, self._zone(file, "TRONCA", "<2I"))) or [(0, 0)]
        if parts[0][1]:
            raise ValueError("its list of parts does not say when the first samples were taken")
        if (np.diff([at for _, at in parts]) < 0).any() or (np.diff([t - at for t, at in parts]) < 0).any():
            raise ValueError("its parts overlap or are out of order")
        if parts[-1][1] >= self._count:
            self.warnings.append("The file is cut short: its header lists parts that are missing.")
        ends = [min(at, self._count) for _, at in parts[1:]] + [self._count]
        lead, rate_hz = parts[0][0], self._rate_hz
        held = [(at, end, t - lead) for (t, at), end in zip(parts, ends, strict=True) if at < end]
        self._parts = [(at, taken) for at, _, taken in held]
        self.runs = [Run(taken / rate_hz, (end - at) / rate_hz, at / rate_hz) for at, end, taken in held]
        if self.runs[-1].end_s > LONGEST_STUDY_S or self.runs[0].onset_s:
            raise ValueError("its parts have impossible times")
        return float(lead / rate_hz)

    def _find_start(self, header: bytes, lead_s: float) -> datetime | None:
        day, month, year, hour, minute, second = header[128:134]
        try:
            stated = datetime(1900 + year, month, day, hour, minute, second)
        except ValueError:
            self.warnings.append("The file has no valid start date. Times count from its first sample.")
            return None
        if lead_s:
            self.warnings.append(
                f"The file is an excerpt, taken to begin {wording.duration(lead_s)} after the time in its "
                "header. Check the clock times against the original."
            )
        return stated + timedelta(seconds=lead_s)

    def _place(self, first: int, end: int, text: str) -> Annotation:
        """Turn a mark into an annotation. Marks count stored samples, so each moves by the pauses before it."""

        def time_s(sample: int) -> float:
            at, taken = self._parts[bisect_right(self._parts, sample, key=lambda part: part[0]) - 1]
            return float((taken + sample - at) / self._rate_hz)

        end = first if end == _UNUSED else min(end, self._count)
        duration_s = time_s(end - 1) + 1 / self._rate_hz - time_s(first) if end > first else 0.0
        return Annotation(time_s(first), duration_s, text)


def _read_at(file: BinaryIO, position: int, size: int) -> bytes:
    file.seek(position)
    raw = file.read(size)
    if len(raw) < size:
        raise ValueError("the file is cut short")
    return raw


def _text(raw: bytes) -> str:
    # What follows the first NUL is left over from an earlier, longer text.
    return decode(raw.partition(b"\0")[0]).strip(" \x01")


READER = Reader(("*.trc", "*.TRC"), _locate, MicromedSource)
