"""The shapes that events are made of."""

import numpy as np
import scipy
from numpy.typing import NDArray

Samples = NDArray[np.float32]
Curve = NDArray[np.float64]


def bump(time_s: Curve, *, rise_s: float, fall_s: float, rate_hz: int) -> Curve:
    """Return a peak of 1 at time 0 with Gaussian flanks, blunted as an anti-aliasing filter would blunt it."""
    width_s = np.where(time_s < 0, np.hypot(rise_s, 0.6 / rate_hz), np.hypot(fall_s, 0.6 / rate_hz))
    return np.exp(-0.5 * (time_s / width_s) ** 2)


def spike(time_s: Curve, *, width: float, rate_hz: int) -> Curve:
    """Return a pointed, surface-negative peak of about 1 that rises faster than it falls, and then overshoots.

    At a ``width`` of 1 it lasts some 60 ms.
    """
    return (
        -0.4 * bump(time_s, rise_s=0.004 * width, fall_s=0.005 * width, rate_hz=rate_hz)
        - 0.65 * bump(time_s, rise_s=0.010 * width, fall_s=0.015 * width, rate_hz=rate_hz)
        + 0.3 * bump(time_s - 0.04 * width, rise_s=0.018 * width, fall_s=0.024 * width, rate_hz=rate_hz)
    )


def ramp(progress: Curve) -> Curve:
    """Return a smooth step: 0 up to a progress of 0, 1 from a progress of 1, and no corners between."""
    clipped = np.clip(progress, 0, 1)
    return clipped * clipped * (3 - 2 * clipped)


def band_noise(
    random: np.random.Generator, shape: tuple[int, ...], *, low_hz: float, high_hz: float, rate_hz: float
) -> Curve:
    """Return noise of unit rms in a band with soft edges. If its length is a power of two, it loops."""
    length = scipy.fft.next_fast_len(shape[-1], real=True)
    hz = np.fft.rfftfreq(length, 1 / rate_hz)
    response = (hz / low_hz) ** 2 / np.sqrt((1 + (hz / low_hz) ** 4) * (1 + (hz / high_hz) ** 12))
    white = random.standard_normal((*shape[:-1], length))
    noise = np.fft.irfft(np.fft.rfft(white) * response, length)[..., : shape[-1]]
    return noise / float(noise.std())
