"""What a detector declares, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import spans
from reviewer.engine import Segments, Store
from reviewer.engine.entries import Curve, Inputs, Results, StudyAnalysis
from reviewer.settings import Settings
from reviewer.spans import Span

LEADING_CHANNELS = 5
INDUCED = "Stimulation-induced"

_INDUCED_WITHIN_S = 15.0


@dataclass(frozen=True)
class Detection(Span):
    channels: tuple[str, ...]
    """The leading channels, strongest first. A generalised seizure has none."""
    confidence: float
    """From 0 to 1. It orders detections, and is not a probability."""
    evidence: str
    prolonged: bool = False
    short_baseline: bool = False
    delay_s: float = 0.0
    """From its onset to the end of the segment that raised it."""
    generalised: bool = False
    """It starts on both sides of the head at once."""
    possible: bool = False
    """It is worth a look, but too weak to be called likely."""
    detectors: tuple[str, ...] = ()
    """Those that raised it, once it is in the list."""
    induced: bool = False
    """It begins during or just after marked stimulation, and so is not spontaneous."""

    @property
    def summary(self) -> str:
        """The evidence, with its caveats."""
        caveats = {"prolonged": self.prolonged, "short baseline": self.short_baseline}
        words = "; ".join([self.evidence, *(caveat for caveat, holds in caveats.items() if holds)])
        return f"{INDUCED}: {words}" if self.induced else words

    def part(self, span: Span) -> "Detection":
        evidence = f"Part of: {self.evidence}"
        return replace(self, onset_s=span.onset_s, duration_s=span.duration_s, evidence=evidence)


@dataclass(frozen=True)
class Findings(Results):
    detections: tuple[Detection, ...]
    analysed: tuple[Span, ...]
    """Only here does the lack of a detection mean that nothing was found."""
    skip_reason: str
    """Why the rest could not be analysed."""
    excerpt: Callable[[Span], Detection]
    """Describes a part of a detection on its own evidence."""
    complete: bool = False
    possible: tuple[Detection, ...] = ()
    """In order of time. None overlaps one of ``detections``, which are the likely ones."""
    not_ruled_out: tuple[str, ...] = ()
    """Why a seizure can't be ruled out in what was analysed."""
    near_miss: Callable[[], Detection | None] = lambda: None
    """What came closest to the threshold, for when nothing passed it."""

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
    """Its first slider is the one that is tuned."""

    results: Callable[[Inputs, Mapping[str, Store], Settings], Findings]
    caution: Callable[[Inputs], str | None] = lambda _: None
    """Why its detections on this recording should not be relied on, if so."""
    higher_finds_more: bool = False
    grades: bool = False
    """It tells likely events from possible ones. Beside it, what another detector alone raises is possible."""
    letter: str = ""
    """For the list's rows, if its title's first is taken."""

    @property
    def mark(self) -> str:
        return self.letter or self.title[0]


def groups(rows: NDArray[np.intp], segments: Segments) -> list[NDArray[np.intp]]:
    """Split segments into those that follow on or overlap."""
    apart = np.diff(segments.onsets_s[rows]) > segments.length_s + 1e-6
    return np.split(rows, np.flatnonzero(apart) + 1) if len(rows) else []


def extent(rows: NDArray[np.intp], segments: Segments) -> tuple[float, float]:
    """The onset and duration of a group of segments."""
    onset_s = float(segments.onsets_s[rows[0]])
    return onset_s, float(segments.onsets_s[rows[-1]]) + segments.length_s - onset_s


def confidence(strength: float, usual_threshold: float) -> float:
    """A half at the usual threshold, and towards 1 far above it."""
    return max(strength, 0.0) / (max(strength, 0.0) + usual_threshold)


def at_peak(curve: Curve, excerpt: Callable[[Span], Detection]) -> Detection | None:
    """The segment in which a curve with one threshold is highest."""
    if not np.isfinite(curve.values).any():
        return None
    return excerpt(Span(float(curve.segments.onsets_s[np.nanargmax(curve.values)]), curve.segments.length_s))
