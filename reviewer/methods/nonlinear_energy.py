"""Smoothed nonlinear energy, and the baseline that max-energy sorting gives it (Chan et al., section II.B)."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

BLOCK_S = 10
"""The baseline is renewed this often."""
REACH_S = 30
"""The baseline looks this far to either side of its block."""

_BARTLETT_S = 0.04
_BINS_A_SECOND = 20
_PERCENTILES = (0.05, 0.30)
_SIDE_S = 5
_SIDE_SHARE = 0.75
"""Only this share of the sides' level counts, so that chance doesn't raise the baseline of a steady signal."""
_SEARCH_S, _ONE_SPIKE_S = 0.2, 0.1
_AFTERMATH_SHARE = 0.25
"""A peak with less than this of the energy of a spike just before it is that spike's overshoot or slow wave."""
_CACHED_SAMPLES = 2048

_Value = TypeVar("_Value", bound=np.generic)


def smoothed_energy(traces: NDArray[np.float32], rate_hz: float) -> NDArray[np.float32]:
    """Return x[n]² − x[n−1]·x[n+1] under a centred Bartlett window. Both arrays are (..., samples)."""
    window = np.bartlett(2 * round(_BARTLETT_S * rate_hz / 2) + 1)[1:-1]
    return _smoothed_energy(_rows(traces), (window / window.sum()).astype(np.float32)).reshape(traces.shape)


