"""One seizure to localise, and a method's answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.methods.first_change import AFTER_S, BEFORE_S
from reviewer.recording import Channel, Kind, Recording
from reviewer.spans import Span, between

_UNKNOWN_DURATION_S = 30.0
SHIFTS_S = (-2.0, 2.0)
"""How far another reader might put the mark. A map must survive this."""

_LEAST_BASELINE_S, _SHORT_BASELINE_S, _MOST_BASELINE_S = 0.5, 20.0, 600.0


@dataclass(frozen=True)
class Case:
    """One seizure to localise, with its channels and baseline. ``seizure`` lasts 0 s if only its onset is known."""

    recording: Recording
    channels: Sequence[Channel]
    seizure: Span
    baseline: Span
    others: tuple[Span, ...] = ()
    """The other seizures that are near enough to matter."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(self.channels))

    @property
    def ictal(self) -> Span:
        """The seizure's span within the recording, taken as 30 s if its length is unknown."""
        onset_s = self.seizure.onset_s
        end_s = onset_s + (self.seizure.duration_s or _UNKNOWN_DURATION_S)
        return between(onset_s, min(end_s, self.recording.duration_s))

    def searched(self, shift_s: float = 0.0) -> Span:
        """Return where the start is sought, for a mark that is so many seconds later."""
        onset_s, run = self.seizure.onset_s, run_at(self.recording, self.seizure.onset_s)
        after_baseline_s = self.baseline.end_s if self.baseline.onset_s < onset_s else 0.0
        first_s = min(max(onset_s + shift_s - BEFORE_S, run.onset_s, after_baseline_s), onset_s)
        return between(first_s, min(onset_s + shift_s + AFTER_S, self.ictal.end_s, run.end_s))

    def is_early(self, times_s: NDArray[np.float64], start_s: float, scored_s: float) -> NDArray[np.bool_]:
        """Flag the times from the mark or a method's own start, whichever is first, to the end of what it scores."""
        onset_s = self.seizure.onset_s
        return (times_s >= min(onset_s, start_s)) & (times_s <= max(onset_s, start_s) + scored_s)

    def check(self) -> list[str]:
        """Refuse what no comparison with the baseline can answer, and return warnings about the rest."""
        name, baseline = self.recording.name, self.baseline
        check_channels(self.recording, self.channels)
        run = run_at(self.recording, self.seizure.onset_s)
        where = f"the baseline from {baseline.onset_s:.1f} s to {baseline.end_s:.1f} s"
        if baseline.overlaps(self.ictal):
            raise ReviewerError(f"{name}: {where} overlaps the seizure. Move it to before the onset.")
        recorded_s = sum(part.duration_s for part in recorded(self.recording, baseline))
        if not _LEAST_BASELINE_S <= recorded_s <= _MOST_BASELINE_S:
            raise ReviewerError(
                f"{name}: {where} holds {recorded_s:.1f} s of signal, but must hold from "
                f"{_LEAST_BASELINE_S:g} to {_MOST_BASELINE_S:g} s."
            )
        warnings = []
        if recorded_s < _SHORT_BASELINE_S:
            warnings.append(
                f"The baseline is short ({wording.duration(recorded_s)}), so the map may mislead. "
                f"Use {_SHORT_BASELINE_S:g} s or more if there is that much."
            )
        if any(other.overlaps(baseline) for other in self.others):
            warnings.append("The baseline lies on another seizure, so the map may mislead. Move it.")
        if baseline.onset_s > self.seizure.onset_s:
            warnings.append("The baseline comes after the seizure, whose aftermath may distort the map.")
        if self.ictal.end_s > run.end_s + 1e-3:
            after = wording.duration(run.end_s - self.seizure.onset_s)
            warnings.append(
                f"The recording has a gap {after} after the onset, which hides part of the spread."
            )
        return warnings

    def names(self, chosen: NDArray[np.bool_]) -> str:
        """List the chosen channels' names in words."""
        return wording.listing([self.channels[row].name for row in np.flatnonzero(chosen).tolist()])

    def masking(self, values: NDArray[np.floating], early: NDArray[np.floating]) -> list[str]:
        """Return warnings about channels with no value, or with holes in the ``early`` (windows, channels).

        It raises if no channel has a value.
        """
        absent = np.isnan(values)
        if absent.all():
            raise ReviewerError(
                f"{self.recording.name}: no channel has enough usable signal in both the baseline and the "
                "seizure. They are flat, clipped or too short."
            )
        notes = (
            (absent, "Not ranked, being flat, clipped or disconnected in the baseline or the seizure"),
            (
                np.isnan(early).any(axis=0) & ~absent,
                "Partly masked near the onset, so perhaps ranked too low",
            ),
        )
        return [f"{text}: {self.names(chosen)}." for chosen, text in notes if chosen.any()]


def are_on_scalp(channels: Sequence[Channel]) -> bool:
    """Tell whether all channels are on the scalp, where no onset method is trusted."""
    return all(channel.kind is Kind.SCALP for channel in channels)


def check_channels(recording: Recording, channels: Sequence[Channel]) -> None:
    if len(channels) < 2:
        raise ReviewerError(f"{recording.name}: a map needs at least 2 channels, but has {len(channels)}.")


def run_at(recording: Recording, time_s: float) -> Span:
    """Return the run that holds this time, or raise if nothing was recorded then."""
    for run in recording.runs:
        if run.onset_s <= time_s < run.end_s:
            return run
    raise ReviewerError(f"{recording.name}: nothing was recorded at {time_s:.1f} s.")


def recorded(recording: Recording, span: Span) -> list[Span]:
    """Return the parts of a span that lie between the gaps."""
    parts = (between(max(run.onset_s, span.onset_s), min(run.end_s, span.end_s)) for run in recording.runs)
    return [part for part in parts if part.duration_s > 0]
