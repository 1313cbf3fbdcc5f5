"""The Epileptogenicity Index (Bartolomei, Chauvel and Wendling 2008)."""

import numpy as np
from numpy.typing import NDArray

SLOW_HZ = (3.5, 12.4)
FAST_HZ = (12.4, 97.0)
WINDOW_S, STEP_S = 1.0, 0.25
TAU_S = 1.0


def ratio_and_fast_energy(window: NDArray[np.float32], rate_hz: float) -> NDArray[np.float32]:
    """Return (2, channels): beta and gamma energy over theta and alpha energy, and the former by itself."""
    centred = window - window.mean(axis=1, keepdims=True, dtype=np.float64)
    energy = np.abs(np.fft.rfft(centred * np.hamming(window.shape[1]))) ** 2
    hz = np.fft.rfftfreq(window.shape[1], 1 / rate_hz)
    fast, slow = (energy[:, (hz >= low) & (hz < high)].sum(axis=1) for low, high in (FAST_HZ, SLOW_HZ))
    return np.array([fast / np.where(slow > 0, slow, np.nan), fast], np.float32)


def page_hinkley(
    ratio: NDArray[np.floating], history: NDArray[np.floating], *, bias: float, threshold: float
) -> int | None:
    """Return the window at which one channel's ratio begins its first significant rise, if it has one.

    The ratio's excess over its running mean, less ``bias``, is summed. When the sum is ``threshold`` above
    its minimum, the rise began just after that minimum. The mean starts from ``history``. NaN is skipped.
    """
    rows, history = np.flatnonzero(np.isfinite(ratio)), history[np.isfinite(history)]
    values = ratio[rows].astype(np.float64)
    mean = (history.sum() + np.cumsum(values)) / (len(history) + np.arange(1, len(values) + 1))
    total = np.r_[0, np.cumsum(values - mean - bias)]
    alarms = np.flatnonzero(total - np.minimum.accumulate(total) > threshold)
    return int(rows[total[: alarms[0]].argmin()]) if len(alarms) else None


def index(
    ratios: NDArray[np.floating], times_s: NDArray[np.float64], rises_s: NDArray[np.float64], *, span_s: float
) -> NDArray[np.float64]:
    """Return each channel's mean ratio over ``span_s`` from its rise, divided by τ plus its delay after the first.

    ``ratios`` is (windows, channels). ``rises_s`` is NaN for a channel with no rise, whose index is 0, and at
    least one has a rise. Returns (channels,), the largest being 1.
    """
    values = np.zeros(len(rises_s))
    for channel in np.flatnonzero(np.isfinite(rises_s)):
        after = (times_s >= rises_s[channel]) & (times_s <= rises_s[channel] + span_s)
        values[channel] = np.nanmean(ratios[after, channel]) / (rises_s[channel] - np.nanmin(rises_s) + TAU_S)
    return np.asarray(values / values.max())
