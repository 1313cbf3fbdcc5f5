"""What a detector declares, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import spans
from reviewer.engine import Segments, Store
from reviewer.engine.entries import Curve, Inputs, Results, StudyAnalysis, Threshold
from reviewer.review import Detection
from reviewer.settings import Settings
from reviewer.spans import Span

LEADING_CHANNELS = 5

_INDUCED_WITHIN_S = 15.0


@dataclass(frozen=True, eq=False)
class Findings(Results):
    """A detector's detections, curves and analysed stretches at one setting."""

    detections: tuple[Detection, ...]
    analysed: tuple[Span, ...]
    """The stretches in which the lack of a detection means that nothing was found."""
    skip_reason: str
    """Why the rest could not be analysed."""
    excerpt: Callable[[Span], Detection]
    """A function that describes a part of a detection on its own evidence."""
    complete: bool = False
    possible: tuple[Detection, ...] = ()
    """The weaker events, in order of time. None overlaps one of ``detections``, which are the likely ones."""
    not_ruled_out: tuple[str, ...] = ()
    """Why a seizure can't be ruled out in what was analysed."""
    near_miss: Callable[[], Detection | None] = lambda: None
    """A function that gives what came closest to the threshold, for when nothing passed it."""

    def candidates(self, key: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the strengths of a curve's peaks that are under its threshold, and then those of the detections."""
        curve = self.curves[key]
        strengths, onsets_s = np.nan_to_num(curve.strengths, nan=-np.inf), curve.segments.onsets_s
        listed, is_free = [], ~(curve.values > curve.thresholds)
        for found in self.detections:
            first, stop = onsets_s.searchsorted([found.onset_s - curve.segments.length_s + 1e-6, found.end_s])
            listed.append(strengths[first:stop].max(initial=0))
            is_free[first:stop] = False
        levels = np.r_[0, np.flatnonzero(strengths[1:] != strengths[:-1]) + 1][: len(strengths)]
        around = np.r_[-np.inf, strengths[levels], -np.inf]
        # The lowest level is a floor between candidates, even where masked time makes a peak of it.
        floor = strengths.min(initial=np.inf, where=np.isfinite(strengths))
        peaks = levels[(around[1:-1] > np.maximum(around[:-2], floor)) & (around[1:-1] > around[2:])]
        return strengths[peaks[is_free[peaks]]], np.array(listed, float)

    def in_context(self, inputs: Inputs, *, complete: bool) -> "Findings":
        reason = self.skip_reason if complete else "the analysis is not finished"
        reason = reason if inputs.channels else "there is no EEG channel to analyse"
        findings = replace(self, complete=complete, skip_reason=reason)
        stimulation = inputs.recording.stimulation(inputs.channels)
        return findings.after(stimulation) if stimulation else findings

    def after(self, stimulation: Sequence[Span]) -> "Findings":
        """Return these findings, with the events that follow the stimulation marked as induced."""
        reach = spans.Index([Span(span.onset_s, span.duration_s + _INDUCED_WITHIN_S) for span in stimulation])

        def marked(found: Detection) -> Detection:
            # A segment's length may lie between a detection's onset and what raised it.
            return replace(found, induced=bool(reach.overlapping(Span(found.onset_s, found.delay_s))))

        return replace(
            self,
            detections=tuple(map(marked, self.detections)),
            possible=tuple(map(marked, self.possible)),
            excerpt=lambda span: marked(self.excerpt(span)),
        )


@dataclass(frozen=True, kw_only=True)
class Detector(StudyAnalysis):
    """An analysis that detects seizures. Its first slider is the one that is tuned."""

    results: Callable[[Inputs, Mapping[str, Store], Settings], Findings]
    caution: Callable[[Inputs], str | None] = lambda _: None
    """A function that says why its detections on a recording should not be relied on, if that is so."""
    higher_finds_more: bool = False
    grades: bool = False
    """Whether it tells likely events from possible ones. Beside it, what another alone raises is possible."""
    letter: str = ""
    """Its letter in the list's rows, if the first of its title is taken."""

    @property
    def thresholds(self) -> dict[str, Threshold]:
        """Its thresholds by the keys of their timelines, the main one first."""
        return {one.key: one.threshold for one in self.timelines if one.threshold}

    @property
    def mark(self) -> str:
        return self.letter or self.title[0]


def groups(rows: NDArray[np.intp], segments: Segments) -> list[NDArray[np.intp]]:
    """Split segments into groups that follow on or overlap."""
    apart = np.diff(segments.onsets_s[rows]) > segments.length_s + 1e-6
    return np.split(rows, np.flatnonzero(apart) + 1) if len(rows) else []


def extent(rows: NDArray[np.intp], segments: Segments) -> tuple[float, float]:
    """Return the onset and the duration of a group of segments."""
    onset_s = float(segments.onsets_s[rows[0]])
    return onset_s, float(segments.onsets_s[rows[-1]]) + segments.length_s - onset_s


def confidence(strength: float, usual_threshold: float) -> float:
    """Return a number that is a half at the usual threshold, and nears 1 far above it."""
    return max(strength, 0.0) / (max(strength, 0.0) + usual_threshold)


def at_peak(curve: Curve, excerpt: Callable[[Span], Detection]) -> Detection | None:
    """Describe the segment in which a curve with one threshold is highest."""
    if not np.isfinite(curve.values).any():
        return None
    return excerpt(Span(float(curve.segments.onsets_s[np.nanargmax(curve.values)]), curve.segments.length_s))
