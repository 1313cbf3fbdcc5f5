"""The reader of EEGLAB: a MATLAB file (.set), with the samples inside it or beside it (.fdt)."""

import math
import warnings
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.formats.common import companion_files
from reviewer.recording.formats.common.file_source import (
    IDENTITY_BYTES,
    FileSource,
    digest,
    missing,
    quiet_mne,
)
from reviewer.recording.formats.common.run_clock import RunClock
from reviewer.recording.formats.mne_raw import implanted_positions, signals_of
from reviewer.recording.source import Reader

_SIGNATURE = b"MATLAB "
_FIELDS = ["EEG", "data", "event", "subject", "trials", "chanlocs"]


class EeglabSource(FileSource):
    """A continuous EEGLAB set. Stretches that were cut out of it become pauses."""

    def _open(self, path: Path) -> None:
        fields = _read_fields(path)
        if int(fields.get("trials", 1)) != 1:
            raise ValueError("it holds epochs, not a continuous recording")
        stored, data = fields.pop("data"), None
        if isinstance(stored, str):
            if not (data := companion_files.named_file(path, stored, ".fdt")):
                raise missing(self.path, "samples", stored)
            self.warnings += companion_files.substitution(stored, data)
            self._identify(self._watch(data))
        else:
            # As a .fdt would store them, so that saving the set in the other way keeps its review.
            opening = np.atleast_2d(stored)[:, : IDENTITY_BYTES // 4]
            self.identity = digest(
                opening.T[: IDENTITY_BYTES // 4 // len(opening) + 1].astype("<f4").tobytes()
            )
        del stored
        with quiet_mne() as mne:
            self._raw = mne.io.read_raw_eeglab(path, preload=data is None)
        signals, count = signals_of(self._raw), int(self._raw.n_times)
        rate_hz = signals[0].rate_hz
        if data:
            self._raw.filenames = [data]
            count = self._count_samples(data.stat().st_size, 4 * len(signals), rate_hz, count)
        # MNE numbers repeated labels, which would then pass for contacts of one electrode.
        labels = [str(channel["labels"]) for channel in _records(fields.get("chanlocs"), "labels")]
        self.signals = [
            replace(signal, label=label, unit="µV" if signal.unit == "V" else "")
            for signal, label in zip(signals, labels or self._raw.ch_names, strict=True)
        ]
        if len(places := _places(fields.get("chanlocs"))) == len(self.signals):
            self.positions = implanted_positions(path, self.signals, places, "EEGLAB", "mm", self.warnings)
        self.patient = subject if isinstance(subject := fields.get("subject"), str) else ""
        self._place(_records(fields.get("event"), "latency"), count, rate_hz)

    def _read(self, signals: list[int], first: int, stop: int) -> NDArray[Any]:
        with self._lock:
            return np.asarray(self._raw.get_data(signals, first, stop) * 1e6)

    def _place(self, records: list[dict[str, Any]], count: int, rate_hz: float) -> None:
        """Set the runs and annotations.

        MNE's events won't do: cut to the stored length, they lose a boundary's length.
        """
        events = [
            (sample, np.nan_to_num(_number(record.get("duration"))), _label(record.get("type", "")))
            for record in records
            if math.isfinite(sample := _number(record["latency"]) - 1)
        ]
        self._note_unreadable(len(records) - len(events))
        removed: dict[int, float] = {}
        for sample, length, text in events:
            if text == "boundary" and 0 < (first := math.ceil(sample)) < count:
                # Importers give a length of 0 or 1 to a break that they know nothing about.
                removed[first] = removed.get(first, 0.0) + (length if length > 1 else math.nan)
        stamps, total = [(0, 0.0)], 0.0
        for first, length in sorted(removed.items()):
            # A clock that steps back is how a timeline is told of an unknown length, without losing later ones.
            total += -count if math.isnan(length) else length
            stamps.append((first, (first + total) / rate_hz))
        run_clock = self._set_runs(RunClock(count, rate_hz, stamps))
        if len(self.runs) > 1:
            self.warnings.append(
                "Stretches were cut out in EEGLAB. They are shown as pauses of the same length."
            )
        self._annotations = [
            run_clock.annotation(max(sample, 0), 0 if text == "boundary" else float(length), text)
            for sample, length, text in events
        ]


def _read_fields(path: Path) -> dict[str, Any]:
    from pymatreader import read_mat  # type: ignore[import-untyped, unused-ignore]

    # It warns of MATLAB objects that it skips. A lasting filter is safe among threads, unlike catch_warnings.
    warnings.filterwarnings("ignore", message=".*(pymatreader|Complex objects)")
    warnings.filterwarnings("ignore", module="pymatreader")
    fields: dict[str, Any] = read_mat(path, variable_names=_FIELDS)
    return dict(fields.get("EEG", fields))


def _records(struct: Any, key: str) -> list[dict[str, Any]]:
    """Return a MATLAB struct array's elements. It arrives as a dict of lists, or of plain values if it has only one."""
    if isinstance(struct, list):
        return struct
    if not isinstance(struct, dict) or key not in struct:
        return []
    if not isinstance(struct[key], list | np.ndarray):
        return [struct]
    return [{field: values[index] for field, values in struct.items()} for index in range(len(struct[key]))]


def _places(chanlocs: Any) -> NDArray[np.float64]:
    """Return the channels' (channels, 3) positions, with x to the right and y to the nose.

    EEGLAB's X runs to the nose and its Y to the left. MNE's copy is rescaled to fit a scalp, so it won't do.
    """
    stored = [[channel.get(axis) for axis in "YXZ"] for channel in _records(chanlocs, "labels")]
    numbers = [
        [math.nan if isinstance(value, str) else _number(value) for value in place] for place in stored
    ]
    return np.array(numbers, np.float64).reshape(-1, 3) * (-1, 1, 1)


def _number(value: Any) -> float:
    return math.nan if value is None or np.size(value) != 1 else float(np.ravel(value)[0])


def _label(kind: Any) -> str:
    if isinstance(kind, str):
        return kind
    # In a set whose event types are numbers, this one stands for a boundary.
    return "boundary" if _number(kind) == -99 else f"{_number(kind):.15g}"


def _is_set(path: Path, first_bytes: bytes) -> bool:
    if not first_bytes.startswith(_SIGNATURE):
        return False
    try:
        first_variable = zlib.decompressobj().decompress(first_bytes[136:], 1024)
    except zlib.error:
        first_variable = first_bytes
    return path.suffix.lower() == ".set" or b"setname" in first_variable


def _locate(path: Path, first_bytes: bytes) -> Path | None:
    if _is_set(path, first_bytes):
        return path
    header = companion_files.sibling(path, ".set") if path.suffix.lower() == ".fdt" else None
    return header if header and _is_set(header, companion_files.opening_bytes(header)) else None


READER = Reader(("*.set",), _locate, EeglabSource)
