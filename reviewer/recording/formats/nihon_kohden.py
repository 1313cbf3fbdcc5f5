"""The reader of Nihon Kohden: clips of samples (.EEG), electrode names (.21E), notes (.LOG) and the patient (.PNT).

MNE's reader is not used: it recurses without end on a page across two clips, takes a channel's gain from
its name rather than its input, and drops notes that are not UTF-8.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.recording.formats import unsupported
from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.companion_files import settings
from reviewer.recording.formats.common.file_source import FileSource, missing, read_frames
from reviewer.recording.formats.common.run_clock import RunClock, parse_date
from reviewer.recording.model import Annotation, Kind
from reviewer.recording.source import Reader, Signal
from reviewer.recording.text import decode_field

_SIGNATURE = re.compile(rb"(EEG-[12][12]00[A-C ]|QI-403A  |DAE-2100D) V0\d\.\d\d")
_FIRST_CLIP = 0x17FE
_EXTENSION_ADDRESS = 0x3EE
_DC_INPUTS = {*range(42, 74), 76, 77}
_EEG_RANGE_UV = (-3200.0, 3199.902)
_DC_RANGE_MV = (-12002.9, 12002.56)
_CLOCK = "%y%m%d%H%M%S"
_NOTE_BYTES = 45
# The block that continues a log block's texts, and holds their fractions of a second, is this far on.
_CONTINUATION = 22


@dataclass(frozen=True)
class _Clip:
    offset: int
    count: int
    rate_hz: int
    inputs: tuple[int, ...]
    start: datetime | None


class NihonKohdenSource(FileSource):
    """A Nihon Kohden recording, with its clips placed by their start times."""

    def _open(self, path: Path) -> None:
        if not _holds_samples(path):
            raise missing(self.path, "samples", f"{path.stem}.EEG")
        if _is_extended(path):
            raise unsupported.extended_nihon_kohden(self.path)
        self._data = path
        self._read_clips(path)
        first = self._clips[0]
        self.start = first.start
        stamps = [
            (sample, (clip.start - (self.start or datetime.min)).total_seconds() if clip.start else None)
            for sample, clip in zip(self._firsts, self._clips, strict=False)
        ]
        # A clip's start is given in whole seconds.
        run_clock = self._set_runs(RunClock(self._firsts[-1], first.rate_hz, stamps, tolerance_s=0.999))
        self._identify(path, first.offset, first.count * self._frame.itemsize)
        self._describe_signals(companion_files.sibling(path, ".21e"), first)
        if log := companion_files.sibling(path, ".log"):
            self._read_log(self._watch(log), run_clock)
        else:
            self.warnings.append(f"{path.stem}.LOG is missing, so no annotations are shown.")
        if patient := companion_files.sibling(path, ".pnt"):
            record = companion_files.opening_bytes(self._watch(patient), 0x642)
            self.patient = f"{decode_field(record[0x604:0x60E])} {decode_field(record[0x62E:])}".strip()

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        pieces = [np.empty((len(signals), 0), np.float32)]
        for clip, begin in zip(self._clips, self._firsts, strict=False):
            if wanted := range(max(first - begin, 0), min(stop - begin, clip.count)):
                offset = clip.offset + wanted.start * self._frame.itemsize
                pieces.append(read_frames(self._data, offset, self._frame, signals, len(wanted)))
        low, high = self._ranges[signals].T[:, :, None]
        return np.asarray(np.concatenate(pieces, axis=1) * ((high - low) / 65535) + low)

    def _read_clips(self, path: Path) -> None:
        size = path.stat().st_size
        with path.open("rb") as file:
            addresses = [
                address for block in _addresses(file, 0x91) for address in _addresses(file, block + 17)
            ]
            clips = [clip for address in addresses if (clip := _clip(file, address))]
        if not clips:
            raise ValueError("it has a header but no samples")
        if len({(clip.inputs, clip.rate_hz) for clip in clips}) > 1:
            raise ValueError("its clips differ in their channels or sampling rate")
        # Each frame ends with a word of event bits.
        self._frame = np.dtype(("<u2", (len(clips[0].inputs) + 1,)))
        frame_bytes = self._frame.itemsize
        counts = [min(clip.count, (size - clip.offset) // frame_bytes) for clip in clips]
        if counts[:-1] != [clip.count for clip in clips[:-1]]:
            raise ValueError("a clip's header lists more samples than the file holds")
        if len(clips) < len(addresses):
            lost = wording.count(len(addresses) - len(clips), "clip")
            self.warnings.append(f"The file is cut short, and lacks {lost} that its header lists.")
        if counts[-1] < clips[-1].count:
            self._count_samples(size - clips[-1].offset, frame_bytes, clips[0].rate_hz, clips[-1].count)
        # Newer systems keep their samples in extended blocks, which the list of clips does not lead to.
        if size - max(clip.offset + clip.count * frame_bytes for clip in clips) > 65536:
            if companion_files.opening_bytes(path).startswith(b"EEG-1200"):
                raise unsupported.extended_nihon_kohden(self.path)
            raise ValueError("it holds data beyond its listed clips, in a layout that is not supported")
        self._clips, self._firsts = clips, [0, *accumulate(counts)]

    def _describe_signals(self, electrodes: Path | None, clip: _Clip) -> None:
        sections = companion_files.read_sections(self._watch(electrodes)) if electrodes else {}
        entries = settings(sections, "electrode") | settings(sections, "reference")
        names = {int(key): name for key, name in entries.items() if key.isdecimal() and name}
        self.signals = [
            Signal(names.get(i, f"Input {i + 1}"), "mV", clip.rate_hz, Kind.OTHER)
            if i in _DC_INPUTS
            else Signal(names.get(i, f"Input {i + 1}"), "µV", clip.rate_hz)
            for i in clip.inputs
        ]
        self._ranges = np.array([_DC_RANGE_MV if i in _DC_INPUTS else _EEG_RANGE_UV for i in clip.inputs])
        # The factory's names are no fallback: hospitals rewire the inputs, even left for right.
        if unnamed := [f"Input {i + 1}" for i in clip.inputs if i not in names]:
            self.warnings.append(
                f"{self.path.stem}.21E is missing or incomplete, so these have no name: {wording.listing(unnamed)}."
            )

    def _read_log(self, log: Path, run_clock: RunClock) -> None:
        unreadable = 0
        with log.open("rb") as file:
            if not _SIGNATURE.match(file.read(16)) or not _number(file, 0x91, 1):
                self.warnings.append(f"{log.name} is empty or damaged, so no annotations are shown.")
            for entry, continuation in _log_entries(file):
                if not (len(entry) == _NOTE_BYTES and entry[20:26].isdigit()):
                    unreadable += 1
                    continue
                fraction_s = int(continuation[24:30]) / 1e6 if continuation[24:30].isdigit() else 0.0
                text = decode_field(entry[:20].rstrip(b"\0") + continuation[:20])
                self._annotations.append(Annotation(self._onset_s(entry, run_clock) + fraction_s, 0.0, text))
        self._note_unreadable(unreadable)

    def _onset_s(self, entry: bytes, run_clock: RunClock) -> float:
        """Return a note's onset. With several clips its clock time is used, since that means the same after a pause."""
        moment = parse_date(entry[27:39].decode("latin-1"), _CLOCK)
        if moment and len(self._clips) > 1 and not run_clock.has_unknown_pauses:
            starts = [clip.start for clip in self._clips if clip.start]
            index = max(bisect_right(starts, moment) - 1, 0)
            return run_clock.onset_s(self._firsts[index]) + (moment - starts[index]).total_seconds()
        elapsed_s = int(entry[20:22]) * 3600 + int(entry[22:24]) * 60 + int(entry[24:26])
        return run_clock.onset_s(elapsed_s * self._clips[0].rate_hz)


