"""Changing the extent of events: their edges, splitting and merging."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer import spans
from reviewer.analyses import patterns
from reviewer.errors import NotNowError
from reviewer.review.events import Event
from reviewer.review.review import Mark, Verdict
from reviewer.settings import Settings
from reviewer.spans import Span

SEIZURE_TYPES = {
    "sz": "Seizure",
    "sz_foc": "Focal",
    "sz_foc_a": "Focal, aware",
    "sz_foc_a_m": "Focal, aware, motor",
    "sz_foc_a_nm": "Focal, aware, non-motor",
    "sz_foc_ia": "Focal, impaired awareness",
    "sz_foc_ia_m": "Focal, impaired awareness, motor",
    "sz_foc_ia_nm": "Focal, impaired awareness, non-motor",
    "sz_foc_ua": "Focal, awareness unknown",
    "sz_foc_f2b": "Focal to bilateral tonic-clonic",
    "sz_gen": "Generalised",
    "sz_gen_m": "Generalised, motor",
    "sz_gen_m_tonicClonic": "Generalised tonic-clonic",
    "sz_gen_nm": "Generalised, non-motor (absence)",
    "sz_uo": "Unknown onset",
    "subclinical": "Subclinical seizure",
}
TYPES = {
    **SEIZURE_TYPES,
    "nonepileptic": "Non-epileptic episode",
    **patterns.TITLES,
    "slowing": "Slowing",
    "spike": "Spike",
    "artefact": "Artefact",
    "note": "Note",
}


def as_mark(event: Event, settings: Settings) -> Mark:
    """Editing a detection keeps it from the sliders, but is no verdict: it becomes unsure."""
    return event if isinstance(event, Mark) else Mark.on_detection(event, Verdict.UNSURE, settings)


def resized(mark: Mark, span: Span) -> Mark:
    return replace(mark, onset_s=span.onset_s, duration_s=span.duration_s)


def split(mark: Mark, time_s: float) -> list[Mark]:
    if not mark.onset_s < time_s < mark.end_s:
        raise NotNowError("Put the cursor inside the event, where it is to be split.")
    return [resized(mark, spans.between(*ends)) for ends in ((mark.onset_s, time_s), (time_s, mark.end_s))]


def merged(marks: Sequence[Mark]) -> Mark:
    """From the first one's onset to the last end. Unlike verdicts give "unsure"."""
    first, verdicts = min(marks, key=lambda mark: mark.onset_s), {mark.verdict for mark in marks}
    return replace(
        first.with_verdict(first.verdict if len(verdicts) == 1 else Verdict.UNSURE),
        duration_s=max(mark.end_s for mark in marks) - first.onset_s,
        channels=tuple(dict.fromkeys(name for mark in (first, *marks) for name in mark.channels)),
        possible=all(mark.possible for mark in marks),
        note="; ".join(dict.fromkeys(mark.note for mark in marks if mark.note)),
        type=next((mark.type for mark in (first, *marks) if mark.type != "sz"), "sz"),
    )
