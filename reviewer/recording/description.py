"""A description in words of a recording's start, length, channels and gaps."""

from reviewer import wording
from reviewer.recording.recording import Recording


def in_lines(recording: Recording) -> list[str]:
    """Return the lines of text that describe a recording."""
    return [
        f"Start: {recording.start or 'no date'}",
        f"Duration: {wording.duration(recording.duration_s)} ({recording.duration_s:.3f} s)",
        f"Channels: {len(recording.channels)}",
        *(
            f"  {c.name:<16} {c.kind:<12} {c.rate_hz:>9g} Hz  {c.unit:<6} {c.label}"
            + (" (bad)" if c.bad else "")
            for c in recording.channels
        ),
        f"Gaps: {len(recording.gaps)}",
        *(f"  {gap.onset_s:.3f} s to {gap.end_s:.3f} s" for gap in recording.gaps),
    ]
