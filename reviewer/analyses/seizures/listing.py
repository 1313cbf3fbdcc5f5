"""A study's seizures: the verdicts, what is detected where there is none, and what could not be judged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from reviewer import spans, wording
from reviewer.analyses.seizures import ticking
from reviewer.analyses.seizures.detector import Findings
from reviewer.analyses.seizures.ticking import DETECTORS
from reviewer.analyses.state import StudyState
from reviewer.errors import ReviewerError
from reviewer.recording import Recording
from reviewer.review import Detection, Event, Mark, Verdict
from reviewer.review.events import list_events, unreviewed
from reviewer.spans import Span

_NEGLIGIBLE_S = 0.1
_STIMULATION_REACH_S = 25.0
"""A segment that touches stimulation is left out whole, and may reach this far beyond it."""


@dataclass(frozen=True, eq=False)
class Seizures:
    """A study's seizures at one setting of the ticked detectors."""

    ticked: tuple[str, ...]
    events: Sequence[Event]
    """The verdicts, and the likely events that have none, in order of onset."""
    possible: Sequence[Detection]
    """The possible events that have no verdict, strongest first."""
    detections: Sequence[Detection]
    """Every likely event, whether or not it has a verdict."""
    possible_detections: Sequence[Detection]
    """Every possible event, whether or not it has a verdict."""
    analysed: Sequence[Span]
    unanalysed: Sequence[Span]
    """The stretches that have signal but no answer."""
    complete: bool
    failure: str
    """The error to give if none of the recording could be judged, and otherwise nothing."""
    omissions: Sequence[str]
    """Sentences on the times and the channels in which a seizure would not have been found."""
    not_ruled_out: Sequence[str]
    caveats: Sequence[str]
    """All that a reader of these detections must be told."""

    @property
    def method(self) -> str:
        """The name of the detector that describes an event which several raise."""
        return self.ticked[0]

    def require_analysed(self) -> None:
        """Keep "not analysed" from passing as "no seizures"."""
        if self.failure:
            raise ReviewerError(self.failure)

    def raised_by(self, event: Event) -> set[str]:
        """Return the ticked detectors that raise this event at their present thresholds."""
        found = self._index.overlapping(event) if isinstance(event, Mark) else [event]
        return {name for one in found for name in one.detectors}

    @cached_property
    def _index(self) -> spans.Index[Detection]:
        return spans.Index(sorted((*self.detections, *self.possible_detections), key=lambda one: one.onset_s))


def list_seizures(state: StudyState) -> Seizures:
    """Return the study's seizures, which are cached until a verdict or a ticked detector's findings change."""
    findings = _combined(state)
    return state.keep(
        "seizures", (findings, state.review.seizures, state.inputs), lambda: _list(state, findings)
    )


def findings_of(state: StudyState, detector: str) -> Findings:
    """Return one detector's findings, whether or not it is ticked."""
    return cast("Findings", state.results(detector))


def near_miss(state: StudyState) -> Detection | None:
    """Return what came closest to being a likely event, if no event is likely and none is accepted."""
    seizures = list_seizures(state)
    if any(event.verdict is not Verdict.REJECTED for event in seizures.events):
        return None
    miss = seizures.possible[0] if seizures.possible else _combined(state).near_miss()
    return None if miss is None or any(map(miss.overlaps, seizures.events)) else miss


def also_raised_by(state: StudyState, event: Event) -> list[str]:
    """Return the titles of the unticked detectors that also found this event."""
    others = set(state.analysis.begun) - set(list_seizures(state).ticked)
    return [
        detector.title
        for name, detector in DETECTORS.items()
        if name in others
        and state.analysis.is_done(name)
        and any(map(event.overlaps, findings_of(state, name).detections))
    ]


def unanalysed(recording: Recording, findings: Findings) -> list[Span]:
    """Return the stretches that have signal but no answer."""
    left = [piece for run in recording.runs for piece in spans.subtract(run, findings.analysed)]
    return [piece for piece in left if piece.duration_s > _NEGLIGIBLE_S]


def _combined(state: StudyState) -> Findings:
    each = {name: findings_of(state, name) for name in ticking.ticked(state.inputs, state.settings)}

    def combine() -> Findings:
        combined = ticking.combine(each)
        cautions = [DETECTORS[name].caution(state.inputs) for name in list(each)[1:]]
        return replace(combined, not_ruled_out=(*combined.not_ruled_out, *filter(None, cautions)))

    return state.keep("detections", each, combine)


def _list(state: StudyState, findings: Findings) -> Seizures:
    analysis, marks, ticked = (
        state.analysis,
        state.review.seizures,
        ticking.ticked(state.inputs, state.settings),
    )
    first, left = DETECTORS[ticked[0]], unanalysed(analysis.recording, findings)
    failure, omissions = "", analysis.omissions()
    if not findings.analysed:
        failure = f"{analysis.recording.name}: {first.title} could judge none of it: {findings.skip_reason}."
        omissions.insert(
            0, f"{first.title} could search none of the recording for seizures: {findings.skip_reason}."
        )
    elif unexplained := spans.unexplained(left, analysis.stimulated, _STIMULATION_REACH_S):
        times = wording.stretches(unexplained)
        omissions.insert(0, f"{first.title} could not search {times} for seizures: {findings.skip_reason}.")
    doubts = [*findings.not_ruled_out, first.caution(state.inputs)] if findings.analysed else []
    return Seizures(
        ticked,
        list_events(marks, findings.detections, findings.excerpt),
        sorted(unreviewed(marks, findings.possible, findings.excerpt), key=lambda one: -one.confidence),
        findings.detections,
        findings.possible,
        findings.analysed,
        left,
        findings.complete,
        failure,
        omissions,
        findings.not_ruled_out,
        [*omissions, *filter(None, doubts), *_remarks(findings.detections)],
    )


def _remarks(detections: Sequence[Detection]) -> list[str]:
    remarks = []
    if induced := [f"{one.onset_s:.0f} s" for one in detections if one.induced]:
        remarks.append(f"Stimulation-induced, and not spontaneous: at {wording.listing(induced)}.")
    if short := sum(one.short_baseline for one in detections):
        remarks.append(f"The baseline was short for {wording.count(short, 'detection')}.")
    if prolonged := [f"{one.end_s:.0f} s" for one in detections if one.prolonged]:
        remarks.append(
            f"A prolonged detection was ended at {wording.listing(prolonged)}, and may go on after it."
        )
    return remarks
