"""The functions behind ``import reviewer``."""

import math
import os
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reviewer import recording as recordings
from reviewer.analyses import onset, patterns, seizures, spikes
from reviewer.analyses.kind import FindingKind, with_needs
from reviewer.analyses.onset.contact_table import TEXT_COLUMNS, check_onsets, contacts_at
from reviewer.analyses.onset.localising import ChannelScore, Localising, by_rank
from reviewer.analyses.patterns import Pattern
from reviewer.analyses.seizures import ticking
from reviewer.analyses.spikes.selection import Row
from reviewer.analyses.table import DEFAULTS
from reviewer.errors import ReviewerError
from reviewer.methods import filters, psi, resampling
from reviewer.recording import Recording
from reviewer.recording.formats.mne_raw import MneSource
from reviewer.review import Detection
from reviewer.study import Study, open_study, with_stored_corrections


def open_recording(path: str | os.PathLike[str]) -> Recording:
    """Open a recording, whose samples are read as they are needed. Channels are as corrected in its review, if any."""
    return with_stored_corrections(recordings.open_recording(Path(path)))


def from_mne(raw: Any) -> Recording:
    """Return a recording that reads from an ``mne.io.Raw``. Its features are not cached."""
    return Recording(MneSource(raw))


def detect(
    recording: Recording,
    method: str | None = None,
    settings: Mapping[str, object] | None = None,
    *,
    exclude: Collection[str] = (),
    workers: int | None = None,
) -> list[Detection]:
    """Return the likely events by onset, each with ``onset_s``, ``duration_s``, ``channels`` and ``confidence``.

    One that is ``generalised`` has no channels. Raises ``ReviewerError`` if none of the recording could be
    analysed. Warns if only a part could, or if nothing is found where a seizure can't be ruled out.
    """
    _check("detect", recording, workers)
    chosen = DEFAULTS.changed({**(settings or {}), **ticking.only(method)})
    study = Study(recording, settings=chosen, kinds=[seizures.KIND], exclude=_names(exclude), workers=workers)
    found = seizures.list_seizures(study.analyse())
    found.require_analysed()
    _warn(found.omissions if found.detections else [*found.omissions, *found.not_ruled_out])
    return list(found.detections)


def localize(
    recording: Recording,
    method: str,
    settings: Mapping[str, object] | None = None,
    *,
    onsets_s: Iterable[float] | float = (),
    baseline_s: tuple[float, float] | None = None,
    exclude: Collection[str] = (),
    workers: int | None = None,
) -> list[ChannelScore]:
    """Return the channels, strongest first, with ``channel``, ``score``, ``rank``, ``recruited_s`` and ``doubt``.

    As for the command, the seizures and settings are by default those of the recording's review.
    ``baseline_s`` is a start and an end. What may make the result mislead comes as warnings.
    """
    _check("localize", recording, workers)
    call, notes = Localising(method, _onsets(onsets_s), baseline_s), list[str]()
    study = _open(recording, settings, call.kinds, exclude, workers)
    state = study.analyse() if call.needs_analysis(study.state) else study.state
    scores = call.scores(state, notes.extend)
    _warn([*notes, *scores.warnings])
    return by_rank(state.inputs.names, scores)


def contacts(
    recording: Recording,
    settings: Mapping[str, object] | None = None,
    *,
    onsets_s: Iterable[float] | float = (),
    exclude: Collection[str] = (),
    workers: int | None = None,
) -> list[SimpleNamespace]:
    """Return the rows of ``reviewer contacts``, with an attribute for each column. ``vars`` makes a row a dict.

    The seizures are by default those that the recording's review accepts, and there need be none. An unknown number
    is NaN, and an unknown text is None. What may make the result mislead comes as warnings.
    """
    _check("contacts", recording, workers)
    study, onsets = _open(recording, settings, with_needs([onset.KIND]), exclude, workers), _onsets(onsets_s)
    check_onsets(study.state, onsets)
    table = contacts_at(study.analyse(), onsets)
    _warn(table.warnings)
    rows = (
        {name: math.nan if fact is None and name not in TEXT_COLUMNS else fact for name, fact in row.items()}
        for row in table.rows
    )
    return [SimpleNamespace(**row) for row in rows]


