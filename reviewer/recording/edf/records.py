"""The file's data records, by plain positioned reads: a memory map would crash if a share dropped."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError, cause
from reviewer.recording.edf.header import RECORD_COUNT_BYTES, DamagedError, Header, SignalHeader, read_header
from reviewer.recording.snapshot import Snapshot

_CHUNK_BYTES = 4 << 20


class Records:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._absolute = path.absolute()
        with self._reporting(), self._absolute.open("rb", buffering=0) as file:
            self.snapshot = Snapshot([self._absolute], counter=RECORD_COUNT_BYTES)
            self.header: Header = read_header(file)
        self._lists = [s for s in self.header.signals if s.holds_annotations and s.samples]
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
        width = self.header.sample_bytes
        file.seek(self.header.size_bytes + record * self.header.record_bytes + signal.position * width)
        return file.read(signal.samples * width)

    def annotation_bytes(self, file: BinaryIO, record: int) -> list[bytes]:
        return [self.signal_bytes(file, record, signal) for signal in self._lists]

    def physical(self, signals: Sequence[SignalHeader], first: int, stop: int) -> NDArray[np.float32]:
        """(signals, stop - first), for signals with equally many samples in a record."""
        per_record = signals[0].samples
        gains = np.array([signal.gain for signal in signals], np.float32)[:, None]
        # The digital value of 0 V is taken off first, so that a large offset costs no precision.
        zeros = np.array([-signal.offset / signal.gain for signal in signals], np.float32)[:, None]
        data = np.empty((len(signals), stop - first), np.float32)
        with self.open() as file:
            if self.header.record_bytes > _CHUNK_BYTES:
                self._fill_by_signal(file, signals, first, data)
            else:
                step = _CHUNK_BYTES // self.header.record_bytes * per_record
                for begin in range(first, stop, step):
                    self._fill_by_record(file, signals, begin, data[:, begin - first : begin - first + step])
        data -= zeros
        data *= gains
        return data

    def _fill_by_record(
        self, file: BinaryIO, signals: Sequence[SignalHeader], first: int, into: NDArray[np.float32]
    ) -> None:
        per_record, count = signals[0].samples, into.shape[1]
        record, skip = divmod(first, per_record)
        records = -(-(skip + count) // per_record)
        per_row = self.header.record_bytes // self.header.sample_bytes
        table = self._digital(file, record * per_row, records * per_row).reshape(records, per_row)
        for row, signal in zip(into, signals, strict=True):
            row[:] = table[:, signal.position : signal.position + per_record].reshape(-1)[skip : skip + count]

    def _fill_by_signal(
        self, file: BinaryIO, signals: Sequence[SignalHeader], first: int, into: NDArray[np.float32]
    ) -> None:
        """For huge records, up to a whole recording in one: read only the samples that are wanted."""
        per_record, done = signals[0].samples, 0
        per_row = self.header.record_bytes // self.header.sample_bytes
        while done < into.shape[1]:
            record, skip = divmod(first + done, per_record)
            count = min(per_record - skip, into.shape[1] - done)
            for row, signal in zip(into, signals, strict=True):
                place = record * per_row + signal.position + skip
                row[done : done + count] = self._digital(file, place, count)
            done += count

    def _digital(self, file: BinaryIO, place: int, count: int) -> NDArray[np.signedinteger]:
        width = self.header.sample_bytes
        file.seek(self.header.size_bytes + place * width)
        raw = b""
        while len(raw) < count * width:  # A share may answer with less than was asked for.
            more = file.read(count * width - len(raw))
            if not more:
                raise DamagedError("the file has become shorter since it was opened")
            raw += more
        if width == 2:
            return np.frombuffer(raw, "<i2")
        # Read each 24-bit sample with the byte before it, then shift that byte out, keeping the sign.
        words: NDArray[np.int32] = np.ndarray((count,), "<i4", b"\0" + raw, strides=(3,))
        return words >> 8

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except DamagedError as error:
            raise ReviewerError(f"{self.path}: {error}. Export it again.") from error
        except OSError as error:
            raise ReviewerError(f"{self.path}: cannot be read: {cause(error)}.") from error
