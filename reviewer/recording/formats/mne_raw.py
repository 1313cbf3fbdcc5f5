"""The source for an ``mne.io.Raw``, and what the readers that use MNE share."""

import threading
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError
from reviewer.recording import labels
from reviewer.recording.bids.electrodes import millimetres_per_unit
from reviewer.recording.formats.common.run_clock import unknown_pause_warnings
from reviewer.recording.kinds import infer_kinds
from reviewer.recording.model import Annotation, Kind, Positions
from reviewer.recording.source import Notes, Run, Signal, Source

# MNE calls every channel "eeg" unless it is told otherwise, so that type is left to the name.
_KINDS: dict[str, Kind | None] = {
    "eeg": None,
    "ecog": Kind.INTRACRANIAL,
    "seeg": Kind.INTRACRANIAL,
    "dbs": Kind.INTRACRANIAL,
    "ecg": Kind.ECG,
    "emg": Kind.EMG,
    "eog": Kind.EOG,
}
_OTHER_UNITS = {"mag": "T", "grad": "T/m", "temperature": "°C", "gsr": "S"}
_SKIP = "BAD_ACQ_SKIP"
_SPLICE = "BAD boundary"
# By FIF's numbers for coordinate frames.
_HEAD = 4
_SPACES = {_HEAD: "MNE head", 5: "fsnative", 2001: "voxels", 2002: "ScanRAS", 2003: "MNI305"}
_SAME_LANDMARKS_M = 1e-5


class MneSource(Source):
    """An ``mne.io.Raw`` as a source. The stretches that it marks as skipped become pauses."""

    def __init__(self, raw: Any) -> None:
        import mne

        if not isinstance(raw, mne.io.BaseRaw):
            raise ReviewerError(f"Expected an mne.io.Raw, but got {type(raw).__name__}.")
        self._raw = raw
        self._lock = threading.Lock()
        self.path = None
        self.identity = ""
        self.revision = None  # The caller can change a Raw in place.
        self.signals = signals_of(raw)
        self.runs, self._lead_s = _runs_between_skips(raw)
        self.start = _start(raw, self._lead_s)
        splices_s = [note.onset_s - self._lead_s for note in _annotations(raw) if note.text == _SPLICE]
        self.warnings: list[str] = unknown_pause_warnings(splices_s)
        self.positions = _positions(raw, self.signals, self.warnings)

    def read(self, signals: Sequence[int], first: int, stop: int) -> NDArray[np.float32]:
        # No ``verbose`` here: it would set MNE's one log level from several threads at once.
        with self._lock:
            return np.asarray(self._raw.get_data(list(signals), first, stop), np.float32)

    def scan(self, cancel: threading.Event) -> Notes:
        notes = (note for note in _annotations(self._raw) if note.text != _SKIP)
        return Notes(tuple(Annotation(n.onset_s - self._lead_s, n.duration_s, n.text) for n in notes))


def signals_of(raw: Any) -> list[Signal]:
    """Return a Raw's channels, in the SI units in which MNE gives their samples."""
    rate_hz, bads = float(raw.info["sfreq"]), set(raw.info["bads"])
    units = dict.fromkeys(_KINDS, "V") | _OTHER_UNITS
    return [
        Signal(label, units.get(kind, ""), rate_hz, _KINDS.get(kind, Kind.OTHER), label in bads)
        for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True)
    ]


def implanted_positions(
    path: Path,
    signals: Sequence[Signal],
    places: NDArray[np.float64],
    space: str,
    unit: str,
    warnings: list[str],
) -> Positions | None:
    """Return those of the (channels, 3) ``places`` that are intracranial and set, or None if there are none.

    Scalp sites are left out, since they are placed by their names.
    """
    located = np.isfinite(places).all(axis=1) & places.any(axis=1)
    if not located.any():
        return None
    texts = [signal.label for signal in signals]
    kinds = [signal.kind or kind for signal, kind in zip(signals, infer_kinds(texts), strict=True)]
    if not (chosen := [i for i in np.flatnonzero(located) if kinds[i] is Kind.INTRACRANIAL]):
        return None
    try:
        scale = millimetres_per_unit(path, unit, float(np.abs(places[chosen]).max()), warnings)
    except ReviewerError as error:
        warnings.append(f"{error} Its positions are not used.")
        return None
    names = labels.unique_names(texts)
    return Positions(space, {names[i]: tuple((places[i] * scale).tolist()) for i in chosen})


