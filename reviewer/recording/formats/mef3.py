"""The reader of MEF3, through mef3io.

A session is a folder of channels, each a folder of segments of stamped blocks.
"""

import hashlib
import locale
import math
import sys
import threading
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer import spans, wording
from reviewer.errors import ReviewerError
from reviewer.recording.formats.common.companion_files import opening_bytes
from reviewer.recording.formats.common.reader_errors import reporting, require
from reviewer.recording.formats.common.run_clock import shared_runs
from reviewer.recording.model import Annotation
from reviewer.recording.snapshot import Snapshot
from reviewer.recording.source import FinishedSource, Notes, Reader, Signal
from reviewer.spans import Span

_TITLE = "MEF3"
_SUFFIXES = (".tmet", ".tidx", ".tdat", ".rdat", ".ridx")
_JITTER_SAMPLES = 1.5
_LONGEST_OVERLAP_US = 100_000
_LARGEST_ZONE_OFFSET_S = 14 * 3600


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    session = next((p for p in (path, *path.absolute().parents[:3]) if p.suffix.lower() == ".mefd"), path)
    for metadata in session.glob("*.timd/*.segd/*.tmet"):
        if opening_bytes(metadata, 14)[8:] == b"tmet\0\3":
            return session
    return None


@dataclass(frozen=True)
class _Segment:
    """One segment of a channel. Its times are microseconds since 1970, as everywhere in MEF3."""

    start_us: int
    end_us: int
    files: Sequence[Path]


