"""The reader of Neuralynx: a folder with a file for each channel (.ncs), and events (.nev).

Neo, through which MNE reads these, is not used: it maps the files into memory, which ends the process when a
share drops.
"""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.file_source import FileSource, digest
from reviewer.recording.formats.common.run_clock import parse_date, shared_runs
from reviewer.recording.model import Annotation
from reviewer.recording.source import Reader, Signal
from reviewer.recording.text import decode, decode_field
from reviewer.spans import Span

_SIGNATURE = b"######## Neuralynx"
_HEADER_BYTES = 16384
_RECORD_SAMPLES = 512
_SAMPLE_RECORD = np.dtype(
    [("time_us", "<i8"), ("", "V8"), ("valid", "<u4"), ("counts", "<i2", (_RECORD_SAMPLES,))]
)
_EVENT_RECORD = np.dtype([("", "V6"), ("time_us", "<i8"), ("", "V42"), ("text", "S128")])
_OLD_TIME = re.compile(r"## Time (Opened|Closed)\D*(\d+/\d+/\d+)\D*(\d+:\d+:\d+)")
_RECORDS_AT_ONCE = 4096
# A record that begins this many samples from where the one before it ended does not continue it.
_BREAK_SAMPLES = 0.9
_LARGEST_DRIFT_S = 0.05
# Pegasus counts from 1970, and Cheetah from when the amplifier was switched on.
_CALENDAR_US = 10**15
_CLOCKS_AGREE = timedelta(minutes=5)
_IDENTITY_RECORDS = 64
_OTHER_RECORDINGS = (".edf", ".bdf", ".vhdr", ".lay", ".trc", ".nwb", ".fif", ".set", ".mefd")


def _read_header(path: Path) -> dict[str, str]:
    """Return the values in a file's text header by lower-cased key."""
    stored = companion_files.opening_bytes(path, _HEADER_BYTES)
    if len(stored) < _HEADER_BYTES or not stored.startswith(_SIGNATURE):
        raise ValueError(f"the header of {path.name} is damaged or cut short")
    header = {}
    for line in map(str.strip, map(decode, stored.partition(b"\0")[0].splitlines())):
        if setting := re.fullmatch(r"-(\S+)\s+(.*)", line):
            header[setting[1].lower()] = setting[2].strip('"')
        elif time := _OLD_TIME.match(line):
            header["timecreated" if time[1] == "Opened" else "timeclosed"] = f"{time[2]} {time[3]}"
    return header


def _header_time(header: dict[str, str], key: str) -> datetime | None:
    return parse_date(header.get(key, ""), "%Y/%m/%d %H:%M:%S", "%m/%d/%Y %H:%M:%S")


def _count_records(path: Path, record: np.dtype[Any]) -> tuple[int, int]:
    """Return how many of a file's records are whole, and how many bytes are left over."""
    return divmod(path.stat().st_size - _HEADER_BYTES, record.itemsize)


def _read_records(path: Path, record: np.dtype[Any], first: int, stop: int) -> NDArray[Any]:
    with path.open("rb") as file:
        file.seek(_HEADER_BYTES + first * record.itemsize)
        return np.frombuffer(file.read((stop - first) * record.itemsize), record, stop - first)


@dataclass(frozen=True, eq=False)
class _Timing:
    """Each record's stamp, how many of its samples count, and the place of its first sample in the study."""

    rate_hz: float
    times_us: NDArray[np.int64]
    valid: NDArray[np.int64]
    places: NDArray[np.int64]

    @property
    def spans(self) -> list[Span]:
        places = self.places[self.valid > 0]
        ends = places + self.valid[self.valid > 0]
        breaks = np.flatnonzero(places[1:] > ends[:-1])
        return [
            Span(first / self.rate_hz, (stop - first) / self.rate_hz)
            for first, stop in zip(
                places[np.r_[0, breaks + 1]].tolist(), ends[np.r_[breaks, -1]].tolist(), strict=True
            )
        ]


def _shares_timing(path: Path, timing: _Timing) -> bool:
    """Tell whether a file that begins and ends as another does also has its pauses and its short records.

    Between two of those, no record can be missing from one file alone, since both have as many.
    """
    uneven = np.flatnonzero(
        (np.diff(timing.places) != _RECORD_SAMPLES) | (timing.valid[:-1] != _RECORD_SAMPLES)
    )
    for first in uneven.tolist():
        records, own = _read_records(path, _SAMPLE_RECORD, first, first + 2), slice(first, first + 2)
        strays_us = np.abs(records["time_us"] - timing.times_us[own])
        if (strays_us > 1e6 / timing.rate_hz).any() or (records["valid"] != timing.valid[own]).any():
            return False
    return True


