"""The event list: every verdict, and whatever is detected where there is no verdict yet."""

from collections.abc import Iterator, Sequence

from reviewer import spans
from reviewer.analyses.seizures import Detection, Findings
from reviewer.analyses.seizures.detector import INDUCED
from reviewer.review.review import Mark, Verdict

Event = Mark | Detection
"""A detection in the list is one that nobody has reviewed."""

_PART_OF_THE_SEIZURE_S = 60.0
_SLIVER_S = 1.0


def list_events(marks: Sequence[Mark], findings: Findings | None) -> list[Event]:
    """The verdicts, and the likely events that have none, in order of onset."""
    if findings is None:
        return list(marks)
    return sorted([*marks, *_unreviewed(findings.detections, marks, findings)], key=lambda e: e.onset_s)


def list_possible(marks: Sequence[Mark], findings: Findings) -> list[Detection]:
    """The possible events that have no verdict, strongest first."""
    return sorted(_unreviewed(findings.possible, marks, findings), key=lambda found: -found.confidence)


def _unreviewed(
    detections: Sequence[Detection], marks: Sequence[Mark], findings: Findings
) -> Iterator[Detection]:
    """A lower threshold can stretch a detection far beyond the verdict given on it, over a seizure that nobody
    has seen. So what sticks out is listed too, unless it is only the fringe of an accepted seizure.
    A mark of an onset alone covers nothing.
    """
    index = spans.Index([mark for mark in marks if mark.duration_s])
    for detection in detections:
        covering = index.overlapping(detection)
        if not covering:
            yield detection
            continue
        for piece in spans.subtract(detection, covering):
            fringe = any(
                mark.verdict is Verdict.ACCEPTED
                and min(abs(mark.end_s - piece.onset_s), abs(mark.onset_s - piece.end_s)) < 1e-3
                for mark in covering
            )
            if piece.duration_s > (_PART_OF_THE_SEIZURE_S if fringe else _SLIVER_S):
                yield findings.excerpt(piece)


def is_generalised(event: Event) -> bool:
    return event.is_generalised if isinstance(event, Mark) else event.generalised


def has_unknown_onset(event: Event) -> bool:
    return isinstance(event, Mark) and event.type.startswith("sz_uo")


def may_be_focal(event: Event) -> bool:
    """Tell whether the event's onset is mapped and ranked. A generalised or unknown onset has no focus to show."""
    return not is_generalised(event) and not has_unknown_onset(event)


def is_induced(event: Event) -> bool:
    """Tell whether the detector found the event just after marked stimulation. A verdict keeps its evidence."""
    return evidence_of(event).startswith(INDUCED)


def leading_channels(event: Event) -> tuple[str, ...]:
    """A mark keeps its channels when it is typed as generalised, in case that is changed back."""
    return () if is_generalised(event) else event.channels


def is_only_possible(event: Event) -> bool:
    """Such an event is in no export."""
    return event.possible and verdict_of(event) is not Verdict.ACCEPTED


def verdict_of(event: Event) -> Verdict | None:
    return event.verdict if isinstance(event, Mark) else None


def evidence_of(event: Event) -> str:
    return event.evidence if isinstance(event, Mark) else event.summary
