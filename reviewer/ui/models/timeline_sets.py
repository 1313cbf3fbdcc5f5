"""The timelines that there are, and the set of them that suits each kind of study."""

from collections.abc import Iterable

from reviewer.analyses.seizures import DETECTORS
from reviewer.analyses.table import TIMELINES
from reviewer.recording import Kind, Recording

IMAGE, SLEEP, SEIZURE_RATE = "image", "sleep", "seizure_rate"
TITLES = {
    **{key: one.title or f"{entry.title}: {one.label}" for key, (entry, one) in TIMELINES.items()},
    SEIZURE_RATE: "Seizures an hour",
    SLEEP: "Sleep stages",
    IMAGE: "The map’s measure, channel by time",
}
"""The name of every timeline, by its key."""
SETS = {
    "routine": ("patterns",),
    "long-term": (SEIZURE_RATE, "spectrogram", "spikes", "patterns"),
    "intensive-care": (
        SEIZURE_RATE,
        "patterns",
        "spectrogram",
        "aeeg",
        "suppression",
        "asymmetry",
        "alpha_delta",
    ),
    "implant": (),
}
"""What each kind of study shows under its ticked detectors' timelines, until the reader changes that."""

_LONGEST_ROUTINE_S = 2 * 3600


def kind_of(recording: Recording) -> str:
    """Guess the kind of study. Nothing in a file says that it is from intensive care."""
    if any(channel.kind is Kind.INTRACRANIAL for channel in recording.channels):
        return "implant"
    return "routine" if recording.duration_s <= _LONGEST_ROUTINE_S else "long-term"


def of_detectors(names: Iterable[str]) -> list[str]:
    """Return the timelines on which these detectors have their thresholds."""
    return [key for name in names for key in DETECTORS[name].thresholds]
