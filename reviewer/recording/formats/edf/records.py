"""Reading an EDF file's data records by plain positioned reads: a memory map would crash if a share dropped."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import RawIOBase
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError, file_errors
from reviewer.recording.formats.decoding import decode
from reviewer.recording.formats.edf.header import RECORD_COUNT_BYTES, DamagedError, SignalHeader, read_header
from reviewer.recording.snapshot import Snapshot

_CHUNK_BYTES = 4 << 20


class Records:
    """The data records of an EDF or BDF file. ``whole`` of them are complete, and ``spare_bytes`` are left over."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._absolute = path.absolute()
        with self._reporting(), self._absolute.open("rb", buffering=0) as file:
            self.snapshot = Snapshot([self._absolute], counter=RECORD_COUNT_BYTES)
            self.header = read_header(file)
        self.annotation_signals = [s for s in self.header.signals if s.holds_annotations and s.samples]
        self.whole, self.spare_bytes = divmod(
            max(self.snapshot.size(self._absolute) - self.header.size_bytes, 0), self.header.record_bytes
        )
        self.snapshot.is_being_written = self.header.stated_records <= 0

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """Open the file, which must be the one first opened, or that one with more records."""
        with self._reporting(), self.snapshot.unchanged(), self._absolute.open("rb", buffering=0) as file:
            yield file

    def signal_bytes(self, file: BinaryIO, record: int, signal: SignalHeader) -> bytes:
        """Return one signal's stored bytes in one record."""
        width = self.header.sample_bytes
        file.seek(self.header.size_bytes + record * self.header.record_bytes + signal.position * width)
        return file.read(signal.samples * width)

    def annotation_bytes(self, file: BinaryIO, record: int) -> list[bytes]:
        """Return the bytes of each annotation signal in one record."""
        return [self.signal_bytes(file, record, signal) for signal in self.annotation_signals]

    def physical(self, signals: Sequence[SignalHeader], first: int, stop: int) -> NDArray[np.float32]:
        """Return (signals, stop - first) physical values. The signals must have equally many samples in a record."""
        scales = np.array([(-signal.offset / signal.gain, signal.gain) for signal in signals], np.float32)
        data = np.empty((len(signals), stop - first), np.float32)
        fill = self._fill_by_signal if self.header.record_bytes > _CHUNK_BYTES else self._fill_by_record
        with self.open() as file:
            fill(file, signals, scales, first, data)
        return data

    def _fill_by_record(
        self,
        file: BinaryIO,
        signals: Sequence[SignalHeader],
        scales: NDArray[np.float32],
        first: int,
        into: NDArray[np.float32],
    ) -> None:
        per_record, per_row = signals[0].samples, self.header.record_bytes // self.header.sample_bytes
        columns = np.array([signal.position for signal in signals], np.int64)
        stop = -(-(first + into.shape[1]) // per_record) if into.size else 0
        step = _CHUNK_BYTES // self.header.record_bytes
        for record in range(first // per_record, stop, step):
            table = self._digital(file, record * per_row, min(step, stop - record) * per_row)
            decode(table.reshape(-1, per_row), columns, per_record, scales, into, record * per_record - first)

    def _fill_by_signal(
        self,
        file: BinaryIO,
        signals: Sequence[SignalHeader],
        scales: NDArray[np.float32],
        first: int,
        into: NDArray[np.float32],
    ) -> None:
        """Read only the samples that are wanted. This is for huge records, up to a whole recording in one."""
        per_record, done = signals[0].samples, 0
        per_row = self.header.record_bytes // self.header.sample_bytes
        while done < into.shape[1]:
            record, skip = divmod(first + done, per_record)
            count = min(per_record - skip, into.shape[1] - done)
            for row, signal in enumerate(signals):
                table = self._digital(file, record * per_row + signal.position + skip, count)[None]
                decode(table, np.zeros(1, np.int64), count, scales[row : row + 1], into[row : row + 1], done)
            done += count

    def _digital(self, file: BinaryIO, place: int, count: int) -> NDArray[np.signedinteger]:
        width = self.header.sample_bytes
        file.seek(self.header.size_bytes + place * width)
        raw, done = np.empty(count * width + 1, np.uint8), 0
        while done < count * width:  # A share may answer with less than was asked for.
            more = cast("RawIOBase", file).readinto(raw[done:-1].data)
            if not more:
                raise DamagedError("the file has become shorter since it was opened")
            done += more
        if width == 2:
            return raw[:-1].view("<i2")
        # Read each 24-bit sample with the byte after it, then shift that byte out, and back with the sign.
        words: NDArray[np.int32] = np.ndarray((count,), "<i4", raw, strides=(3,)) << 8
        words >>= 8
        return words

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            with file_errors(self.path, "cannot be read"):
                yield
        except DamagedError as error:
            raise ReviewerError(f"{self.path}: {error}. Export it again.") from error
