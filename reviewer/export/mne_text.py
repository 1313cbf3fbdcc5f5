"""Events as MNE's ``.txt`` annotations. Its FIF rounds late times, and its CSV loses the recording's start."""

import re
from collections.abc import Sequence

from reviewer.export.event_status import line_of
from reviewer.export.table import seconds
from reviewer.importing.event_line import escaped
from reviewer.recording import Recording
from reviewer.review import Event

# MNE splits at every comma, cuts a line at #, and fails on anything but ASCII.
_UNREADABLE = re.compile(r"[,#]|[^ -~]")


def render(events: Sequence[Event], recording: Recording) -> bytes:
    lines = ["# MNE-Annotations"]
    # Without orig_time MNE counts from the first sample, which is safer where it may have cut the start's fraction.
    if recording.start and not recording.start.microsecond:
        lines.append(f"# orig_time : {recording.start:%Y-%m-%d %H:%M:%S.%f}")
    lines.append("# onset, duration, description")
    lines += [
        f"{seconds(event.onset_s)},{seconds(event.duration_s)},{escaped(line_of(event), _UNREADABLE)}"
        for event in sorted(events, key=lambda event: event.onset_s)
    ]
    return "".join(f"{line}\n" for line in lines).encode()