def find_spikes(
    recording: Recording,
    settings: Mapping[str, object] | None = None,
    *,
    exclude: Collection[str] = (),
    workers: int | None = None,
) -> list[Row]:
    """Return the spikes, each with ``onset_s``, ``channel``, ``amplitude_uv``, ``cluster`` and ``epileptiform``.

    ``discharge`` is the same for the spikes of one discharge, and ``generalised`` says that it has no focus.
    What is left out comes as warnings.
    """
    _check("find_spikes", recording, workers)
    study = _open(recording, settings, with_needs([spikes.KIND]), exclude, workers)
    selection, notes = spikes.select_spikes(study.analyse())
    _warn(notes)
    return list(selection.rows())


def find_patterns(
    recording: Recording,
    settings: Mapping[str, object] | None = None,
    *,
    exclude: Collection[str] = (),
    workers: int | None = None,
) -> list[Pattern]:
    """Return periodic discharges and rhythmic delta by onset, outside the seizures that the review accepts.

    Each has ``onset_s``, ``duration_s``, ``pattern``, ``frequency_hz`` and ``channels``, of which a generalised one
    has none. ``pattern`` is ``lpd``, ``gpd``, ``lrda`` or ``grda``, or ``pd`` or ``rda`` where the electrodes cannot
    tell. Raises ``ReviewerError`` if none of the recording could be searched, and warns of what was left out.
    """
    _check("find_patterns", recording, workers)
    listing, notes = patterns.select_patterns(
        _open(recording, settings, [patterns.KIND], exclude, workers).analyse()
    )
    _warn(notes)
    return list(listing.patterns)


def phase_slope_index(samples: ArrayLike, rate_hz: float) -> NDArray[np.float32]:
    """Return the normalised PSI of one (channels, samples) segment, with the detector's filters and windows.

    Returns (channels, channels). ``[i, j]`` is positive when i leads j, and significant from 2.
    """
    segment = np.asarray(samples, np.float64)
    if segment.ndim != 2 or len(segment) < 2:
        raise ReviewerError(f"PSI needs (channels, samples) with 2 or more channels, not {segment.shape}.")
    if not psi.LOWEST_RATE_HZ <= rate_hz < np.inf:
        raise ReviewerError(f"PSI needs a rate of {psi.LOWEST_RATE_HZ:g} Hz or more, not {rate_hz}.")
    if segment.shape[1] < psi.SHORTEST_SEGMENT_S * rate_hz:
        raise ReviewerError(
            f"PSI needs {psi.SHORTEST_SEGMENT_S:g} s or more, not {segment.shape[1] / rate_hz:.2f} s."
        )
    if not np.isfinite(segment).all():
        raise ReviewerError("PSI needs samples without NaN or infinity. Choose a segment that holds no gap.")
    segment = segment - segment[:, :1]
    segment /= np.maximum(np.abs(segment).max(axis=1, keepdims=True), np.finfo(float).tiny)
    resampled = resampling.resample_whole(segment.astype(np.float32), float(rate_hz), psi.RATE_HZ)
    return psi.phase_slope_index(filters.high_pass(resampled, psi.HIGH_PASS_HZ, psi.RATE_HZ))


def _open(
    recording: Recording,
    settings: Mapping[str, object] | None,
    kinds: Sequence[FindingKind],
    exclude: Collection[str],
    workers: int | None,
) -> Study:
    return open_study(
        recording,
        lambda stored: stored.changed(settings or {}),
        kinds=kinds,
        exclude=_names(exclude),
        workers=workers,
        is_corrected=True,
    )


def _onsets(onsets_s: Iterable[float] | float) -> list[float]:
    return [float(onset_s) for onset_s in (onsets_s if isinstance(onsets_s, Iterable) else [onsets_s])]


def _names(exclude: Collection[str]) -> Collection[str]:
    return [exclude] if isinstance(exclude, str) else exclude


def _warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=3)


def _check(function: str, recording: object, workers: int | None) -> None:
    if not isinstance(recording, Recording):
        raise ReviewerError(
            f"{function} needs what open_recording returns, not a {type(recording).__name__}."
        )
    if workers is not None and workers < 1:
        raise ReviewerError(f"workers cannot be {workers}: it must be 1 or more.")
