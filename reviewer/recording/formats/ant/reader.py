"""The source for an ANT recording, with its channels, its pauses and its events."""

import re
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.ant.decoder_process import DECODER
from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.file_source import FileSource, digest
from reviewer.recording.formats.common.reader_errors import require
from reviewer.recording.formats.common.run_clock import (
    UTC_WARNING,
    RunClock,
    real_date,
    unknown_pause_warnings,
)
from reviewer.recording.model import Kind
from reviewer.recording.source import Signal
from reviewer.recording.text import decode, decode_file

_SIZE_BYTES = {b"RIFF": 4, b"RF64": 8}
_DAY_ZERO = datetime(1899, 12, 30)
_IDENTITY_SAMPLES = 1024
# Left to their names, the bipolar and auxiliary inputs would pass for a shaft of contacts.
_SPARE_INPUT = re.compile(r"(BIP|AUX)\d+")
_IMPEDANCE = "Impedance"
_EVENT_COUNT = re.compile(rb"dcEventsLibrary_c\0(.{4})", re.DOTALL)


class AntSource(FileSource):
    """An ANT recording, whose samples are decoded in another process."""

    def _open(self, path: Path) -> None:
        require("antio", self.path, "ANT")
        self._data, rate_hz = path, _checked_rate(path)
        events, segments = (companion_files.sibling(path, suffix) for suffix in (".evt", ".seg"))
        for companion in filter(None, (events, segments)):
            self._watch(companion)
        header = DECODER.ask(path)
        channels, count, start, triggers = (header[key] for key in ("channels", "count", "start", "triggers"))
        self.patient = " ".join(map(_text, header["patient"])).strip()
        if not events:
            self.warnings.append(f"{path.stem}.evt is missing, so annotations may be missing too.")
        elif listed := _EVENT_COUNT.search(companion_files.opening_bytes(events)):
            self._note_unreadable(max(int.from_bytes(listed[1], "little") - len(triggers), 0))
        else:
            self.warnings.append(f"{events.name} may be damaged, so annotations may be missing.")
        self.signals = [
            Signal(_text(label), _text(unit), rate_hz, Kind.OTHER if _SPARE_INPUT.fullmatch(label) else None)
            for label, unit, *_ in channels
        ]
        self.start = real_date(start and start.replace(tzinfo=None))
        self.warnings += [UTC_WARNING] if self.start else []
        stamps = _stamps(segments, count, self.start) if segments else []
        run_clock = self._set_runs(RunClock(count, rate_hz, stamps))
        for code, sample, length, condition, description, _ in triggers:
            text = ": ".join(filter(None, (condition, description))) or code
            self._annotations.append(run_clock.annotation(sample, length, text))
        if not segments:
            # The recorder notes the impedances at both ends of each segment.
            marked_s = {round(note.onset_s) for note in self._annotations if note.text == _IMPEDANCE}
            self.warnings += unknown_pause_warnings(
                sorted(s for s in marked_s if 1 < s < count / rate_hz - 1)
            )
        opening = self._read(list(range(len(channels))), 0, min(count, _IDENTITY_SAMPLES))
        self.identity = digest(opening.T.astype("<f4").tobytes())

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        return np.asarray(DECODER.ask(self._data, signals, first, stop))


def _checked_rate(path: Path) -> float:
    """Return the exact rate, which antio rounds. Refuse a cut file, as the C library trusts the sizes in it."""
    size, header = path.stat().st_size, b""
    with path.open("rb") as file:
        width = _SIZE_BYTES[file.read(4)]
        position = file.seek(8 + width)
        while position + 4 + width <= size:
            name, length = file.read(4), int.from_bytes(file.read(width), "little")
            if file.tell() + length > size:
                raise ValueError("it is cut short, or its recording was never closed")
            position = file.tell() + length + length % 2
            if name == b"eeph":
                header = file.read(length)
            file.seek(position)
    if not (stated := re.search(rb"\[Sampling Rate\]\s+(\S+)", header)):
        raise ValueError("it is cut short, or its recording was never closed")
    return float(stated[1])


def _stamps(path: Path, count: int, start: datetime | None) -> list[tuple[int, float | None]]:
    """Return the first sample and the time of each segment, from a .seg file.

    Each line but the heading is a segment after the first, and gives its day, part of a second, and length.
    """
    try:
        heading, *lines = filter(str.strip, decode_file(path.read_bytes()).split("\n"))
        rows = [(float(day), float(part), int(length)) for day, part, length in map(str.split, lines)]
        first = count - sum(length for *_, length in rows)
        if int(heading.partition("=")[2]) != len(rows) + 1 or first <= 0:
            raise ValueError
    except ValueError as error:
        raise ValueError(f"{path.name}, which holds its pauses, does not match its samples") from error
    stamps: list[tuple[int, float | None]] = [(0, 0.0)]
    for day, part_s, length in rows:
        moment = _DAY_ZERO + timedelta(seconds=round(day * 86400) + part_s)
        stamps.append((first, (moment - start).total_seconds() if start else None))
        first += length
    return stamps


def _text(misread: str) -> str:
    return decode(misread.encode("latin-1")).strip()


def _is_signed(first_bytes: bytes) -> bool:
    width = _SIZE_BYTES.get(first_bytes[:4])
    return width is not None and first_bytes[4 + width : 8 + width] == b"CNT "


def locate(path: Path, first_bytes: bytes) -> Path | None:
    """Return the .cnt file that this file is or belongs to, or None."""
    if _is_signed(first_bytes):
        return path
    samples = companion_files.sibling(path, ".cnt") if path.suffix.lower() in (".evt", ".seg") else None
    return samples if samples and _is_signed(companion_files.opening_bytes(samples)) else None
