"""The TSV of the SzCORE seizure-detection benchmark."""

import re
from collections.abc import Sequence
from dataclasses import replace

from reviewer.export.event_status import channels_of
from reviewer.recording import Recording
from reviewer.review import Event
from reviewer.review.events import is_generalised, is_seizure

_COLUMNS = ("onset", "duration", "eventType", "confidence", "channels", "dateTime", "recordingDuration")
_MOTOR = "automatisms|atonic|clonic|spasms|hyperkinetic|myoclonic|tonic"
_MANNER = f"m(_({_MOTOR}))?|nm(_(autonomic|behavior|cognitive|emotional|sensory))?|um"
# These are all the codes that SzCORE's reader, epilepsy2bids, knows. It fails on any other.
_CODES = re.compile(
    rf"sz|sz_foc(_f2b|_i?a|_[iu]?a_({_MANNER}))?"
    r"|sz_gen(_m(_(tonicClonic|clonic|tonic|myoTC|myoAtonic|atonic|spasms))?"
    r"|_nm(_(typical|atypical|myoclonic|eyelidMyio))?)?"
    r"|sz_uo(_m(_(tonicClonic|spasms))?|_nm(_behavior)?)?"
)


def render(events: Sequence[Event], recording: Recording) -> bytes:
    start = f"{recording.start:%Y-%m-%d %H:%M:%S}" if recording.start else "n/a"
    length = f"{recording.duration_s:.2f}"
    rows = [
        (
            f"{event.onset_s:.2f}",
            f"{event.duration_s:.2f}",
            _code(event),
            "n/a" if event.confidence is None else f"{event.confidence:.2f}",
            ",".join(map(_channel, channels_of(event))) or "n/a",
        )
        for event in _joined(list(filter(is_seizure, events)))
    ] or [("0.00", length, "bckg", "n/a", "n/a")]
    return "".join(
        "\t".join(row) + "\n" for row in [_COLUMNS, *((*row, start, length) for row in rows)]
    ).encode()


def _code(event: Event) -> str:
    """Return the event's type or, where SzCORE lacks that, the nearest broader one."""
    parts = event.type.replace("sz_uon", "sz_uo").replace("tonicclonic", "tonicClonic").split("_")
    broader = ("_".join(parts[:count]) for count in range(len(parts), 1, -1))
    return next(filter(_CODES.fullmatch, broader), "sz_gen" if is_generalised(event) else "sz")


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
