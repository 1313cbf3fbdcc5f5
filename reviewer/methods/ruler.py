"""Measures a stretch of one trace, for the ruler on the traces."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Measurement:
    """The length, amplitude and frequency of a stretch of one trace."""

    duration_s: float
    peak_to_peak: float
    frequency_hz: float
    """The strongest of the frequencies that complete a cycle in the stretch."""


def measure(samples: NDArray[np.float32], rate_hz: float) -> Measurement | None:
    """Measure (samples,) of one trace. Returns None for fewer than four samples, or across a gap."""
    if len(samples) < 4 or not np.isfinite(samples).all():
        return None
    length = max(1 << 15, len(samples))
    frequencies_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    sizes = np.abs(np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), length))
    sizes[frequencies_hz < 0.99 * rate_hz / len(samples)] = -1
    return Measurement(len(samples) / rate_hz, float(np.ptp(samples)), float(frequencies_hz[sizes.argmax()]))
