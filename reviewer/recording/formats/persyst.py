"""The reader of Persyst: a text layout (.lay) and interleaved samples (.dat).

MNE's reader is not used: it prints, fails on a layout without a birth date, a sex or a test date, merges
repeated labels, and ignores the header's length and the channel map's numbers.
"""

import math
import re
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.companion_files import Sections, settings
from reviewer.recording.formats.common.file_source import FileSource, missing, read_frames
from reviewer.recording.formats.common.run_clock import RunClock, parse_date
from reviewer.recording.source import Reader, Signal

_SIGNATURE = re.compile(
    rb"\[FileInfo\]\s.*^(File|FileType|WaveformCount)=", re.IGNORECASE | re.DOTALL | re.MULTILINE
)
_SAMPLE_TYPES = {"0": "<i2", "7": "<i4"}
_DATE_LAYOUTS = ("%Y.%m.%d", "%m/%d/%Y", "%m/%d/%y", "%d-%m-%Y", "%Y-%m-%d", "%Y/%m/%d")
# Dotted dates put the day first, unless only the other order gives a date.
_DOTTED_LAYOUTS = ("%d.%m.%Y", "%d.%m.%y", "%m.%d.%Y")
_TIME_LAYOUTS = ("%H:%M:%S", "%H:%M:%S.%f", "%H.%M.%S", "%H.%M.%S.%f", "%H:%M", "%H.%M", "%I:%M:%S %p")
_DAY_S = 86400
_CLOCK_JITTER_S = 0.05


class PersystSource(FileSource):
    """A Persyst recording, with its pauses and comments."""

    def _open(self, path: Path) -> None:
        layout = companion_files.read_sections(path)
        facts, patient = settings(layout, "fileinfo"), settings(layout, "patient")
        if not facts.get("filetype", "interleaved").lower().endswith("interleaved"):
            raise ValueError(f"it only describes a recording of type {facts['filetype']}, {facts['file']}")
        if facts["datatype"] not in _SAMPLE_TYPES:
            raise ValueError(f"its samples are of type {facts['datatype']}, which is not supported")
        data = _data_file(path, layout)
        if not data:
            raise missing(self.path, "samples", facts["file"])
        self._data = self._watch(data)
        self.warnings += companion_files.substitution(facts["file"], data)
        rate_hz, self._gain = float(facts["samplingrate"]), float(facts["calibration"])
        if not 0 < abs(self._gain) < math.inf:
            raise ValueError(f"its calibration is {facts['calibration']}")
        self.signals = [
            Signal(label, "µV", rate_hz) for label in _labels(layout, int(facts["waveformcount"]))
        ]
        self._frame = np.dtype((_SAMPLE_TYPES[facts["datatype"]], (len(self.signals),)))
        self._offset = int(facts.get("headerlength") or 0)
        count = self._count_samples(data.stat().st_size - self._offset, self._frame.itemsize, rate_hz)
        stamps = _stamps(layout, rate_hz)
        run_clock = self._set_runs(RunClock(count, rate_hz, stamps.items(), tolerance_s=_CLOCK_JITTER_S))
        self._identify(data, self._offset)
        self._find_start(patient, stamps.get(0))
        self._read_comments(layout.get("comments", []), run_clock, rate_hz)
        names = (patient.get(key, "") for key in ("id", "first", "middle", "last", "fullname"))
        self.patient = " ".join(name for name in names if name.strip("0"))

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        offset = self._offset + first * self._frame.itemsize
        return read_frames(self._data, offset, self._frame, signals, stop - first) * self._gain

    def _find_start(self, patient: dict[str, str], first_stamp_s: float | None) -> None:
        day, time = patient.get("testdate", "").rstrip("."), patient.get("testtime", "").replace(",", ".")
        layouts = (f"{a} {b}" for a in (*_DATE_LAYOUTS, *_DOTTED_LAYOUTS) for b in _TIME_LAYOUTS)
        self.start = parse_date(f"{day} {time}", *layouts)
        if not self.start and re.search("[1-9]", day):
            self.warnings.append(
                "The test's date and time give no usable start, so no clock times are shown."
            )
        if not self.start or not first_stamp_s:
            return
        stated_s = (
            self.start - self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        ).total_seconds()
        later_s = math.remainder(first_stamp_s - stated_s, _DAY_S)
        self.start += timedelta(seconds=later_s)
        if abs(later_s) > 1:
            self.warnings.append(
                f"The test's time is given as {patient['testtime']}, but the first sample's as "
                f"{self.start:%H:%M:%S}. Clock times follow the first sample, and the date may be a day off."
            )

    def _read_comments(self, lines: list[str], run_clock: RunClock, rate_hz: float) -> None:
        for line in lines:
            try:
                onset_s, duration_s, _, _, text = line.split(",", 4)
                note = run_clock.annotation(float(onset_s) * rate_hz, float(duration_s) * rate_hz, text)
            except ValueError:
                continue
            self._annotations.append(note)
        self._note_unreadable(len(lines) - len(self._annotations))
        if len(self.runs) > 1 and any(note.onset_s >= self.runs[0].end_s for note in self._annotations):
            self.warnings.append(
                "The times of comments after a pause are taken to count recorded time only. "
                "Check one of them against Persyst."
            )


def _labels(layout: Sections, count: int) -> list[str]:
    entries = [line.rpartition("=") for line in layout.get("channelmap", [])]
    labels = {int(number): label.strip() for label, _, number in entries}
    if len(entries) != count or sorted(labels) != list(range(1, count + 1)):
        raise ValueError(f"its channel map does not name each of its {count} channels once")
    return [labels[number] for number in sorted(labels)]


def _stamps(layout: Sections, rate_hz: float) -> dict[int, float]:
    """Return the seconds since the first midnight, by stored sample. Some files begin again from 0 each day."""
    stated = sorted((int(sample), float(time)) for sample, time in settings(layout, "sampletimes").items())
    stamps: dict[int, float] = {}
    lead_s = -math.inf
    for sample, clock_s in stated:
        behind_s = lead_s + sample / rate_hz - clock_s
        # A step back of an hour or so is the end of summer time, not a pause of 23 hours.
        if behind_s > 7200 and clock_s < _DAY_S:
            clock_s += math.ceil((behind_s - 7200) / _DAY_S) * _DAY_S
        stamps[sample], lead_s = clock_s, clock_s - sample / rate_hz
    return stamps


def _data_file(path: Path, layout: Sections) -> Path | None:
    return companion_files.named_file(path, settings(layout, "fileinfo").get("file", ""), ".dat")


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    def owns(layout: Path) -> bool:
        sections = companion_files.read_sections(layout)
        return "fileinfo" in sections and companion_files.is_same(_data_file(layout, sections), path)

    # Long montage or patient sections may push the signature past the first bytes.
    is_named_so = path.suffix.lower() == ".lay"
    if _SIGNATURE.search(companion_files.opening_bytes(path, 1 << 20) if is_named_so else first_bytes):
        return path
    return companion_files.owner(path, ".lay", owns, usual=(".dat",))


READER = Reader(("*.lay",), _locate, PersystSource)
