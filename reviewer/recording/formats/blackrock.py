"""The reader of Blackrock's continuous files (.ns1 to .ns6), of versions 2.2 to 3.0.

MNE's reader is not used: it takes the start's milliseconds for microseconds, and marks a pause a sample late.
Neo's maps the file into memory, which ends the process when a share drops.
"""

import os
import struct
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.file_source import FileSource, overlaps, read_frames
from reviewer.recording.formats.common.run_clock import UTC_WARNING, RunClock, real_date
from reviewer.recording.model import Kind
from reviewer.recording.source import Reader, Signal
from reviewer.recording.text import decode_field

_PACKETS = {b"NEURALCD": struct.Struct("<BII"), b"BRSMPGRP": struct.Struct("<BQI")}
_UNSCALED = b"NEURALSG"
_HEADER = struct.Struct("<8s2xI272xII8HI")
_CHANNEL = struct.Struct("<2sH16s2x4h16s20x")
_PERIODS_PER_S = 30000
_NANOSECONDS = 10**9
_CALENDAR_S = 10**9
"""A clock beyond this counts from 1970, and not from the header's time."""
_ANALOGUE_INPUT = "ainp"


class BlackrockSource(FileSource):
    """A Blackrock file: packets of interleaved samples, each with a time stamp."""

    def _open(self, path: Path) -> None:
        self._data, size = path, path.stat().st_size
        with path.open("rb") as file:
            opening = file.read(_HEADER.size)
            if opening.startswith(_UNSCALED):
                raise ValueError("it is of version 2.1, which states no names or scales and is not supported")
            if len(opening) < _HEADER.size:
                raise ValueError("it ends within its header")
            signature, header_bytes, period, ticks_per_s, *origin, channels = _HEADER.unpack(opening)
            if not (period and ticks_per_s and channels) or not (
                _HEADER.size + channels * _CHANNEL.size == header_bytes <= size
            ):
                raise ValueError("its header is damaged or cut short")
            rate_hz = _PERIODS_PER_S / period
            self._describe_signals(file.read(channels * _CHANNEL.size), rate_hz)
            self._frame = np.dtype(("<i2", (channels,)))
            if ticks_per_s == _NANOSECONDS and self._stamps_every_sample(file, _PACKETS[signature]):
                raise ValueError("it has a time stamp for each sample (PTP), which is not supported")
            ticks = self._find_packets(file, _PACKETS[signature], size, rate_hz)
        stamps = [
            (first, (tick - ticks[0]) / ticks_per_s) for first, tick in zip(self._firsts, ticks, strict=False)
        ]
        self._set_runs(RunClock(self._firsts[-1], rate_hz, stamps))
        self._identify(path, self._offsets[0])
        year, month, _, day, hour, minute, second, ms = origin
        with suppress(ValueError, OverflowError):
            if zero := real_date(datetime(year, month, day, hour, minute, second, 1000 * ms)):
                first_s = ticks[0] / ticks_per_s
                self.start = zero + timedelta(seconds=first_s if first_s < _CALENDAR_S else 0)
                self.warnings.append(UTC_WARNING)
        if events := companion_files.sibling(path, ".nev"):
            self.warnings.append(f"The comments and events in {events.name} are not read.")

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        counts = np.empty((len(signals), stop - first), np.float32)
        for packet, within, target in overlaps(self._firsts, first, stop):
            offset = self._offsets[packet] + within.start * self._frame.itemsize
            counts[:, target] = read_frames(self._data, offset, self._frame, signals, len(within))
        gains, zeros = self._scales[signals].T[:, :, None]
        return np.asarray(counts * gains + zeros)

    def _describe_signals(self, table: bytes, rate_hz: float) -> None:
        signals: list[Signal] = []
        scales = []
        for mark, number, name, least, most, low, high, unit in _CHANNEL.iter_unpack(table):
            label = decode_field(name) or f"chan{number}"
            if mark != b"CC" or least == most or low == high:
                raise ValueError(f"its header gives no scale for channel {len(signals) + 1}")
            kind = Kind.OTHER if label.lower().startswith(_ANALOGUE_INPUT) else None
            signals.append(Signal(label, decode_field(unit), rate_hz, kind))
            gain = (high - low) / (most - least)
            scales.append((gain, low - least * gain))
        self.signals, self._scales = signals, np.array(scales)

    def _stamps_every_sample(self, file: BinaryIO, layout: struct.Struct) -> bool:
        """Tell whether the next two packets hold one sample each, and stay at the first."""
        size = layout.size + self._frame.itemsize
        stored = file.read(2 * size)
        file.seek(-len(stored), os.SEEK_CUR)
        return len(stored) == 2 * size and all(layout.unpack_from(stored, at)[2] == 1 for at in (0, size))

    def _find_packets(self, file: BinaryIO, layout: struct.Struct, size: int, rate_hz: float) -> list[int]:
        """Note where each packet's samples are, and return the clock's ticks at the packets."""
        self._offsets: list[int] = []
        counts, ticks, frame_bytes = [], [], self._frame.itemsize
        while len(header := file.read(layout.size)) == layout.size:
            mark, tick, stated = layout.unpack(header)
            if mark != 1:
                raise ValueError(f"it is damaged at byte {file.tell() - layout.size:,}")
            offset = file.tell()
            count = self._count_samples(
                min(size - offset, stated * frame_bytes), frame_bytes, rate_hz, stated
            )
            if count:
                self._offsets.append(offset)
                counts.append(count)
                ticks.append(tick)
            file.seek(offset + stated * frame_bytes)
        if header:
            self.warnings.append("The file ends partway through a header, so it may be cut short.")
        self._firsts = [0, *accumulate(counts)]
        return ticks


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    return path if first_bytes[:8] in (*_PACKETS, _UNSCALED) else None


READER = Reader(tuple(f"*.ns{n}" for n in range(1, 7)), _locate, BlackrockSource)
