"""The reader of EGI's .mff folders, through mffpy's readers of their XML files and block headers.

MNE's reader is not used: it holds a number for every sample and kind of event, drops the events' lengths, and
walks the whole file again for each page.
"""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.common.file_source import FileSource, missing, overlaps
from reviewer.recording.formats.common.reader_errors import require
from reviewer.recording.formats.common.run_clock import RunClock, real_date
from reviewer.recording.model import Annotation, Kind
from reviewer.recording.source import Reader, Signal

_RECORDED_SENSORS = ("0", "1")
_IN_NANOSECONDS = re.compile(r"\.\d{9}")


@dataclass(frozen=True)
class _SignalFile:
    """The layout of one signal file. Each of its blocks holds each channel's samples in turn."""

    path: Path
    channels: int
    rate_hz: float
    offsets: list[int]
    firsts: list[int]


class EgiSource(FileSource):
    """A continuous EGI recording: the EEG net and any other sensors."""

    def _open(self, path: Path) -> None:
        require("mffpy", self.path, "EGI")
        self._folder = path
        if (path / "categories.xml").exists():
            raise ValueError("it is segmented or averaged, and only continuous recordings are supported")
        self._rows: list[tuple[_SignalFile, int, float]] = []
        self.signals = [
            signal
            for file in sorted(path.glob("signal[0-9]*.bin"))
            for signal in self._add(self._watch(file))
        ]
        if not self.signals:
            raise missing(self.path, "samples", "signal1.bin")
        eeg = self._rows[0][0]
        stated = _field(self._xml("info.xml", "start").root, "recordTime")
        began, tick_s = datetime.fromisoformat(stated), 1e-9 if _IN_NANOSECONDS.search(stated) else 1e-6
        stamps = self._stamps(eeg, tick_s)
        self._set_runs(RunClock(eeg.firsts[-1], eeg.rate_hz, stamps))
        began += timedelta(seconds=stamps[0][1])
        self.start = real_date(began.replace(tzinfo=None))
        self._identify(eeg.path, eeg.offsets[0])
        for track in sorted(path.glob("Events*.xml")):
            self._read_events(track.name, began, tick_s)
        if (path / "subject.xml").is_file():
            fields = self._xml("subject.xml", "patient").root.iterfind(".//{*}field")
            self.patient = next((_field(f, "data") for f in fields if _field(f, "name") == "Patient ID"), "")

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        samples = np.full((len(signals), stop - first), np.nan, np.float32)
        rows = [self._rows[signal] for signal in signals]
        for stored in {stored.path: stored for stored, _, _ in rows}.values():
            with stored.path.open("rb") as file:
                for block, within, target in overlaps(stored.firsts, first, stop):
                    length = stored.firsts[block + 1] - stored.firsts[block]
                    for row, (own, channel, gain) in enumerate(rows):
                        if own is stored:
                            file.seek(stored.offsets[block] + 4 * (channel * length + within.start))
                            samples[row, target] = gain * np.frombuffer(file.read(4 * len(within)), "<f4")
        return samples

    def _xml(self, name: str, holding: str) -> Any:
        from mffpy.xml_files import XML

        if not (self._folder / name).is_file():
            raise missing(self.path, holding, name)
        with self._watch(self._folder / name).open("rb") as file:
            try:
                return XML.from_file(file, recover=False)
            except (SyntaxError, KeyError) as error:
                raise ValueError(f"{name} is damaged") from error

    def _add(self, path: Path) -> list[Signal]:
        about = self._xml(f"info{path.stem.removeprefix('signal')}.xml", "calibration")
        content = about.generalInformation["channel_type"]
        if content not in ("EEG", "PNSData"):
            raise ValueError(f"{path.name} holds {content}, which is not supported")
        stored = _survey(path)
        if content == "EEG":
            sensors = self._xml("sensorLayout.xml", "channel names").root.iterfind(".//{*}sensor")
            signals = [
                Signal(_field(s, "name") or f"E{_field(s, 'number')}", "µV", stored.rate_hz, Kind.SCALP)
                for s in sensors
                if _field(s, "type") in _RECORDED_SENSORS
            ]
        else:
            sensors = self._xml("pnsSet.xml", "channel names").root.iterfind(".//{*}sensor")
            signals = [Signal(_field(s, "name"), _field(s, "unit"), stored.rate_hz) for s in sensors]
        if len(signals) != stored.channels:
            raise ValueError(f"{path.name} holds {stored.channels} channels, but {len(signals)} are named")
        eeg = self._rows[0][0] if self._rows else stored
        # Net Station may leave out the last sample of the other sensors.
        is_aligned = stored.firsts[:-1] == eeg.firsts[:-1] and eeg.firsts[-1] - stored.firsts[-1] in (0, 1)
        if stored.rate_hz != eeg.rate_hz or not is_aligned:
            raise ValueError(f"{path.name} differs from {eeg.path.name} in its length or sampling rate")
        gains = about.calibrations.get("GCAL", {}).get("channels", {})
        self._rows += [(stored, i, float(gains.get(i + 1, 1))) for i in range(stored.channels)]
        return signals

    def _stamps(self, eeg: _SignalFile, tick_s: float) -> list[tuple[int, float]]:
        stamps, blocks = [], 0
        for epoch in self._xml("epochs.xml", "pauses").epochs:
            if epoch.lastBlock > len(eeg.offsets):
                raise ValueError(f"{eeg.path.name} is cut short")
            first, stop = eeg.firsts[blocks], eeg.firsts[epoch.lastBlock]
            stated = (epoch.endTime - epoch.beginTime) * tick_s * eeg.rate_hz
            if epoch.firstBlock != blocks + 1 or abs(stated - (stop - first)) > 1.5:
                raise ValueError("epochs.xml, which holds its pauses, does not match its samples")
            stamps.append((first, epoch.beginTime * tick_s))
            blocks = epoch.lastBlock
        if blocks != len(eeg.offsets):
            raise ValueError("epochs.xml, which holds its pauses, does not list all its samples")
        return stamps

    def _read_events(self, name: str, began: datetime, tick_s: float) -> None:
        try:
            events = self._xml(name, "events").root.findall("{*}event")
        except ValueError:
            self.warnings.append(f"{name} is damaged, so its annotations are not shown.")
            return
        unreadable = 0
        for event in events:
            words = dict.fromkeys(_field(event, key) for key in ("code", "label", "description"))
            try:
                onset_s = (datetime.fromisoformat(_field(event, "beginTime")) - began).total_seconds()
                duration_s = max(int(_field(event, "duration") or 0), 0) * tick_s
            except (ValueError, TypeError):
                unreadable += 1
                continue
            self._annotations.append(
                Annotation(onset_s, round(duration_s, 9), ": ".join(filter(None, words)))
            )
        self._note_unreadable(unreadable)


