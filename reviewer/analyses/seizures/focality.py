"""Which seizures may have a focus. The window, the report, the commands and Python all decide it here."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer.analyses.seizures.listing import list_seizures
from reviewer.analyses.state import StudyState
from reviewer.recording import Kind
from reviewer.review import Detection, Event, Mark, Verdict
from reviewer.review.events import is_generalised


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
    """Return the events, with an onset for each seizure that was marked with neither a type nor a channel.

    Such a seizure is generalised where the detector found it so. Otherwise, if all the study's other seizures are
    generalised, nothing says that it is focal, and its onset is unknown.
    """
    seizures = list_seizures(state)
    found = (*seizures.detections, *seizures.possible_detections)
    changed = state.keep("classified", seizures, lambda: _classify(state.review.seizures, found))
    return [changed.get(event.id, event) if isinstance(event, Mark) else event for event in events]


def focal_seizures(state: StudyState, group: str = "") -> list[Event]:
    """Return the accepted seizures that may have a focus, or only those of one of the reader's groups."""
    accepted = classified(state, state.review.accepted_seizures)
    return [one for one in accepted if may_be_focal(one) and group in ("", one.reading.group)]


def needs_detections(state: StudyState) -> bool:
    """Tell whether detections could change how a seizure is classified. Only the scalp shows one as generalised."""
    on_scalp = any(channel.kind is Kind.SCALP for channel in state.inputs.channels)
    return on_scalp and any(map(_is_bare, state.review.seizures))


def _is_bare(mark: Mark) -> bool:
    return mark.type == "sz" and not (mark.channels or mark.detector or mark.generalised)


def _classify(marks: Sequence[Mark], detections: Sequence[Detection]) -> dict[str, Mark]:
    """Return the marks that get an onset, by their ids."""
    changed = {}
    for mark in filter(_is_bare, marks):
        found = [one.generalised for one in detections if one.overlaps(mark)]
        if found and all(found):
            changed[mark.id] = replace(mark, generalised=True)
    if only_generalised([*changed.values(), *(mark for mark in marks if not _is_bare(mark))]):
        return {mark.id: replace(mark, type="sz_uo") for mark in marks if _is_bare(mark)} | changed
    return changed
