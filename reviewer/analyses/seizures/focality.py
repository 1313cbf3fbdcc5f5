"""Which seizures may have a focus. The window, the report, the commands and Python all decide it here."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer import spans
from reviewer.analyses.seizures.listing import findings_of, list_seizures
from reviewer.analyses.state import StudyState
from reviewer.recording import Kind
from reviewer.review import Detection, Event, Mark, Verdict
from reviewer.review.events import is_generalised

TELLS_ONSETS = "combined"
"""The only detector that tells a generalised onset from a focal one. It is asked even if it is not ticked."""


def has_unknown_onset(event: Event) -> bool:
    return event.type.startswith("sz_uo")


def may_be_focal(event: Event) -> bool:
    """Tell whether an event, as ``classified``, is mapped and ranked. Any map of another would show a false focus."""
    return not is_generalised(event) and not has_unknown_onset(event)


def only_generalised(events: Sequence[Event]) -> bool:
    """Tell whether the accepted seizures or, while there is none, all that are not rejected, are generalised."""
    kept = [event for event in events if event.verdict is not Verdict.REJECTED]
    kept = [event for event in kept if event.verdict is Verdict.ACCEPTED] or kept
    return any(map(is_generalised, kept)) and not any(map(may_be_focal, kept))


def classified(state: StudyState, events: Sequence[Event]) -> list[Event]:
    """Return the events, with an onset for each seizure to which the reader gave neither a type nor a channel.

    Such a seizure is generalised where the detector finds it so. Otherwise, if all the study's other seizures are
    generalised and nothing says that it is focal, its onset is unknown. Channels that a detector filled in say nothing.
    """
    seizures = list_seizures(state)
    is_known = state.analysis.computes(TELLS_ONSETS) and state.analysis.is_done(TELLS_ONSETS)
    findings = findings_of(state, TELLS_ONSETS) if is_known else None
    found = (*seizures.detections, *seizures.possible_detections)
    changed = state.keep(
        "classified",
        (seizures, findings),
        lambda: _classify(
            state.review.seizures,
            (*findings.detections, *findings.possible) if findings else found,
            on_scalp=_is_on_scalp(state),
        ),
    )
    left_out = state.inputs.left_out
    return [without(left_out, changed.get(one.id, one)) if isinstance(one, Mark) else one for one in events]


def without(left_out: frozenset[str], event: Event) -> Event:
    """Return an event less those of its detector's channels that have since been marked bad or excluded."""
    if not isinstance(event, Mark) or not event.detector or left_out.isdisjoint(event.channels):
        return event
    return replace(event, channels=tuple(name for name in event.channels if name not in left_out))


def focal_seizures(state: StudyState, group: str = "") -> list[Event]:
    """Return the accepted seizures that may have a focus, or only those of one of the reader's groups."""
    accepted = classified(state, state.review.accepted_seizures)
    return [one for one in accepted if may_be_focal(one) and group in ("", one.reading.group)]


def needs_detections(state: StudyState) -> bool:
    """Tell whether detections could change how a seizure is classified. Only the scalp shows one as generalised."""
    return _is_on_scalp(state) and any(map(_is_open, state.review.seizures))


def _is_on_scalp(state: StudyState) -> bool:
    return any(channel.kind is Kind.SCALP for channel in state.inputs.channels)


def _is_open(mark: Mark) -> bool:
    """Tell whether no person has said how a seizure starts."""
    has_own_channels = mark.reading.onset_contacts or (mark.channels and not mark.detector)
    return mark.type in ("sz", "subclinical") and not (has_own_channels or mark.generalised)


def _classify(marks: Sequence[Mark], detections: Sequence[Detection], *, on_scalp: bool) -> dict[str, Mark]:
    """Return the marks that get an onset, by their ids."""
    index = spans.Index(sorted(detections, key=lambda one: one.onset_s))
    changed, unknown = {}, {}
    for mark in filter(_is_open, marks):
        found = [one.generalised for one in index.overlapping(mark)]
        if found and all(found):
            changed[mark.id] = replace(mark, generalised=True, channels=())
        elif mark.type == "sz" and (not mark.detector or (on_scalp and (any(found) or not found))):
            unknown[mark.id] = replace(mark, type="sz_uo", channels=())
    if only_generalised([changed.get(mark.id, mark) for mark in marks if mark.id not in unknown]):
        return unknown | changed
    return changed