def _survey(path: Path, count: int, stated_hz: float, origin_us: int) -> _Timing:
    """Find where a file's records lie in time.

    This takes a whole pass, as only a record itself tells that it is not full.
    """
    if not 0 < stated_hz < math.inf:
        raise ValueError(f"the sampling rate of {path.name} is {stated_hz:g} Hz")
    times_us, valid = np.empty((2, count), np.int64)
    for first in range(0, count, _RECORDS_AT_ONCE):
        stop = min(first + _RECORDS_AT_ONCE, count)
        records = _read_records(path, _SAMPLE_RECORD, first, stop)
        times_us[first:stop], valid[first:stop] = records["time_us"], records["valid"]
    steps_s = np.diff(times_us) / 1e6
    if not 0 < valid.max() <= _RECORD_SAMPLES or (steps_s < valid[:-1] / stated_hz / 2).any():
        raise ValueError(f"the records of {path.name} are damaged, or its clock runs backwards")
    # Cheetah 4 states the rate that was asked for, but samples every whole number of microseconds.
    period_us = max(1e6 / stated_hz, 1)
    rates_hz = stated_hz, 1e6 / math.floor(period_us), 1e6 / math.ceil(period_us)
    fits = {rate_hz: np.abs(steps_s * rate_hz - valid[:-1]) < _BREAK_SAMPLES for rate_hz in rates_hz}
    nominal_hz, follows = max(fits.items(), key=lambda fit: fit[1].sum())
    if count > 8 and follows.mean() < 0.5:
        raise ValueError(f"the time stamps of {path.name} do not fit its sampling rate of {stated_hz:g} Hz")
    # Older systems state a rounded rate, which would move the samples away from the events.
    samples, elapsed_s = valid[:-1][follows].sum(), steps_s[follows].sum()
    is_true = abs(samples / nominal_hz - elapsed_s) < _LARGEST_DRIFT_S
    rate_hz = nominal_hz if is_true else float(samples / elapsed_s)
    stored = np.cumsum(valid) - valid
    leads = np.rint((times_us - origin_us) / 1e6 * rate_hz).astype(np.int64) - stored
    leads[1:][follows] = 0
    return _Timing(rate_hz, times_us, valid, stored + np.maximum.accumulate(leads))


@dataclass(frozen=True)
class _ChannelFile:
    path: Path
    header: dict[str, str]
    count: int
    first_us: int
    last_us: int
    microvolts: float

    @property
    def label(self) -> str:
        return self.header.get("acqentname") or self.path.stem