class Mef3Source(FinishedSource):
    """A MEF3 session that is not encrypted."""

    def __init__(self, path: Path) -> None:
        require("mef3io", path, _TITLE)
        super().__init__(path)
        self._segments: list[list[_Segment]] = []
        with reporting(path, _TITLE):
            self._files = [file for file in self._absolute.rglob("*") if file.suffix in _SUFFIXES]
            self._snapshot = Snapshot(self._files)
            with self._snapshot.unchanged():
                self._reader = self._open()
                self._survey()
                self.identity = self._digest()
        self.revision = self._snapshot.revision
        self.warnings = list(dict.fromkeys(self.warnings))

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the library's reader, so that the analysis's process can be given a copy."""
        return {name: value for name, value in vars(self).items() if name != "_reader"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        with reporting(self._absolute, _TITLE), self._snapshot.unchanged():
            self._reader = self._open()

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        rate_hz = self.signals[signals[0]].rate_hz
        start_us, end_us = (self._origin_us + round(sample * 1e6 / rate_hz) for sample in (first, stop))
        # A long session has too many files to look at all of them for each page.
        touched = [
            file
            for index in signals
            for segment in self._segments[index]
            if segment.start_us <= end_us and start_us <= segment.end_us
            for file in segment.files
        ]
        with reporting(self._absolute, _TITLE), self._snapshot.unchanged(touched):
            names = [self.signals[index].label for index in signals]
            data = self._reader.read(names, start_us, end_us, dtype="float32")
            return np.asarray(data, np.float32).reshape(len(signals), stop - first)

    def scan(self, cancel: threading.Event) -> Notes:
        with reporting(self._absolute, _TITLE), self._snapshot.unchanged():
            # The same note is often stored once with each channel.
            found = dict.fromkeys(map(self._annotation, self._reader.records(level="all")))
        return Notes(tuple(sorted(found, key=lambda note: note.onset_s)))

    def _open(self) -> Any:
        import mef3io

        # Lasting filters, as catch_warnings is not safe among threads. What matters is checked here, and
        # an index that disagrees with its blocks would put the pauses in the wrong places.
        warnings.filterwarnings("ignore", category=mef3io.MefWarning)
        warnings.filterwarnings("error", category=mef3io.BlockCopyWarning)
        if sys.platform == "win32" and not str(self._absolute).isascii():
            # Otherwise the library's paths, which are UTF-8, are read in the system's code page.
            with suppress(locale.Error):
                locale.setlocale(locale.LC_CTYPE, ".UTF8")
        try:
            return mef3io.Reader(str(self._absolute), n_threads=1)
        except mef3io.PasswordError as error:
            raise ReviewerError(
                f"{self.path}: this MEF3 recording is encrypted. Export it without a password, or as EDF+."
            ) from error

    def _survey(self) -> None:
        names = self._reader.channels
        if empty := sorted({folder.stem for folder in self._absolute.glob("*.timd")} - set(names)):
            self.warnings.append(f"There are no samples of {wording.listing(empty)}.")
        if not names:
            raise ValueError("it holds no samples")
        infos = sorted(map(self._reader.info, names), key=lambda info: info["acquisition_channel_number"])
        files: dict[tuple[str, ...], list[Path]] = {}
        for file in self._files:
            files.setdefault(file.parts[-3:-1], []).append(file)
        signals, stretches = [], []
        for info in infos:
            segments = self._reader.segments(info["name"])
            if segments[-1]["segment"] - segments[0]["segment"] >= len(segments):
                self.warnings.append("Some segments are missing from the folder. They are shown as pauses.")
            segments = [segment for segment in segments if segment["number_of_samples"]]
            signal = self._describe(info, [segment["units_conversion_factor"] for segment in segments])
            signals.append(signal)
            stretches.append(self._stretches(signal, segments))
            self._segments.append(
                [
                    _Segment(s["start_time"], s["end_time"], files[Path(s["path"]).parts[-2:]])
                    for s in segments
                ]
            )
        self.signals = signals
        self._firsts_us = [own[0][0] for own in stretches]
        self._origin_us = origin = min(self._firsts_us)
        held = [[spans.between((a - origin) / 1e6, (b - origin) / 1e6) for a, b in own] for own in stretches]
        self.runs, doubts = shared_runs(signals, held)
        self.warnings += doubts
        self._check_ends(held)
        self.start = datetime(1970, 1, 1) + timedelta(microseconds=origin, seconds=self._zone_s(infos[0]))
        code, *name = (_stated(infos[0][f"subject_{field}"]) for field in ("id", "name_1", "name_2"))
        self.patient = code or " ".join(name).strip()

    def _describe(self, info: Mapping[str, Any], factors: Sequence[float]) -> Signal:
        name, rate_hz = info["name"], info["sampling_frequency"]
        if not 0 < rate_hz < 500_000:
            raise ValueError(f"{name} claims a sampling rate of {rate_hz} Hz")
        if not all(map(math.isfinite, factors)) or any(factors) != all(factors):
            raise ValueError(f"part of {name} has no usable scale")
        # Without a scale the library gives the stored integers, which are not in the stated unit.
        return Signal(name, info["units_description"] if all(factors) else "counts", rate_hz)

    def _stretches(self, signal: Signal, segments: Sequence[Mapping[str, Any]]) -> list[tuple[int, int]]:
        """Return the start and end of each stretch without a pause, in microseconds."""
        sample_us = 1e6 / signal.rate_hz
        jitter_us = _JITTER_SAMPLES * sample_us
        starts = np.array([segment["start_time"] for segment in segments])
        ends = starts + np.rint([s["number_of_samples"] * sample_us for s in segments]).astype(np.int64)
        # The index is long, so it is read only where the samples do not fill their segments.
        if np.abs(ends - [segment["end_time"] for segment in segments]).max() > jitter_us:
            blocks = self._reader.block_envelope(signal.label)
            starts, ends = blocks["start_uutc"], blocks["end_uutc"]
            listed = sum(segment["number_of_samples"] for segment in segments)
            if np.rint((ends - starts) / sample_us).sum() != listed:
                raise ValueError(f"the index of {signal.label} does not match its number of samples")
        pauses = starts[1:] - ends[:-1]
        if (pauses < -max(_LONGEST_OVERLAP_US, jitter_us)).any():
            raise ValueError(f"the clock of {signal.label} runs backwards, so some samples would hide others")
        if (pauses < -jitter_us).any():
            self.warnings.append("Some blocks of samples overlap slightly. The later one is shown there.")
        apart = pauses > jitter_us
        return list(zip(starts[np.r_[True, apart]].tolist(), ends[np.r_[apart, True]].tolist(), strict=True))

    def _check_ends(self, held: Sequence[Sequence[Span]]) -> None:
        """Refuse a session whose last samples are missing. That is better done now than in the middle of a review."""
        for index, (signal, own) in enumerate(zip(self.signals, held, strict=True)):
            stop = round(own[-1].end_s * signal.rate_hz)
            if np.isnan(self.read([index], stop - 4, stop)).all():
                raise ValueError(f"the last samples of {signal.label} are missing")

    def _zone_s(self, info: Mapping[str, Any]) -> int:
        offset_s = info["gmt_offset"]
        # mef_tools fills in this place and zone wherever in the world it runs.
        is_placeholder = (info["recording_location"], offset_s) == ("P", -6 * 3600)
        if offset_s and abs(offset_s) <= _LARGEST_ZONE_OFFSET_S and not is_placeholder:
            return int(offset_s)
        self.warnings.append("The recording names no other time zone, so clock times are in UTC.")
        return 0

    def _digest(self) -> str:
        digest = hashlib.sha256()
        channels = sorted(zip(self.signals, self._firsts_us, strict=True), key=lambda pair: pair[0].label)
        for signal, first_us in channels[:8]:
            raw = self._reader.read_raw(signal.label, first_us, first_us + round(1024e6 / signal.rate_hz))
            digest.update(raw["samples"][raw["valid"] != 0].astype("<i4").tobytes())
        return digest.hexdigest()[:32]

    def _annotation(self, record: Mapping[str, Any]) -> Annotation:
        # Seizures and epochs carry their own times; the record's may be when it was written.
        onset_us = _time(record.get("earliest_onset") or record.get("timestamp")) or record["time"]
        end_us = _time(record.get("latest_offset") or record.get("end_timestamp"))
        duration_us = end_us - onset_us if end_us else record.get("duration") or 0
        text = record.get("text") or record.get("annotation") or ""
        if record["type"] == "Seiz":
            text = f"Seizure: {text}" if text else "Seizure"
        onset_s = (onset_us - self._origin_us) / 1e6
        return Annotation(onset_s, max(duration_us, 0) / 1e6, text or record["type"])


def _time(time_us: int | None) -> int | None:
    return time_us if time_us and time_us > 0 else None


def _stated(text: str | None) -> str:
    return "" if not text or text.strip().lower() == "none" else text.strip()


READER = Reader(("*.mefd", "*.tmet"), _locate, Mef3Source, takes_folders=True)
