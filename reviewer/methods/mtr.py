"""A spike's phase-space trajectory and its major trajectory radius (Chan et al., section II.B)."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

BEFORE_S, AFTER_S = 0.1, 0.2
ANGLES = 24
LARGEST_RADIUS = 1.5
"""No radius exceeds the corner of the unit square, plus a little for the interpolation's overshoot."""

_DELAY_S = 0.02
_FINER = 10
_LEVEL_S = 0.05


def offsets(rate_hz: float) -> NDArray[np.int64]:
    """Return the numbers of a waveform's samples, counted from its peak."""
    return np.arange(-round(BEFORE_S * rate_hz), round(AFTER_S * rate_hz) + 1)


def levelled(waveforms: NDArray[np.float32], rate_hz: float) -> NDArray[np.float32]:
    """Return (spikes, samples) waveforms, each less the median of its first 50 ms.

    Otherwise a slow wave beneath a spike would be its shape.
    """
    level = np.median(waveforms[:, : round(_LEVEL_S * rate_hz)], axis=1, keepdims=True)
    return np.asarray(waveforms - level, np.float32)


def trajectories(
    waveforms: NDArray[np.float32], rate_hz: float
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return x(t) and x(t + 20 ms) at unit peak and ten times the rate (Chan et al., eq. 1).

    ``waveforms`` is (spikes, samples). Both results are (spikes, points).
    """
    peaks = np.abs(waveforms).max(axis=1, keepdims=True)
    fine = (waveforms / np.where(peaks > 0, peaks, 1)).astype(np.float32) @ _interpolation(waveforms.shape[1])
    delay = round(_DELAY_S * rate_hz * _FINER)
    return fine[:, :-delay], fine[:, delay:]


def curves(waveforms: NDArray[np.float32], rate_hz: float) -> NDArray[np.float32]:
    """Return each trajectory's largest radius around 0°, 15° and so on, or 0 where it never goes.

    ``waveforms`` is (spikes, samples). Returns (spikes, 24). Sectors are centred on those angles. A spike runs
    along the axes, and would flicker across a border there.
    """
    radii = np.zeros((len(waveforms), ANGLES), np.float32)
    x, y = trajectories(waveforms, rate_hz)
    _largest_radii(np.ascontiguousarray(x), np.ascontiguousarray(y), radii)
    return radii


def blurred(radii: NDArray[np.float32]) -> NDArray[np.float32]:
    """Smooth (curves, 24) radii around the circle for comparing: a little noise can tip a loop into the next sector."""
    weights = np.r_[1, 4, 6, 4, 1, np.zeros(ANGLES - 5)] / 16
    return radii @ np.array([np.roll(weights, angle - 2) for angle in range(ANGLES)], np.float32)


@lru_cache(maxsize=4)
def _interpolation(samples: int) -> NDArray[np.float32]:
    """Return the (samples, points) matrix of a cubic spline.

    A spline is linear in its samples, so one matrix serves every spike.
    """
    unit = np.eye(samples)
    bends = np.diff(unit, 2, axis=0)
    # The slope is continuous at every inner sample. So is the third derivative next to each end ("not a knot").
    equations = np.vstack([bends + 6 * unit[1:-1], bends[[0, -1]]])
    curvatures = np.linalg.solve(equations, np.vstack([6 * bends, np.zeros((2, samples))]))
    fine = np.arange((samples - 1) * _FINER + 1) / _FINER
    nearness = np.maximum(1 - np.abs(fine - np.arange(samples)[:, None]), 0)
    weights = nearness + curvatures.T @ (nearness**3 - nearness) / 6
    # The far weights would be denormal numbers, which are very slow to multiply.
    return np.ascontiguousarray(np.where(np.abs(weights) > 1e-9, weights, 0), np.float32)


@kernel
def _largest_radii(x: NDArray[np.float32], y: NDArray[np.float32], radii: NDArray[np.float32]) -> None:
    for spike in range(len(x)):
        for point in range(x.shape[1]):
            a, b = x[spike, point], y[spike, point]
            sector = int(math.atan2(b, a) * ANGLES / (2 * math.pi) + ANGLES + 0.5) % ANGLES
            radii[spike, sector] = max(radii[spike, sector], math.sqrt(a * a + b * b))