def _field(element: Any, name: str) -> str:
    return str(element.findtext(f"{{*}}{name}") or "").strip()


def _survey(path: Path) -> _SignalFile:
    from mffpy.header_block import HeaderBlock

    size, offsets, counts, layouts, header = path.stat().st_size, [], [], set(), None
    with path.open("rb") as file:
        while file.tell() < size:
            try:
                # A block without a header is like the one before it.
                header = HeaderBlock.from_file(file) or header
            except Exception as error:
                raise ValueError(f"{path.name} is damaged or cut short") from error
            if not header or not 0 < header.block_size == 4 * header.num_channels * header.num_samples:
                raise ValueError(f"{path.name} is damaged")
            layouts.add((header.num_channels, header.sampling_rate))
            offsets.append(file.tell())
            counts.append(header.num_samples)
            if file.seek(header.block_size, 1) > size:
                raise ValueError(f"{path.name} is cut short")
    if len(layouts) != 1:
        raise ValueError(f"{path.name} is empty, or its blocks differ in their channels or sampling rate")
    channels, rate_hz = layouts.pop()
    return _SignalFile(path, channels, float(rate_hz), offsets, [0, *accumulate(counts)])


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    folder = path if path.is_dir() else path.absolute().parent
    is_whole = (folder / "signal1.bin").is_file() and (folder / "info.xml").is_file()
    return folder if is_whole or (folder == path and path.suffix.lower() == ".mff") else None


READER = Reader(("*.mff", "signal1.bin"), _locate, EgiSource, takes_folders=True)