def _bytes(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(offset)
    return file.read(count)


def _number(file: BinaryIO, offset: int, width: int) -> int:
    return int.from_bytes(_bytes(file, offset, width), "little")


def _addresses(file: BinaryIO, offset: int) -> list[int]:
    return [_number(file, offset + 1 + 20 * index, 4) for index in range(_number(file, offset, 1))]


def _clip(file: BinaryIO, address: int) -> _Clip | None:
    """Read the header of the clip at ``address``. Return None if the file ends before the clip's samples."""
    channels = _number(file, address + 0x26, 1)
    header = _bytes(file, address, 0x27 + 10 * channels)
    if len(header) < 0x27 + 10 * channels:
        return None
    rate_hz = _number(file, address + 0x1A, 2) & 0x3FFF
    if header[0] != 1 or not channels or not rate_hz:
        raise ValueError("a clip's header is damaged")
    count = _number(file, address + 0x1C, 4) * rate_hz // 10
    start = parse_date(header[0x14:0x1A].hex(), _CLOCK)  # Binary-coded decimal.
    return _Clip(address + len(header), count, rate_hz, tuple(header[0x27::10]), start)


def _log_entries(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    def block(index: int) -> list[bytes]:
        address = _number(file, 0x92 + 20 * index, 4)
        count = _number(file, address + 18, 1) if address else 0
        return [_bytes(file, address + 20 + _NOTE_BYTES * entry, _NOTE_BYTES) for entry in range(count)]

    blocks = _number(file, 0x91, 1)
    for index in range(blocks):
        entries, more = block(index), block(index + _CONTINUATION) if blocks < _CONTINUATION else []
        yield from zip(entries, more if len(more) == len(entries) else [b""] * len(entries), strict=True)


def _is_extended(path: Path) -> bool:
    """Tell whether this is an EEG-1200A's file, which has a stub for its list of clips, and its samples elsewhere."""
    opening = companion_files.opening_bytes(path)
    return opening.startswith(b"EEG-1200") and any(opening[_EXTENSION_ADDRESS : _EXTENSION_ADDRESS + 4])


def _holds_samples(path: Path) -> bool:
    """Tell whether this is the file of a set that holds the samples.

    All the files of a set begin alike, so one that is cut within its header can be told only by name.
    """
    opening = companion_files.opening_bytes(path, _FIRST_CLIP + 5)
    return bool(_SIGNATURE.match(opening)) and (
        path.suffix.lower() == ".eeg" or opening[_FIRST_CLIP:] == b"\1TIME"
    )


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    is_signed = bool(_SIGNATURE.match(first_bytes))
    if is_signed and _holds_samples(path):
        return path
    if not is_signed and path.suffix.lower() not in (".21e", ".pnt", ".log"):
        return None
    samples = companion_files.sibling(path, ".eeg")
    return samples if samples and _holds_samples(samples) else path if is_signed else None


READER = Reader(("*.eeg",), _locate, NihonKohdenSource)
