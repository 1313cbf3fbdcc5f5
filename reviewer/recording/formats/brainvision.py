"""The reader of BrainVision: a text header (.vhdr), markers (.vmrk) and samples (.eeg)."""

import math
import re
import tempfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.companion_files import Sections, settings
from reviewer.recording.formats.common.file_source import FileSource, missing, quiet_mne
from reviewer.recording.formats.common.run_clock import RunClock, parse_date
from reviewer.recording.source import Reader, Signal

_SIGNATURE = re.compile(rb"\W{0,8}Brain ?Vision[ \w-]* (Header|Marker) File", re.IGNORECASE)
_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}
_NEW_SEGMENT = "New Segment"


@dataclass(frozen=True)
class _Marker:
    kind: str
    text: str
    sample: int
    length: int
    date: datetime | None


class BrainVisionSource(FileSource):
    """A BrainVision recording. MNE reads only its stored numbers; names, scales and markers are read here."""

    def _open(self, path: Path) -> None:
        if _role(companion_files.opening_bytes(path)) != b"header":
            raise missing(self.path, "header", f"{path.stem}.vhdr")
        header = companion_files.read_sections(path)
        common = settings(header, "common infos")
        if common.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
            raise ValueError("it holds spectra or other results, not a recording")
        if not float(common["samplinginterval"]) > 0:
            raise ValueError(f"its sampling interval is {common['samplinginterval']}")
        rate_hz = 1e6 / float(common["samplinginterval"])
        self._describe_signals(header, int(common["numberofchannels"]), rate_hz)
        data, markers = _files(path, header)
        if not data:
            raise missing(self.path, "samples", common["datafile"])
        self.warnings += companion_files.substitution(common.get("datafile", ""), data)
        count = self._open_samples(self._watch(data), header, rate_hz)
        self._identify(data)
        if markers:
            self.warnings += companion_files.substitution(common.get("markerfile", ""), markers)
        elif common.get("markerfile"):
            self.warnings.append(
                f"The marker file {common['markerfile']} is missing. "
                "Annotations, the start time and any pauses cannot be shown."
            )
        self._place(self._read_markers(self._watch(markers)) if markers else [], count, rate_hz)

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        with self._lock:
            return np.asarray(self._raw.get_data(signals, first, stop) * self._gains[signals, None])

    def _describe_signals(self, header: Sections, count: int, rate_hz: float) -> None:
        entries, signals, gains = settings(header, "channel infos"), [], []
        if not 0 < count <= len(entries):
            raise ValueError(f"its header lists {count} channels, but describes {len(entries)}")
        for number in range(1, count + 1):
            label, _, resolution, unit = [*entries[f"ch{number}"].split(","), "", "", ""][:4]
            # The format defines a blank unit as microvolts. "Â" is left by UTF-8 that was encoded twice.
            signals.append(Signal(_unescaped(label), unit.replace("Â", "").strip() or "µV", rate_hz))
            gains.append(float(resolution or 1))
            if not math.isfinite(gains[-1]):
                raise ValueError(f"the resolution of {label} is {resolution}")
        self.signals, self._gains = signals, np.array(gains)

    def _open_samples(self, data: Path, header: Sections, rate_hz: float) -> int:
        common, binary = settings(header, "common infos"), settings(header, "binary infos")
        if binary.get("usebigendianorder", "NO").upper() != "NO":
            raise ValueError("its samples are big-endian, which is not supported")
        if any(int(binary.get(key, 0)) for key in ("dataoffset", "trailersize", "segmentheadersize")):
            raise ValueError("its sample file holds more than samples, which is not supported")
        if not data.stat().st_size:
            raise ValueError(f"{data.name} is empty")
        if common["dataformat"] != "BINARY":
            self._raw = _stored_numbers(data, header, len(self.signals))
            return int(self._raw.n_times)
        if binary["binaryformat"] not in _SAMPLE_BYTES:
            raise ValueError(f"its samples are {binary['binaryformat']}, which is not supported")
        size, frame_bytes = data.stat().st_size, _SAMPLE_BYTES[binary["binaryformat"]] * len(self.signals)
        stated = int(common.get("datapoints") or 0) or None
        # Channels stored one after another are found by their length, so a wrong one mixes them up.
        if (
            common["dataorientation"] == "VECTORIZED"
            and size != (stated or size // frame_bytes) * frame_bytes
        ):
            raise ValueError(
                f"{data.name} is not of the size that the header gives, so channels would be mixed up"
            )
        self._raw = _stored_numbers(data, header, len(self.signals))
        return self._count_samples(size, frame_bytes, rate_hz, stated)

    def _read_markers(self, path: Path) -> list[_Marker]:
        sections = companion_files.read_sections(path)
        if "marker infos" not in sections:
            self.warnings.append(
                f"{path.name} is empty or damaged. Annotations and any pauses cannot be shown."
            )
        lines, markers = sections.get("marker infos", []), []
        for line in lines:
            kind, text, position, length, _, date = [*line.partition("=")[2].split(","), *[""] * 5][:6]
            if position.strip().isdecimal():
                moment = parse_date(date, "%Y%m%d%H%M%S%f") if len(date.strip()) == 20 else None
                points = int(length) if length.strip().isdecimal() else 0
                sample = max(int(position) - 1, 0)
                markers.append(_Marker(_unescaped(kind), _unescaped(text), sample, points, moment))
        self._note_unreadable(len(lines) - len(markers))
        return markers

    def _place(self, markers: list[_Marker], count: int, rate_hz: float) -> None:
        segments = sorted((m for m in markers if m.kind == _NEW_SEGMENT), key=lambda m: m.sample)
        origin = next((segment.date for segment in segments if segment.date), datetime.min)
        stamps = [(s.sample, (s.date - origin).total_seconds() if s.date else None) for s in segments]
        run_clock = self._set_runs(RunClock(count, rate_hz, stamps))
        if segments and not segments[0].sample and segments[0].date:
            self.start = origin
        # A segment that begins a run is shown by the pause before it. Any other is worth a mark.
        shown = {round(run.stored_s * rate_hz) for run in self.runs}
        self._annotations = [
            # A marker of one point is an instant.
            run_clock.annotation(
                m.sample, m.length if m.length > 1 else 0, "/".join(filter(None, (m.kind, m.text)))
            )
            for m in markers
            if m.kind != _NEW_SEGMENT or m.sample not in shown
        ]


def _stored_numbers(data: Path, header: Sections, channels: int) -> Any:
    """Return an MNE Raw that gives the samples as they are stored, unscaled.

    MNE gets a header that holds only the layout. With the real one it takes an unknown spelling of a unit
    for volts, and fails on renamed files, repeated labels and edited comments.
    """
    common = settings(header, "common infos")
    layout = ("dataformat", "dataorientation", "samplinginterval")
    lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        "[Common Infos]",
        f"DataFile={data}",
        "MarkerFile=layout.vmrk",
        f"NumberOfChannels={channels}",
        *(f"{key}={common[key]}" for key in layout),
        "[Binary Infos]",
        *header.get("binary infos", []),
        "[ASCII Infos]",
        *header.get("ascii infos", []),
        "[Channel Infos]",
        *(f"Ch{number}={number},,1,V" for number in range(1, channels + 1)),
    ]
    with tempfile.TemporaryDirectory() as folder, quiet_mne() as mne:
        plain = Path(folder, "layout.vhdr")
        plain.write_text("\n".join(lines), encoding="utf-8")
        plain.with_suffix(".vmrk").touch()
        return mne.io.read_raw_brainvision(plain)


def _unescaped(text: str) -> str:
    return text.replace(r"\1", ",")


def _role(first_bytes: bytes) -> bytes | None:
    return found[1].lower() if (found := _SIGNATURE.match(first_bytes)) else None


def _files(path: Path, header: Sections) -> tuple[Path | None, Path | None]:
    common = settings(header, "common infos")
    data, markers = (common.get(key, "").replace("$b", path.stem) for key in ("datafile", "markerfile"))
    return companion_files.named_file(path, data, ".eeg"), companion_files.named_file(path, markers, ".vmrk")


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    def owns(header: Path) -> bool:
        return _role(companion_files.opening_bytes(header)) == b"header" and any(
            companion_files.is_same(file, path)
            for file in _files(header, companion_files.read_sections(header))
        )

    role = _role(first_bytes)
    if role == b"header":
        return path
    header = companion_files.owner(path, ".vhdr", owns, usual=(".eeg", ".vmrk", ".dat", ".seg"))
    return header or (path if role else None)


READER = Reader(("*.vhdr",), _locate, BrainVisionSource)
