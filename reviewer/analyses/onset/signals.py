"""Cleaned samples and cached features from the engine, for a stretch around one event."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reviewer import engine
from reviewer.analyses.onset.case import Case, recorded, run_at
from reviewer.engine import Control, Feature, Preparation, Store, Tiling
from reviewer.engine.compute import read_tile
from reviewer.engine.plan import Block
from reviewer.errors import ReviewerError
from reviewer.methods import filters
from reviewer.methods.masked import with_usable_neighbours
from reviewer.recording import Channel, Recording
from reviewer.signals.referencing import Referencing
from reviewer.spans import Span

LEAD_IN_S = 3.0

_HIGH_PASS_HZ = 1.0
_HIGHEST_RATE_HZ, _LOWEST_RATE_HZ = 1000, 50
_MAINS_SAMPLE_S = 10.0
_GAP_SAMPLES = 50
_PAUSE_S = 0.05
_MAD_TO_SD, _SPIKE_SD = 1.4826, 7.0


class CancelledError(ReviewerError):
    """The work was cancelled through its ``Control`` before there was an answer."""

    def __init__(self) -> None:
        super().__init__("The analysis was cancelled.")


def checkpoint(control: Control | None) -> None:
    """Wait while the work is paused, and raise ``CancelledError`` if it is cancelled."""
    while control and control.paused:
        control.cancellation.wait(_PAUSE_S)
    if control and control.cancelled:
        raise CancelledError


def cleaning(case: Case, referencing: Referencing, highest_hz: float = _HIGHEST_RATE_HZ) -> Preparation:
    """Return the rate, the montage and the filters for a case. The caller chooses the segments."""
    slowest = min(case.channels, key=lambda channel: channel.rate_hz)
    if slowest.rate_hz < _LOWEST_RATE_HZ:
        raise ReviewerError(
            f"{case.recording.name}: {slowest.name} is sampled at {slowest.rate_hz:g} Hz, but an onset map "
            f"needs {_LOWEST_RATE_HZ} Hz or more."
        )
    rate_hz = float(min(round(slowest.rate_hz), round(highest_hz)))
    mains_hz = hum_in(case, case.baseline)
    notches_hz = tuple(np.arange(mains_hz, rate_hz / 2 - 2, mains_hz).tolist()) if mains_hz else ()
    return Preparation(
        rate_hz, _HIGH_PASS_HZ, 1.0, 1.0, notches_hz=notches_hz, derivations=referencing.derivations
    )


def without_hum(case: Case, referencing: Referencing) -> Preparation:
    """Return the ``cleaning`` for a method that reads fast bands, in which hum may begin as a cable moves."""
    usual, hums_hz = cleaning(case, referencing), [*filters.MAINS_HZ, hum_in(case, case.ictal)]
    notches_hz = {*usual.notches_hz, *(hz for hz in hums_hz if hz and hz < usual.rate_hz / 2 - 2)}
    return replace(usual, notches_hz=tuple(sorted(notches_hz)))


def hum_in(case: Case, span: Span) -> float | None:
    """Return the hum's frequency. One humming contact is enough, or it could be taken for the source."""
    part = max(recorded(case.recording, span), key=lambda part: part.duration_s)
    names = [channel.name for channel in case.channels]
    page = case.recording.read(part.onset_s, min(part.end_s, part.onset_s + _MAINS_SAMPLE_S), names)
    return filters.mains_frequency(page.data, page.rate_hz, share=0)


def robust_sd(samples: NDArray[np.float32]) -> float:
    """Return an SD of the finite samples that spikes do not raise, or NaN if there is none or they are flat."""
    known = samples[np.isfinite(samples)]
    return (_MAD_TO_SD * _median(np.abs(known - _median(known))) if len(known) else 0.0) or np.nan


def _median(values: NDArray[np.float32]) -> float:
    """Return the median of finite values. numpy's own partitions at several places, which is several times slower."""
    parted = np.partition(values, middle := len(values) // 2)
    return float(parted[middle] if len(values) % 2 else (parted[:middle].max() + parted[middle]) / 2)


def spike_warnings(case: Case, scaled: NDArray[np.float32]) -> list[str]:
    """Warn of spikes in the baseline, given its (channels, samples) in robust SDs."""
    spiky = np.asarray((np.abs(scaled) > _SPIKE_SD).any(axis=1))
    words = f"The baseline has spikes or artefacts on {case.names(spiky)}, which may rank too low."
    return [words] if spiky.any() else []


def read(
    recording: Recording, channels: Sequence[Channel], span: Span, preparation: Preparation
) -> NDArray[np.float32]:
    """Return a span's (traces, samples), NaN where masked.

    A gap is left out, but for a little NaN between its sides.
    """
    traces, rate_hz, pieces = len(preparation.trace_names(channels)), preparation.rate_hz, []
    for part in recorded(recording, span):
        whole = replace(preparation, segment_s=part.duration_s, tiling=Tiling(part.duration_s, LEAD_IN_S, 1))
        block = Block(whole, run_at(recording, part.onset_s), 0, np.array([part.onset_s]))
        tile = read_tile(recording, channels, block)
        first = round((part.onset_s - tile.start_s) * rate_hz)
        kept = slice(first, min(first + round(part.duration_s * rate_hz), tile.samples.shape[1]))
        good = with_usable_neighbours(tile.usable).repeat(round(rate_hz), axis=1)
        pieces.append(np.full((traces, _GAP_SAMPLES), np.nan, np.float32))
        pieces.append(np.where(good[:, kept], tile.samples[:, kept], np.float32("nan")))
    return np.hstack(pieces[1:]) if pieces else np.empty((traces, 0), np.float32)


def compute(
    recording: Recording,
    channels: Sequence[Channel],
    features: Sequence[Feature],
    *,
    workers: int | None,
    control: Control | None,
) -> tuple[list[Store], list[str]]:
    """Return each feature's results, from the cache where it has them, and any warning about the cache."""
    plan = engine.make_plan(recording, channels, features)
    stores = plan.empty_stores()
    for progress in engine.run(plan, workers=workers, control=control):
        for result in progress.results:
            stores[result.feature].fill(result.first, result.output)
    if not progress.complete or (control and control.cancelled):
        raise CancelledError
    return [stores[feature] for feature in features], [progress.warning] if progress.warning else []


def by_name(channels: Sequence[Channel]) -> tuple[tuple[Channel, ...], NDArray[np.intp]]:
    """Return the channels sorted by name, so that not even rounding depends on their order, and the indices back."""
    order = sorted(range(len(channels)), key=lambda row: channels[row].name)
    return tuple(channels[row] for row in order), np.argsort(order)
