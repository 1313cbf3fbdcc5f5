"""The reader of FIF, MNE's own format, which may be split over several files or compressed."""

import gzip
import struct
import threading
import zlib
from collections.abc import Iterator
from datetime import datetime
from io import BufferedIOBase
from pathlib import Path, PureWindowsPath
from typing import Any

from numpy.typing import NDArray

from reviewer import wording
from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.file_source import IDENTITY_BYTES, FileSource, digest, quiet_mne
from reviewer.recording.formats.common.run_clock import real_date
from reviewer.recording.formats.mne_raw import MneSource
from reviewer.recording.source import Reader
from reviewer.recording.text import decode

_TAG = struct.Struct(">iiii")
_SIGNATURE = _TAG.pack(100, 31, 20, 0)[:12]
_GZIP = b"\x1f\x8b"
_BLOCK_START, _BLOCK_END, _LINK_ROLE, _LINK_NAME, _SAMPLES = 104, 105, 115, 118, 300
_PREVIOUS_FILE = 1
_ANONYMISED = datetime(2000, 1, 1)


class FifSource(FileSource):
    """A FIF recording, read through MNE once all its files are known to be whole."""

    def _open(self, path: Path) -> None:
        self.identity = digest(_first_samples(path))
        if previous := _previous_part(path):
            self.warnings.append(f"This continues {previous.name}, which is missing. Only the rest is shown.")
        with quiet_mne() as mne:
            raw = mne.io.read_raw_fif(path, allow_maxshield="yes")
        # MNE would show zeros for what a cut file lacks, and its annotations may be lost with the end.
        for part in raw.filenames:
            if not _is_whole(self._watch(Path(part))):
                raise ValueError(f"{Path(part).name} is cut short")
        with quiet_mne():
            self._raw = MneSource(raw)
        self.positions = self._raw.positions
        self.signals, self.runs = self._raw.signals, self._raw.runs
        self.warnings += self._raw.warnings
        self._annotations = list(self._raw.scan(threading.Event()).annotations)
        measured = raw.info["meas_date"]
        if measured and measured.replace(tzinfo=None) != _ANONYMISED:
            self.start = real_date(self._raw.start)
        subject = raw.info["subject_info"] or {}
        names = (str(subject.get(key) or "") for key in ("his_id", "first_name", "last_name"))
        self.patient = " ".join(name for name in names if name not in ("", "0", "mne_anonymize"))
        if prefixed := [channel["ch_name"] for channel in raw.info["chs"] if channel["unit_mul"]]:
            self.warnings.append(
                f"The unit of {wording.listing(prefixed)} has a prefix, which is not applied. Amplitudes may be wrong."
            )

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        return self._raw.read(signals, first, stop)


def _opened(path: Path) -> BufferedIOBase:
    return gzip.open(path) if companion_files.opening_bytes(path, 2) == _GZIP else path.open("rb")


def _tags(file: BufferedIOBase) -> Iterator[tuple[int, int]]:
    """Yield each tag's kind and size, with the file positioned at the tag's content."""
    position = 0
    while len(header := file.read(_TAG.size)) == _TAG.size:
        kind, _, size, following = _TAG.unpack(header)
        if size < 0:
            return
        yield kind, size
        if following < 0 or 0 < following <= position:
            return
        position = following or position + _TAG.size + size
        file.seek(position)


def _first_samples(path: Path) -> bytes:
    stored = b""
    with _opened(path) as file:
        for kind, size in _tags(file):
            if kind == _SAMPLES:
                stored += file.read(min(size, IDENTITY_BYTES))
            if len(stored) >= IDENTITY_BYTES:
                break
    if not stored:
        raise ValueError("it holds no continuous recording")
    return stored


def _is_whole(path: Path) -> bool:
    with _opened(path) as file:
        return sum((kind == _BLOCK_START) - (kind == _BLOCK_END) for kind, _ in _tags(file)) <= 0


def _previous_part(path: Path) -> Path | None:
    role = None
    with _opened(path) as file:
        for kind, size in _tags(file):
            if kind == _SAMPLES:
                break
            if kind == _LINK_ROLE:
                role = int.from_bytes(file.read(4))
            elif kind == _LINK_NAME and role == _PREVIOUS_FILE:
                return path.parent / PureWindowsPath(decode(file.read(min(size, 4096)))).name
    return None


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    parts = []
    try:
        if first_bytes.startswith(_GZIP):
            first_bytes = zlib.decompressobj(wbits=31).decompress(first_bytes, len(_SIGNATURE))
        if first_bytes.startswith(_SIGNATURE):
            parts.append(path)
            while (previous := _previous_part(parts[-1])) and previous.is_file() and previous not in parts:
                parts.append(previous)
    except (OSError, EOFError, zlib.error):
        pass  # Opening it will say what is wrong.
    return parts[-1] if parts else None


READER = Reader(("*.fif", "*.fif.gz"), _locate, FifSource)
