"""Where a picture of a focus would be true, and where it would mislead."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer.analyses.seizures import Findings
from reviewer.analysis.ranking import UNREVIEWED
from reviewer.review import Event, Mark, Review, Verdict
from reviewer.review.events import is_generalised, may_be_focal, verdict_of
from reviewer.review.report_form import MapFigure


def only_generalised(events: Sequence[Event]) -> bool:
    """Of the accepted seizures or, while there is none, of those that are not rejected."""
    kept = [event for event in events if verdict_of(event) is not Verdict.REJECTED]
    kept = [event for event in kept if verdict_of(event) is Verdict.ACCEPTED] or kept
    return any(map(is_generalised, kept)) and not any(map(may_be_focal, kept))


def with_detected_spread(review: Review, findings: Findings) -> Review:
    """For seizures marked by hand, with neither a type nor a channel.

    One is generalised where the detector found it so. Otherwise, if all the study's other seizures are
    generalised, nothing says that it is focal, and its onset is unknown.
    """
    detections = (*findings.detections, *findings.possible)

    def is_bare(mark: Mark) -> bool:
        return mark.type == "sz" and not (mark.channels or mark.detector or mark.generalised)

    def spread(mark: Mark) -> Mark:
        found = [one.generalised for one in detections if one.overlaps(mark)] if is_bare(mark) else []
        return replace(mark, generalised=True) if found and all(found) else mark

    marks = [spread(mark) for mark in review.marks]
    if only_generalised([mark for mark in marks if mark.is_seizure and not is_bare(mark)]):
        marks = [replace(mark, type="sz_uo") if is_bare(mark) else mark for mark in marks]
    return replace(review, marks=tuple(marks))


def objection(figure: MapFigure, events: Sequence[Event]) -> str:
    """Why the map may not be in the report, or nothing."""
    if only_generalised(events):
        return "The seizures are generalised, and a map would show a focus that is not there."
    if figure.of_spikes:
        return "Its discharges have not been reviewed." * (UNREVIEWED in figure.warnings)
    for event in events:
        if event.onset_s <= figure.time_s <= event.end_s:
            if verdict_of(event) is Verdict.REJECTED:
                return "It shows an event that was rejected."
            if not may_be_focal(event):
                return "It shows a seizure that is not focal."
    return ""
