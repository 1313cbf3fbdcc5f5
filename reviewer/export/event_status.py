"""What every export says about an event: what it is, who found it and who vouches for it."""

from reviewer.importing import Entry
from reviewer.importing.event_line import pack
from reviewer.importing.model import ALL_CHANNELS
from reviewer.review import Event, Mark, Verdict
from reviewer.review.events import IMPORTED_EVIDENCE, is_generalised, stated_type

STATUSES = {
    "accepted": "A person accepted or marked it in this review.",
    "unsure": "It is in doubt, or came from a file in which nobody had reviewed it.",
    "imported": "It came from another file, and nobody has judged it in this review.",
    "unreviewed": "It is the detector's alone.",
}
SOURCES = {
    "detector": "A detector raised it.",
    "person": "A person marked it.",
    "import": "It came from another file.",
}


def status_of(event: Event) -> str:
    if not isinstance(event, Mark):
        return "unreviewed"
    is_taken_on_trust = event.verdict is Verdict.ACCEPTED and event.is_imported
    return "imported" if is_taken_on_trust else event.verdict.value


def source_of(event: Event) -> str:
    if not isinstance(event, Mark) or event.detector:
        return "detector"
    return "import" if event.evidence == IMPORTED_EVIDENCE else "person"


def channels_of(event: Event) -> tuple[str, ...]:
    return (
        ALL_CHANNELS
        if is_generalised(event) or (event.type == "spike" and event.generalised)
        else event.channels
    )


def entry_of(event: Event) -> Entry:
    return Entry(
        event.onset_s,
        event.duration_s,
        stated_type(event),
        event.note,
        channels_of(event),
        event.confidence,
        status_of(event),
        event.side,
        event.frequency_hz,
    )


def line_of(event: Event) -> str:
    return pack(entry_of(event), source_of(event))
