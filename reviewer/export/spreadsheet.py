"""Events as a CSV table for people, in the form that Excel opens properly."""

from collections.abc import Sequence
from datetime import timedelta

from reviewer.export.event_status import channels_of, entry_of, source_of, status_of
from reviewer.export.table import as_csv, as_text, seconds
from reviewer.recording import Recording
from reviewer.review import Event, Mark
from reviewer.review.events import stated_type

_COLUMNS = (
    "onset_s",
    "duration_s",
    "clock_time",
    "type",
    "status",
    "confidence",
    "channels",
    "evidence",
    "reviewed_by",
    "reviewed_at",
    "note",
    "source",
    "side",
    "frequency_hz",
)


def render(events: Sequence[Event], recording: Recording) -> bytes:
    ordered = sorted(events, key=lambda event: event.onset_s)
    return as_csv([_COLUMNS, *(_row(event, recording) for event in ordered)])


def _row(event: Event, recording: Recording) -> tuple[str, ...]:
    clock = recording.start and recording.start + timedelta(seconds=event.onset_s)
    review = (event.by, event.at, event.note) if isinstance(event, Mark) else ("", "", "")
    return (
        seconds(event.onset_s),
        seconds(event.duration_s),
        f"{clock:%Y-%m-%d %H:%M:%S}" if clock else "",
        stated_type(event),
        status_of(event),
        "" if event.confidence is None else f"{event.confidence:.2f}",
        *map(as_text, (", ".join(channels_of(event)), event.summary, *review)),
        source_of(event),
        as_text(event.side),
        entry_of(event).frequency_text,
    )