def _positions(raw: Any, signals: Sequence[Signal], warnings: list[str]) -> Positions | None:
    channels = raw.info["chs"]
    places = np.array([channel["loc"][:3] for channel in channels], np.float64)
    places[[signal.kind not in (None, Kind.INTRACRANIAL) for signal in signals]] = np.nan
    located = np.isfinite(places).all(axis=1) & places.any(axis=1)
    if not located.any():
        return None
    frames = {int(channels[index]["coord_frame"]) for index in np.flatnonzero(located)}
    space = _SPACES.get(min(frames), "MNE unknown") if len(frames) == 1 else "MNE mixed"
    if frames == {_HEAD} and (matrix := _head_to_fsaverage(raw.info["dig"] or [])) is not None:
        places[located] = places[located] @ matrix[:3, :3].T + matrix[:3, 3]
        space = "fsaverage"
    path = Path(next(iter(raw.filenames), None) or "the recording")
    return implanted_positions(path, signals, places, space, "m", warnings)


def _head_to_fsaverage(digitised: Sequence[Any]) -> NDArray[np.float64] | None:
    """Return the matrix from MNE's head frame to fsaverage, or None if it is not known.

    MNE moves every montage into the frame of the nose and ears, and forgets where it came from.
    Only when those landmarks are fsaverage's own, to a hundredth of a millimetre, is the way back known.
    """
    import mne

    def landmarks(points: Sequence[Any]) -> list[NDArray[np.float64]]:
        cardinal = {int(point["ident"]): point["r"] for point in points if point["kind"] == 1}
        return [np.array(cardinal.get(ident, [np.nan] * 3), np.float64) for ident in (2, 1, 3)]

    stored = Path(mne.__file__).parent / "data" / "fsaverage" / "fsaverage-fiducials.fif"
    if not stored.is_file():
        return None
    template = landmarks(mne.io.read_fiducials(stored)[0])
    to_head = mne.transforms.get_ras_to_neuromag_trans(*template)
    expected = mne.transforms.apply_trans(to_head, np.array(template))
    if not np.allclose(landmarks(digitised), expected, rtol=0, atol=_SAME_LANDMARKS_M):
        return None
    return np.asarray(np.linalg.inv(to_head), np.float64)


def _annotations(raw: Any) -> list[Annotation]:
    notes = raw.annotations
    return [
        Annotation(float(onset - raw.first_time), float(duration), str(text))
        for onset, duration, text in zip(notes.onset, notes.duration, notes.description, strict=True)
    ]


def _runs_between_skips(raw: Any) -> tuple[list[Run], float]:
    """Return the runs, and the seconds before the first.

    MNE fills a pause with zeros, which would pass for flat EEG.
    """
    rate_hz, count = float(raw.info["sfreq"]), int(raw.n_times)
    skips = sorted(
        (round(note.onset_s * rate_hz), round(note.end_s * rate_hz))
        for note in _annotations(raw)
        if note.text == _SKIP
    )
    held, first = [], 0
    for begin, end in [*(skip for skip in skips if skip[1] > skip[0]), (count, count)]:
        if stretch := range(first, min(begin, count)):
            held.append(stretch)
        first = max(first, end)
    if not held:
        raise ReviewerError("The recording holds no samples.")
    lead = held[0].start
    runs = [Run((s.start - lead) / rate_hz, len(s) / rate_hz, s.start / rate_hz) for s in held]
    return runs, lead / rate_hz


def _start(raw: Any, lead_s: float) -> datetime | None:
    if raw.info["meas_date"] is None:
        return None
    # Readers label the wall clock as UTC. Only a stated offset shows that it really is UTC.
    measured: datetime = raw.info["meas_date"].replace(tzinfo=None)
    if offset := raw.info.get("utc_offset"):
        hours, minutes = offset.lstrip("+-").split(":")
        measured += timedelta(hours=int(hours), minutes=int(minutes)) * (-1 if offset[0] == "-" else 1)
    return measured + timedelta(seconds=raw.first_time + lead_s)
