"""What a table's rows are read against: the recording's files, clock, sampling rate and channels."""

from dataclasses import dataclass
from pathlib import Path

from reviewer.importing.time_axis import TimeAxis
from reviewer.recording import Recording
from reviewer.recording.source import Source
from reviewer.recording.units import microvolts_per


@dataclass(frozen=True)
class Part:
    """A file of a study, or the whole of it."""

    path: Path | None
    time_axis: TimeAxis
    onset_s: float = 0.0
    """Where it begins in the study."""
    rate_hz: float | None = None
    """None unless a sample's number tells its time: there is one rate, and no pause."""


@dataclass(frozen=True)
class Target:
    whole: Part
    files: tuple[Part, ...] = ()
    """Empty where there is no recording."""
    channels: tuple[str, ...] = ()
    is_one_of_many: bool = False
    """Whether a list's other recordings are read too. One that has no row then has no events."""
    takes_near_names: bool = False
    """Whether the user has agreed that a list's near misses, such as PNO6-1 for PN06-1, name these files."""


def target_of(recording: Recording) -> Target:
    files = tuple(_part(source, onset_s) for source, onset_s in recording.placed_files)
    rates = {part.rate_hz for part in files}
    rate_hz = rates.pop() if len(rates) == 1 and not recording.gaps else None
    time_axis = TimeAxis(recording.start and recording.start.replace(tzinfo=None), recording.duration_s)
    whole = Part(recording.path and recording.path.absolute(), time_axis, 0.0, rate_hz)
    return Target(whole, files, tuple(channel.name for channel in recording.channels))


def _part(source: Source, onset_s: float) -> Part:
    voltages = [signal for signal in source.signals if microvolts_per(signal.unit)]
    rates = {signal.rate_hz for signal in voltages or source.signals}
    return Part(
        source.path and source.path.absolute(),
        TimeAxis(source.start and source.start.replace(tzinfo=None), source.runs[-1].end_s),
        onset_s,
        rates.pop() if len(rates) == len(source.runs) == 1 else None,
    )
