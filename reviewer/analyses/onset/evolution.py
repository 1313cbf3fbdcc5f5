"""PSI around seizures' onsets (Rana et al. 2012, eq. 13, Table V, Fig. 2 and Fig. 7)."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.maps import Scores
from reviewer.analyses.onset import signals
from reviewer.analyses.onset.case import SHIFTS_S, Case, check_channels, run_at
from reviewer.analyses.onset.onset_map import OnsetMap
from reviewer.engine import Control, Preparation
from reviewer.engine.psi_segments import SEGMENT, Outflow
from reviewer.errors import ReviewerError
from reviewer.methods import psi
from reviewer.methods.masked import known_mean
from reviewer.recording import Channel, Recording
from reviewer.settings import Settings
from reviewer.signals.referencing import MONTAGE, Referencing
from reviewer.spans import Span, between

SEGMENT_S = 20.0

_BEFORE_S, _AFTER_S = 60.0, 180.0
_CLIP_S, _CLIP_SEGMENT_S = 60.0, 10.0


@dataclass(frozen=True, eq=False)
class Evolution:
    """Each channel's PSI outflow over time, averaged over some seizures."""

    offsets_s: NDArray[np.float64]
    """Where each segment starts, from the onset."""
    segment_s: float
    outflow: NDArray[np.float64]
    """The (segments, channels) mean over the seizures that have the segment, or NaN if none has."""
    counts: NDArray[np.int64]
    """How many seizures have each segment."""
    montage: str
    warnings: tuple[str, ...]

    @property
    def scores(self) -> NDArray[np.float64]:
        """The outflow summed over time. Where a channel is masked, its mean stands in."""
        return known_mean(self.outflow) * np.count_nonzero(self.counts)


