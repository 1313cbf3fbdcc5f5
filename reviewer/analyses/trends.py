"""Trends: the spectrum and the amplitude of each side of the head and of each implanted electrode."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer import anatomy
from reviewer.analyses.kind import FindingKind
from reviewer.engine import SegmentFeature, psi_segments
from reviewer.engine.entries import Inputs, StudyAnalysis, Timeline
from reviewer.methods import trends
from reviewer.settings import Settings

SPECTRUM = tuple(f"{hz} Hz" for hz in trends.FREQUENCIES_HZ)
ENVELOPE = ("lower", "upper")


@dataclass(frozen=True)
class Trends(SegmentFeature):
    """The mean spectrum and amplitude envelope of each region."""

    version = 1
    layers = (*SPECTRUM, *ENVELOPE)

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
        values = np.hstack([trends.spectrum(segment, rate_hz), trends.envelope(segment, rate_hz)])
        members = (np.array(self.regions)[usable, None] == np.array(self.columns(()))).astype(np.float32)
        with np.errstate(invalid="ignore"):
            return np.asarray(values.T @ members / members.sum(axis=0), np.float32)


SPECTROGRAM = Timeline("spectrogram", "Spectrum", has_threshold=False, title="Spectrogram")
AEEG = Timeline("aeeg", "aEEG µV", has_threshold=False, title="Amplitude-integrated EEG")
ANALYSIS = StudyAnalysis(
    name="trends",
    title="Trends",
    features=lambda inputs, settings: {"trends": Trends.of(inputs, settings)},
    timelines=(SPECTROGRAM, AEEG),
)
KIND = FindingKind(title="Trends", analyses=(ANALYSIS,))
