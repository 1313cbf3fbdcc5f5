"""The TSV of the SzCORE seizure-detection benchmark."""

import re
from collections.abc import Sequence
from dataclasses import replace

from reviewer.export.event_status import channels_of
from reviewer.recording import Recording
from reviewer.review import Event
from reviewer.review.events import is_seizure

_COLUMNS = ("onset", "duration", "eventType", "confidence", "channels", "dateTime", "recordingDuration")


def render(events: Sequence[Event], recording: Recording) -> bytes:
    start = f"{recording.start:%Y-%m-%d %H:%M:%S}" if recording.start else "n/a"
    length = f"{recording.duration_s:.2f}"
    rows = [
        (
            f"{event.onset_s:.2f}",
            f"{event.duration_s:.2f}",
            event.type if event.type.startswith("sz") else "sz",
            "n/a" if event.confidence is None else f"{event.confidence:.2f}",
            ",".join(map(_channel, channels_of(event))) or "n/a",
        )
        for event in _joined(list(filter(is_seizure, events)))
    ] or [("0.00", length, "bckg", "n/a", "n/a")]
    return "".join(
        "\t".join(row) + "\n" for row in [_COLUMNS, *((*row, start, length) for row in rows)]
    ).encode()


def _joined(events: Sequence[Event]) -> list[Event]:
    """Join overlapping events. They are one seizure, which must not be counted twice."""
    joined: list[Event] = []
    for event in sorted(events, key=lambda event: event.onset_s):
        if joined and joined[-1].overlaps(event):
            first = joined.pop()
            longer = max(first, event, key=lambda one: one.duration_s)
            event = replace(
                longer, onset_s=first.onset_s, duration_s=max(first.end_s, event.end_s) - first.onset_s
            )
        joined.append(event)
    return joined


def _channel(name: str) -> str:
    """Return a channel's name as it can be written.

    The format has no quoting, and a spreadsheet would run a name that begins like a formula.
    """
    return re.sub(r'^[=+@-]|[,"\t\r\n]', "_", name)
