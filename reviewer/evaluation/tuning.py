"""Tuning a detector's threshold against the clinician's own marks (Rana et al. 2012, Figs. 4 and 6, Table III)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reviewer.analyses.seizures import Detector, Findings, findings_of
from reviewer.analyses.state import StudyState
from reviewer.review import Mark, Verdict
from reviewer.spans import Index

FEW_SEIZURES = 2
"""A threshold that is fitted to this many seizures or fewer says little about the next one."""


@dataclass(frozen=True)
class Point:
    """What a detector finds at one value of its threshold."""

    value: float
    seizures: int
    latencies_s: tuple[float, ...]
    """The latency for each accepted seizure that a detection overlaps."""
    false: int
    """The number of detections that overlap a rejection and no accepted seizure."""
    unreviewed: int
    hours: float

    @property
    def found(self) -> int:
        return len(self.latencies_s)

    def counted_false(self, *, marks_are_complete: bool) -> int:
        """Return the number of false detections. If every seizure is marked, unreviewed ones count as false too."""
        return self.false + self.unreviewed if marks_are_complete else self.false


def sweep(state: StudyState, detector: Detector) -> Iterator[Point]:
    """Yield a point for each step of the detector's main slider, from its strictest end."""
    slider = detector.sliders[0]
    steps = range(round(slider.least / slider.step), round(slider.most / slider.step) + 1)
    for step in steps if detector.higher_finds_more else reversed(steps):
        value = round(step * slider.step, 6)
        tried = state.changed(settings=state.settings.changed({slider.key: value}))
        yield measure(value, findings_of(tried, detector.name), state.review.seizures)


def measure(value: float, findings: Findings, marks: Sequence[Mark]) -> Point:
    """Compare the findings at one threshold with the clinician's marks."""
    detections = findings.detections
    over = Index(detections).overlapping
    hits = [(mark, over(mark)) for mark in marks if mark.verdict is Verdict.ACCEPTED]
    true = {found for _, own in hits for found in own}
    false = {found for mark in marks if mark.verdict is Verdict.REJECTED for found in over(mark)} - true
    return Point(
        value,
        len(hits),
        tuple(own[0].onset_s + own[0].delay_s - mark.onset_s for mark, own in hits if own),
        len(false),
        len(detections) - len(true) - len(false),
        sum(span.duration_s for span in findings.analysed) / 3600,
    )


def strictest_keeping_all(points: Sequence[Point]) -> Point | None:
    return next((point for point in points if point.found == point.seizures > 0), None)


def loosest_without_false(points: Sequence[Point], *, marks_are_complete: bool) -> Point | None:
    """Return the last point before the first false detection."""
    clean = None
    for point in points:
        if point.counted_false(marks_are_complete=marks_are_complete):
            break
        clean = point
    return clean
