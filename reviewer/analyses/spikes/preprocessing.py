"""The signal that spikes are measured on: alike for the whole study and for a moment read again later."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.methods import filters
from reviewer.recording import Channel, Recording
from reviewer.signals import reading
from reviewer.signals.derivations import Derivation

HIGH_PASS_HZ = 1.0
NOTCHES_HZ = (50.0, 60.0, 100.0)
"""The notches cover both mains frequencies, since a guess could change with the channels and move every peak."""

_SLOWEST_HZ = 99.0
_LEAD_IN_S = 3.0
_HUM_SAMPLE_S = 8


def require_channels(recording: Recording, channels: Sequence[Channel]) -> None:
    """Raise unless there are channels, and all are sampled fast enough for spikes."""
    if not channels:
        raise ReviewerError(f"{recording.name}: there is no good EEG channel to look for spikes in.")
    if slow := [f"{c.name} ({c.rate_hz:g} Hz)" for c in channels if c.rate_hz < _SLOWEST_HZ]:
        raise ReviewerError(
            f"{recording.name}: spikes need 100 samples a second or more, unlike {wording.listing(slow)}."
        )


def remove_stray_hum(samples: NDArray[np.float32], rate_hz: int) -> None:
    """Notch (channels, samples) in place at the hum's own frequency, if the usual notches miss it."""
    hum_hz = filters.mains_frequency(samples[:, -_HUM_SAMPLE_S * rate_hz :], rate_hz, share=0)
    if hum_hz and hum_hz not in filters.MAINS_HZ:
        filters.DisplayFilters(0, 0, hum_hz).apply(samples, rate_hz)


def moment(
    recording: Recording,
    channels: Sequence[Channel],
    time_s: float,
    *,
    before_s: float,
    after_s: float,
    rate_hz: int,
    derivations: Sequence[Derivation] | None = None,
) -> tuple[NDArray[np.float32], int]:
    """Return the (traces, samples) in µV around a time, cut short at a gap, and which sample is at that time.

    The traces are the ``derivations``, or else the channels. One that is flat, clipped or missing there is NaN.
    """
    run = next((run for run in recording.runs if run.onset_s <= time_s < run.end_s), None)
    if run is None:
        raise ReviewerError(f"{recording.name}: nothing was recorded at {time_s:g} s.")
    recorded = int(run.duration_s * rate_hz + 1e-6)
    centre = min(round((time_s - run.onset_s) * rate_hz), recorded - 1)
    first = max(centre - round(before_s * rate_hz), 0)
    outputs = range(
        max(first - round(_LEAD_IN_S * rate_hz), 0), min(centre + round(after_s * rate_hz) + 1, recorded)
    )
    lead_in = first - outputs.start
    samples = reading.read_moment(
        recording, channels, run, outputs, rate_hz, lead_in=lead_in, derivations=derivations
    )
    filters.keep_band(samples, rate_hz, HIGH_PASS_HZ, notches_hz=NOTCHES_HZ)
    samples[~np.isfinite(samples).all(axis=1)] = np.nan
    remove_stray_hum(samples, rate_hz)
    return samples[:, lead_in:], centre - first