def baseline(
    energy: NDArray[np.float32], usable: NDArray[np.bool_], rate_hz: float, *, side_floor: bool = True
) -> NDArray[np.float64]:
    """Return the mean of the 5th to 30th percentile of the maxima in 0.1 s bins that overlap by half.

    It is taken over the surrounding minute. With ``side_floor`` it is at least 3/4 of that of the 5 s before or after.
    Low percentiles follow the quietest part, so near a suppression the minute alone makes spikes of background.

    ``energy`` is (..., samples); ``usable`` and the result are (..., seconds begun). NaN where there is under
    a second of living signal to go by.
    """
    seconds = usable.shape[-1]
    halves = np.arange(int(energy.shape[-1] / rate_hz * _BINS_A_SECOND))
    if len(halves) > seconds * _BINS_A_SECOND or energy.shape[:-1] != usable.shape[:-1]:
        raise ValueError(f"{usable.shape} seconds do not cover {energy.shape} samples at {rate_hz:g} Hz")
    edges = np.append((halves * rate_hz / _BINS_A_SECOND).astype(np.int64), energy.shape[-1])
    bins = _bin_maxima(_rows(energy), _rows(usable), edges)

    blocks = np.arange(0, seconds, BLOCK_S) - REACH_S
    by_block = _sorted_level(bins, blocks, BLOCK_S + 2 * REACH_S, fewest_s=0.9)
    minute = by_block[:, np.arange(seconds) // BLOCK_S]
    sides = _sorted_level(bins, np.arange(-_SIDE_S, seconds + 1), _SIDE_S, fewest_s=_SIDE_S / 2)
    floor = (_SIDE_SHARE if side_floor else 0.0) * np.fmax(sides[:, :seconds], sides[:, -seconds:])
    return np.where(floor > minute, floor, minute).reshape(usable.shape)


def peaks(energy: NDArray[np.float32], thresholds: NDArray[np.float64], rate_hz: int) -> NDArray[np.int64]:
    """Return the samples that reach their second's threshold and are the largest within 0.1 s on either side.

    So each spike of a run up to 10 Hz counts, the first too, and a higher threshold only takes peaks away.
    A NaN threshold passes nothing.

    ``energy`` is (..., samples) and ``thresholds`` (..., seconds). Returns flat indices into ``energy``.
    """
    reaches = round(_ONE_SPIKE_S * rate_hz), round(_SEARCH_S * rate_hz)
    return _peaks(_rows(energy), _rows(thresholds), rate_hz, *reaches)


def peaks_after_crossings(
    energy: NDArray[np.float32], thresholds: NDArray[np.float64], rate_hz: int
) -> NDArray[np.int64]:
    """Return peaks by the paper's rule: the largest sample in the 0.2 s after each upward crossing.

    The shapes are those of ``peaks``.
    """
    above = energy >= np.repeat(thresholds, rate_hz, axis=-1)[..., : energy.shape[-1]]
    *rows, crossings = np.nonzero(above[..., 1:] & ~above[..., :-1])
    searched = np.minimum(
        crossings[:, None] + 1 + np.arange(round(_SEARCH_S * rate_hz)), energy.shape[-1] - 1
    )
    flat = np.ravel_multi_index((*(row[:, None] for row in rows), searched), energy.shape)
    return np.unique(flat[np.arange(len(flat)), energy.ravel()[flat].argmax(axis=1)])


def _rows(values: NDArray[_Value]) -> NDArray[_Value]:
    return np.ascontiguousarray(values.reshape(-1, values.shape[-1]))


def _sorted_level(
    bins: NDArray[np.float32], onsets_s: NDArray[np.int64], length_s: int, *, fewest_s: float
) -> NDArray[np.float64]:
    """Return each window's level, as (rows, windows). Masked bins are infinite, which sorts them out of the way."""
    windows = _windows(bins, onsets_s * _BINS_A_SECOND, length_s * _BINS_A_SECOND)
    windows.sort()
    return _percentile_means(windows, fewest_s * _BINS_A_SECOND)


@kernel
def _smoothed_energy(traces: NDArray[np.float32], window: NDArray[np.float32]) -> NDArray[np.float32]:
    length, half = traces.shape[1], len(window) // 2
    smoothed, padded = np.zeros(traces.shape, np.float32), np.zeros(length + 2 * half, np.float32)
    for row in range(len(traces)):
        trace, inner = traces[row], padded[half + 1 :]
        for n in range(length - 2):
            inner[n] = trace[n + 1] * trace[n + 1] - trace[n] * trace[n + 2]
        for first in range(0, length, _CACHED_SAMPLES):
            part = smoothed[row, first : first + _CACHED_SAMPLES]
            for tap in range(len(window)):
                weight, shifted = window[tap], padded[first + tap :]
                for n in range(len(part)):
                    part[n] += weight * shifted[n]
    return smoothed


@kernel
def _bin_maxima(
    energy: NDArray[np.float32], usable: NDArray[np.bool_], edges: NDArray[np.int64]
) -> NDArray[np.float32]:
    """Return (rows, bins): the maximum from each edge to the next but one, or infinity if any of that is masked."""
    bins = np.empty((len(energy), max(len(edges) - 2, 0)), np.float32)
    for row in range(len(energy)):
        previous = np.float32(0)
        for half in range(len(edges) - 1):
            highest = np.float32(-np.inf if usable[row, half // _BINS_A_SECOND] else np.inf)
            for n in range(np.uint64(edges[half]), np.uint64(edges[half + 1])):
                highest = max(highest, energy[row, n])
            if half:
                bins[row, half - 1] = max(previous, highest)
            previous = highest
    return bins


@kernel
def _windows(bins: NDArray[np.float32], firsts: NDArray[np.int64], length: int) -> NDArray[np.float32]:
    """Cut the bins into (rows, windows, length), filled up with infinity where a window reaches beyond them."""
    windows = np.full((len(bins), len(firsts), length), np.inf, np.float32)
    for row in range(len(bins)):
        for window in range(len(firsts)):
            part = bins[row, max(firsts[window], 0) : max(firsts[window] + length, 0)]
            for n in range(len(part)):
                windows[row, window, n] = part[n]
    return windows


@kernel
def _percentile_means(ordered: NDArray[np.float32], fewest: float) -> NDArray[np.float64]:
    levels = np.full(ordered.shape[:2], np.nan)
    for row in range(len(ordered)):
        for window in range(ordered.shape[1]):
            count, total = ordered.shape[2], 0.0
            while count and not ordered[row, window, count - 1] < np.inf:
                count -= 1
            first, stop = int(np.rint(_PERCENTILES[0] * count)), int(np.rint(_PERCENTILES[1] * count))
            for rank in range(np.uint64(first), np.uint64(stop)):
                total += ordered[row, window, rank]
            if count >= fewest and total > 0:
                levels[row, window] = total / (stop - first)
    return levels


@kernel
def _peaks(
    energy: NDArray[np.float32], thresholds: NDArray[np.float64], per_second: int, apart: int, aftermath: int
) -> NDArray[np.int64]:
    length = energy.shape[1]
    found, count = np.empty(len(energy) * (length // apart + 1), np.int64), 0
    for row in range(len(energy)):
        for second in range(thresholds.shape[1]):
            first, threshold = second * per_second, thresholds[row, second]
            part, reached = energy[row, first : first + per_second], False
            for n in range(len(part)):  # This loop vectorises, and most seconds need no other.
                reached |= part[n] >= threshold
            for n in range(len(part) if reached else 0):
                if part[n] >= threshold and _is_peak(energy[row], first + n, apart, aftermath):
                    found[count] = row * length + first + n
                    count += 1
    return found[:count]


@kernel
def _is_peak(energy: NDArray[np.float32], n: int, apart: int, aftermath: int) -> bool:
    """Return whether sample ``n`` is the largest nearby, and no larger spike's aftermath. The first of equals wins."""
    for step in range(1, apart + 1):
        if n >= step and energy[n - step] >= energy[n]:
            return False
        if n + step < len(energy) and energy[n + step] > energy[n]:
            return False
    return bool(energy[n] >= _AFTERMATH_SHARE * energy[max(n - aftermath, 0) : n + 1].max())