class NeuralynxSource(FileSource):
    """A folder of Neuralynx channels as one recording."""

    def _open(self, path: Path) -> None:
        channels = self._find_channels(path)
        earliest = min(channels, key=lambda channel: channel.first_us)
        self._join(channels, earliest.first_us)
        self._find_start(earliest)
        opening = _read_records(earliest.path, _SAMPLE_RECORD, 0, min(earliest.count, _IDENTITY_RECORDS))
        self.identity = digest(opening["counts"].tobytes())
        for events in _listed(path, ".nev"):
            self._read_events(self._watch(events), earliest.first_us)
        if others := [other.name for other in _listed(path, *_OTHER_RECORDINGS)]:
            self.warnings.append(
                f"Only the folder's Neuralynx files are shown, not {wording.listing(others)}."
            )

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        samples = np.full((len(signals), stop - first), np.nan, np.float32)
        for row, signal in zip(samples, signals, strict=True):
            for channel, timing in self._chains[signal]:
                _fill(row, first, channel, timing)
        return samples

    def _find_channels(self, folder: Path) -> list[_ChannelFile]:
        channels, empty, cut = [], [], []
        for path in map(self._watch, _listed(folder, ".ncs")):
            header = _read_header(path)
            count, spare = _count_records(path, _SAMPLE_RECORD)
            if spare:
                cut.append(path.name)
            if not count:
                empty.append(path.name)
                continue
            microvolts = 1e6 * float(header["adbitvolts"])
            if not 0 < microvolts < math.inf:
                raise ValueError(f"the scale of {path.name} is {header['adbitvolts']}")
            sign = -1 if header.get("inputinverted", "").lower() == "true" else 1
            first_us, last_us = (
                int(_read_records(path, _SAMPLE_RECORD, i, i + 1)["time_us"][0]) for i in (0, count - 1)
            )
            channels.append(_ChannelFile(path, header, count, first_us, last_us, sign * microvolts))
        if not channels:
            raise ValueError("its files have headers but no samples")
        if len({channel.header.get("sessionuuid") for channel in channels}) > 1:
            raise ValueError("its files are from several sessions, and each needs a folder of its own")
        if empty:
            self.warnings.append(f"Left out, having no samples: {wording.listing(empty)}.")
        if cut:
            self.warnings.append(f"Cut short partway through a record: {wording.listing(cut)}.")
        return channels

    def _join(self, channels: list[_ChannelFile], origin_us: int) -> None:
        """Set the signals and the runs. A channel's files that follow one another make one signal."""
        timings: dict[tuple[float, int, int, int], list[_Timing]] = {}
        self._chains: list[list[tuple[_ChannelFile, _Timing]]] = []
        for channel in sorted(channels, key=lambda one: (_natural_order(one.label), one.first_us)):
            # Files that begin, pause and end alike share one pass. Each read checks that they really agree.
            rate_hz = float(channel.header["samplingfrequency"])
            key = rate_hz, channel.count, channel.first_us, channel.last_us
            alike = timings.setdefault(key, [])
            timing = next((one for one in alike if _shares_timing(channel.path, one)), None)
            if timing is None:
                alike.append(timing := _survey(channel.path, channel.count, rate_hz, origin_us))
            if self._chains:
                before, its = self._chains[-1][-1]
                if (before.label, its.rate_hz) == (channel.label, timing.rate_hz) and (
                    before.last_us < channel.first_us
                ):
                    self._chains[-1].append((channel, timing))
                    continue
            self._chains.append([(channel, timing)])
        self.signals = [Signal(chain[0][0].label, "µV", chain[0][1].rate_hz) for chain in self._chains]
        spans = {timing: timing.spans for alike in timings.values() for timing in alike}
        held = [[span for _, timing in chain for span in spans[timing]] for chain in self._chains]
        self.runs, doubts = shared_runs(self.signals, held)
        self.warnings += doubts

    def _find_start(self, channel: _ChannelFile) -> None:
        created, closed = (_header_time(channel.header, key) for key in ("timecreated", "timeclosed"))
        if channel.first_us < _CALENDAR_US:
            self.start = created
            if created:
                self.warnings.append(
                    "Clock times count from when the files were created. The recording may have begun later."
                )
            return
        self.start = datetime(1970, 1, 1) + timedelta(microseconds=channel.first_us)
        if created and not created - _CLOCKS_AGREE <= self.start <= (closed or created) + _CLOCKS_AGREE:
            self.warnings.append(
                f"The files were created at {created:%H:%M:%S}, but the first sample is stamped "
                f"{self.start:%H:%M:%S}. Clock times follow the stamps, and may be UTC."
            )

    def _read_events(self, path: Path, origin_us: int) -> None:
        try:
            _read_header(path)
        except ValueError:
            self.warnings.append(f"{path.name} is damaged, so its annotations are not shown.")
            return
        count, spare = _count_records(path, _EVENT_RECORD)
        for event in _read_records(path, _EVENT_RECORD, 0, count):
            text = decode_field(bytes(event["text"]))
            onset_s = (int(event["time_us"]) - origin_us) / 1e6
            # The recorder notes its start and its stop just outside the samples.
            nearest_s = min(max(onset_s, 0.0), self.runs[-1].end_s)
            self._annotations.append(
                Annotation(nearest_s if abs(onset_s - nearest_s) < 1 else onset_s, 0.0, text)
            )
        self._note_unreadable(int(spare > 0))


def _fill(row: NDArray[np.float32], first: int, channel: _ChannelFile, timing: _Timing) -> None:
    """Put a file's samples into ``row``, which begins at the study's sample ``first``."""
    low, high = np.searchsorted(timing.places, [first - _RECORD_SAMPLES, first + len(row)]).tolist()
    within = np.arange(_RECORD_SAMPLES)
    for begin in range(low, high, _RECORDS_AT_ONCE):
        end = min(begin + _RECORDS_AT_ONCE, high)
        records, valid = _read_records(channel.path, _SAMPLE_RECORD, begin, end), timing.valid[begin:end]
        strays_us = np.abs(records["time_us"] - timing.times_us[begin:end])
        if (strays_us > 1e6 / timing.rate_hz).any() or (records["valid"] > _RECORD_SAMPLES).any():
            raise ValueError(f"the records of {channel.path.name} are not at the times of the other channels")
        places = timing.places[begin:end, None] - first + within
        kept = (within < np.minimum(valid, records["valid"])[:, None]) & (places >= 0) & (places < len(row))
        row[places[kept]] = records["counts"][kept] * channel.microvolts


def _natural_order(label: str) -> tuple[str, int, str]:
    electrode = label.rstrip("0123456789")
    return electrode, int(label[len(electrode) :] or 0), label


def _listed(folder: Path, *suffixes: str) -> list[Path]:
    return sorted(p for p in folder.iterdir() if p.suffix.lower() in suffixes and not p.name.startswith("."))


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    if not path.is_dir():
        if not first_bytes.startswith(_SIGNATURE):
            return None
        path = path.parent if path.parent.name else path.absolute().parent
    openings = (companion_files.opening_bytes(file) for file in _listed(path, ".ncs"))
    return path if any(opening.startswith(_SIGNATURE) for opening in openings) else None


READER = Reader(("*.ncs",), _locate, NeuralynxSource, takes_folders=True)
