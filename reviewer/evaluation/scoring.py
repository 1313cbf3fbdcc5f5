"""Scoring detections against a reference, by SzCORE's rules or by those of Rana et al. 2012."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from reviewer import spans
from reviewer.spans import Span

_SZCORE = EventScoring.Parameters()
_SZCORE_RATE_HZ = 10
_RANA_WITHIN_S = 120.0


@dataclass(frozen=True)
class Score:
    """The counts of a comparison, which add up over recordings."""

    seizures: int = 0
    found: int = 0
    false: int = 0
    hours: float = 0.0
    latencies_s: tuple[float, ...] = ()

    def __add__(self, other: "Score") -> "Score":
        return Score(
            *(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def figures(self) -> dict[str, float | None]:
        """Return the counts with their ratios. A ratio is None where its divisor is 0."""
        return {
            "sensitivity": _ratio(self.found, self.seizures),
            "precision": _ratio(self.found, self.found + self.false),
            "f1": _ratio(2 * self.found, self.seizures + self.found + self.false),
            "false_per_hour": _ratio(self.false, self.hours),
            "latency_s": fmean(self.latencies_s) if self.latencies_s else None,
            "seizures": self.seizures,
            "found": self.found,
            "false": self.false,
            "hours": self.hours,
        }


def szcore(reference: Sequence[Span], detections: Sequence[Span], duration_s: float) -> Score:
    """Score by SzCORE's rules.

    Latency runs from a seizure's onset to that of the first detection within its tolerances.
    """
    truth, found = (
        Annotation(
            [(span.onset_s, span.end_s) for span in _merged(own)],
            _SZCORE_RATE_HZ,
            round(duration_s * _SZCORE_RATE_HZ),
        )
        for own in (reference, detections)
    )
    scoring, latencies_s = EventScoring(truth, found, _SZCORE), []
    for seizure in _merged(reference, closer_than_s=_SZCORE.minDurationBetweenEvents):
        tolerated = spans.between(
            seizure.onset_s - _SZCORE.toleranceStart, seizure.end_s + _SZCORE.toleranceEnd
        )
        if first := next(filter(tolerated.overlaps, _merged(detections)), None):
            latencies_s.append(first.onset_s - seizure.onset_s)
    return Score(
        int(scoring.refTrue), int(scoring.tp), int(scoring.fp), duration_s / 3600, tuple(latencies_s)
    )


def rana(
    reference: Sequence[Span], detections: Sequence[Span], duration_s: float, segment_s: float = 20.0
) -> Score:
    """Score by Rana's rules: a detection is true if one of its segments ends within two minutes after an onset.

    Latency runs to that segment's end.
    """
    true: set[int] = set()
    latencies_s = []
    for seizure in reference:
        delays_s = {}
        for number, found in enumerate(detections):
            segments = max(math.floor((seizure.onset_s - found.onset_s) / segment_s) + 1, 1)
            delay_s = min(found.onset_s + segments * segment_s, found.end_s) - seizure.onset_s
            if 0 < delay_s <= _RANA_WITHIN_S:
                delays_s[number] = delay_s
        true |= delays_s.keys()
        latencies_s += [min(delays_s.values())] if delays_s else []
    return Score(
        len(reference), len(latencies_s), len(detections) - len(true), duration_s / 3600, tuple(latencies_s)
    )


def _merged(events: Iterable[Span], closer_than_s: float = 0.0) -> list[Span]:
    """Return the events as timescoring needs them: in order, none inside another, none shorter than its time step."""
    merged: list[Span] = []
    for event in sorted(events, key=lambda event: event.onset_s):
        end_s = event.onset_s + max(event.duration_s, 1.01 / _SZCORE_RATE_HZ)
        if merged and event.onset_s - merged[-1].end_s < closer_than_s:
            merged[-1] = spans.between(merged[-1].onset_s, max(merged[-1].end_s, end_s))
        else:
            merged.append(spans.between(event.onset_s, end_s))
    return merged


def _ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom else None
