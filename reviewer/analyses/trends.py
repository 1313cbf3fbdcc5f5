"""Trends: the spectrum, amplitude and suppression of each side of the head and of each implanted electrode."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer import anatomy
from reviewer.analyses.kind import FindingKind
from reviewer.engine import SegmentFeature, Store, psi_segments
from reviewer.engine.entries import Curve, Inputs, Results, StudyAnalysis, Timeline
from reviewer.methods import trends
from reviewer.settings import Settings

SPECTRUM = tuple(f"{hz} Hz" for hz in trends.FREQUENCIES_HZ)
ENVELOPE = ("lower", "upper")
SIDES = ("left", "right")
_SMOOTHING_S = 120.0


@dataclass(frozen=True)
class Trends(SegmentFeature):
    """The mean spectrum, amplitude envelope and suppressed share of each region."""

    version = 2
    layers = (*SPECTRUM, *ENVELOPE, "suppressed")

    regions: tuple[str, ...]
    """The region of each channel."""

    @classmethod
    def of(cls, inputs: Inputs, settings: Settings) -> "Trends":
        regions = tuple(anatomy.region_of(channel) or "others" for channel in inputs.channels)
        return cls(psi_segments.preparation(inputs, settings), regions)

    def columns(self, channels: Sequence[str]) -> Sequence[str]:
        return list(dict.fromkeys(self.regions))

    def compute(self, segment: NDArray[np.float32], usable: NDArray[np.bool_]) -> NDArray[np.float32]:
        rate_hz, segment = round(self.preparation.rate_hz), segment[usable]
        values = np.hstack(
            [one(segment, rate_hz) for one in (trends.spectrum, trends.envelope, trends.suppression)]
        )
        members = (np.array(self.regions)[usable, None] == np.array(self.columns(()))).astype(np.float32)
        with np.errstate(invalid="ignore"):
            return np.asarray(values.T @ members / members.sum(axis=0), np.float32)


def _curves(store: Store) -> Results:
    """Return suppression, asymmetry and the ratio of alpha to delta, each over the two minutes around a segment."""
    sides = [store.columns.index(side) for side in SIDES] if set(SIDES) <= set(store.columns) else []
    everywhere, nowhere = list(range(len(store.columns))), np.full(len(store.segments), np.nan)

    def mean(layers: Sequence[str], regions: Sequence[int]) -> NDArray[np.float64]:
        return _smoothed(sum(store.table(layer).values[:, regions] for layer in layers), store)  # type: ignore[arg-type]

    def alpha_to_delta(regions: Sequence[int]) -> NDArray[np.float64]:
        return mean(SPECTRUM[7:13], regions) / mean(SPECTRUM[:4], regions)

    with np.errstate(invalid="ignore", divide="ignore"):
        left, right = [mean(SPECTRUM, [side]) for side in sides] or (nowhere, nowhere)
        ratios = tuple(alpha_to_delta([side]) for side in sides)
        curves = {
            SUPPRESSION.key: Curve(store.segments, 100 * mean(["suppressed"], everywhere)),
            ASYMMETRY.key: Curve(store.segments, 100 * (left - right) / (left + right)),
            ALPHA_DELTA.key: Curve(store.segments, alpha_to_delta(everywhere), sides=ratios),
        }
    return Results(curves, {})


def _smoothed(values: NDArray[np.float32], store: Store) -> NDArray[np.float64]:
    """Return the mean of (segments, regions) over the regions and the neighbouring segments of the same run."""
    sums, counts = np.nansum(values, axis=1, dtype=float), np.isfinite(values).sum(axis=1)
    reach, smooth = int(_SMOOTHING_S / 2 / store.segments.step_s), np.full(len(values), np.nan)
    for run in (run for run in store.segments.runs if run.stop > run.start):
        total, count = (
            np.convolve(one[run], np.ones(2 * reach + 1))[reach:][: len(one[run])] for one in (sums, counts)
        )
        smooth[run] = np.where(counts[run] > 0, total / np.maximum(count, 1), np.nan)
    return smooth


SUPPRESSION = Timeline("suppression", "Suppressed %", title="Suppression", limits=(0, 100))
ASYMMETRY = Timeline("asymmetry", "Left − right %", title="Asymmetry of power", limits=(-100, 100))
ALPHA_DELTA = Timeline("alpha_delta", "Alpha/delta", logarithmic=True, title="Alpha/delta ratio")
SPECTROGRAM = Timeline("spectrogram", "Spectrum", title="Spectrogram")
AEEG = Timeline("aeeg", "aEEG µV", title="Amplitude-integrated EEG")
ANALYSIS = StudyAnalysis(
    name="trends",
    title="Trends",
    features=lambda inputs, settings: {"trends": Trends.of(inputs, settings)},
    results=lambda inputs, stores, settings: stores["trends"].derive(
        "curves", lambda: _curves(stores["trends"])
    ),
    timelines=(SPECTROGRAM, AEEG, SUPPRESSION, ASYMMETRY, ALPHA_DELTA),
)
KIND = FindingKind(title="Trends", analyses=(ANALYSIS,))