def psi_evolution(
    recording: Recording,
    channels: Sequence[Channel],
    onsets_s: Sequence[float],
    settings: Settings,
    *,
    workers: int | None = None,
    control: Control | None = None,
) -> Evolution:
    """Return the outflow from a minute before each onset to three minutes after, less the ends that no seizure has."""
    _check(recording, channels)
    if not len(onsets_s):
        raise ReviewerError(f"{recording.name}: PSI's evolution needs at least one seizure.")
    runs = [run_at(recording, onset_s) for onset_s in onsets_s]
    after_s = max(run.end_s - onset_s for run, onset_s in zip(runs, onsets_s, strict=True))
    segment_s = _segment_s(
        recording, max(run.duration_s for run in runs), after_s, "after the onset", settings.of(SEGMENT)
    )
    offsets_s = segment_s * np.arange(-(_BEFORE_S // segment_s), _AFTER_S // segment_s)
    ordered, back = signals.by_name(channels)
    referencing = Referencing.of(recording, ordered, settings.of(MONTAGE))
    features = [
        Outflow(_preparation(segment_s, between(t + offsets_s[0], t + offsets_s[-1] + 1), referencing))
        for t in map(float, onsets_s)
    ]
    stores, warnings = signals.compute(recording, ordered, features, workers=workers, control=control)
    each = np.full((len(stores), len(offsets_s), len(channels)), np.nan)
    for values, store, onset_s in zip(each, stores, onsets_s, strict=True):
        rows = np.rint((store.segments.onsets_s - onset_s - offsets_s[0]) / segment_s).astype(int)
        values[rows] = referencing.onto_contacts(store.table().values)[:, back]
    counts = np.isfinite(each).any(axis=2).sum(axis=0)
    if not counts[offsets_s >= 0].any():
        raise ReviewerError(f"{recording.name}: fewer than 2 channels have usable signal after the onset.")
    if segment_s < SEGMENT_S:
        warnings.append(f"PSI's segments are {segment_s:g} s, not {SEGMENT_S:g} s, so it is less steady.")
    if lacking := int(np.isnan(each[:, offsets_s == 0]).all(axis=2).sum()):
        warnings.append(f"PSI lacks the segment at the onset in {wording.count(lacking, 'seizure')}.")
    kept = slice(np.flatnonzero(counts)[0], np.flatnonzero(counts)[-1] + 1)
    return Evolution(
        offsets_s[kept], segment_s, known_mean(each)[kept], counts[kept], referencing.words, tuple(warnings)
    )


def psi_links(
    recording: Recording,
    channels: Sequence[Channel],
    time_s: float,
    settings: Settings,
    segment_s: float = 0.0,
) -> NDArray[np.float32]:
    """Return the normalised PSI of the segment centred on a time, or as near as fits: (from, to), NaN where masked."""
    _check(recording, channels)
    run = run_at(recording, time_s)
    segment_s = _segment_s(recording, run.duration_s, run.duration_s, f"around {time_s:.1f} s", segment_s)
    span = Span(max(min(time_s - segment_s / 2, run.end_s - segment_s), run.onset_s), segment_s)
    referencing = Referencing.of(recording, channels, settings.of(MONTAGE))
    segment = signals.read(recording, channels, span, _preparation(segment_s, span, referencing))
    good = np.asarray(np.isfinite(segment).all(axis=1))
    links = np.full((len(good), len(good)), np.nan, np.float32)
    if good.sum() >= 2:
        links[np.ix_(good, good)] = psi.phase_slope_index(segment[good])
    return links


def _preparation(segment_s: float, only: Span, referencing: Referencing) -> Preparation:
    return Preparation(
        psi.RATE_HZ, psi.HIGH_PASS_HZ, segment_s, segment_s, only=only, derivations=referencing.derivations
    )


def _segment_s(recording: Recording, run_s: float, available_s: float, where: str, wanted_s: float) -> float:
    """Return a segment's length in whole seconds: all that are available, up to the usual length or a clip's."""
    longest_s = wanted_s or (SEGMENT_S if run_s >= _CLIP_S else _CLIP_SEGMENT_S)
    segment_s = float(math.floor(min(available_s, longest_s) + 1e-6))
    if segment_s < psi.SHORTEST_SEGMENT_S:
        raise ReviewerError(
            f"{recording.name}: PSI needs {psi.SHORTEST_SEGMENT_S:g} s {where}, but has {available_s:.1f} s."
        )
    return segment_s


def _check(recording: Recording, channels: Sequence[Channel]) -> None:
    check_channels(recording, channels)
    if slow := [channel.name for channel in channels if channel.rate_hz < psi.LOWEST_RATE_HZ]:
        raise ReviewerError(
            f"{recording.name}: PSI needs {psi.LOWEST_RATE_HZ:g} Hz or more, unlike {wording.listing(slow)}."
        )


def _score(case: Case, settings: Settings, workers: int | None, control: Control | None) -> Scores:
    def around(shift_s: float) -> Evolution:
        onsets_s = [case.seizure.onset_s + shift_s]
        return psi_evolution(
            case.recording, case.channels, onsets_s, settings, workers=workers, control=control
        )

    found, shifted = around(0.0), []
    for shift_s in SHIFTS_S:
        with suppress(ReviewerError):  # A clip may have no room for it.
            shifted.append(around(shift_s).scores)
    if control and control.cancelled:
        raise signals.CancelledError
    early = found.outflow[(found.offsets_s >= 0) & (found.counts > 0)][:2]
    warnings = [*found.warnings, *case.masking(found.scores, early)]
    summed = Span(case.seizure.onset_s + found.offsets_s[0], len(found.offsets_s) * found.segment_s)
    if any(other.overlaps(summed) for other in case.others):
        warnings.append("PSI's sum takes in another seizure, which may have begun elsewhere.")
    if not np.nansum(found.scores):
        raise ReviewerError(
            f"{case.recording.name}: no pair of channels has significant PSI in this seizure."
        )
    description = (
        f"PSI outflow at {psi.BAND_HZ[0]:g}–{psi.BAND_HZ[1]:g} Hz in {found.segment_s:g} s segments, summed from "
        f"{found.offsets_s[0] + 0:g} s to {found.offsets_s[-1] + found.segment_s:g} s after the onset, "
        f"{found.montage}"
    )
    # In the seizure, the first contact must lead more than any did in a segment before it.
    during = (found.offsets_s >= 0) & (found.offsets_s < case.ictal.duration_s)
    strength = np.fmax.reduce(found.outflow[during, np.nanargmax(found.scores)], initial=0)
    chance = np.fmax.reduce(found.outflow[found.offsets_s < 0], axis=None, initial=len(case.channels) / 4)
    return Scores(
        found.scores, description, tuple(warnings), shifted=tuple(shifted), contrast=strength / chance
    )


MAP = OnsetMap(
    "onset.psi", "Onset: PSI, summed outflow", (SEGMENT,),
    sentence="Bright contacts lead the others at 1 to 11 Hz, summed over the seizure.",
    title="PSI", heading="Phase slope index (PSI)", unit="Summed outflow", compute=_score,
)  # fmt: skip
