"""Power in time and frequency, from MNE's Morlet wavelets, and its ratio to a baseline."""

import math

import numpy as np
import scipy
from numpy.typing import NDArray

from reviewer.methods.masked import known_mean, known_median

LOWEST_HZ, HIGHEST_HZ = 2.0, 250.0

_HIGHEST_SHARE = 0.45
"""The highest frequency as a share of the rate. Above it lie the amplifier's and the resampler's filters."""
_PER_OCTAVE = 8
_FEWEST_CYCLES, _MOST_CYCLES = 4.0, 12.0
_LEAST_COLUMNS_HZ = 100
_REACH_SD = 4.0
_LEAST_BASELINE_SD = 10.0
"""A baseline of fewer of a wavelet's SDs may be low by chance, which would look like a rhythm at that frequency."""
_SAMPLES_A_CYCLE = 4


def frequencies(rate_hz: float) -> NDArray[np.float64]:
    """Return frequencies at even steps of their logarithm, from 2 Hz to 250 Hz or what the rate allows."""
    top_hz = min(HIGHEST_HZ, _HIGHEST_SHARE * rate_hz)
    return np.geomspace(LOWEST_HZ, top_hz, round(_PER_OCTAVE * math.log2(top_hz / LOWEST_HZ)) + 1)


def column_samples(rate_hz: float) -> int:
    """Return how many samples lie between two columns of ``power``. It is a power of two."""
    return 1 << max(math.floor(math.log2(rate_hz / _LEAST_COLUMNS_HZ)), 0)


def power(trace: NDArray[np.float32], rate_hz: float) -> NDArray[np.float32]:
    """Return one trace's power as (columns, frequencies), in a unit that differs between frequencies.

    Column n is centred on sample ``n * column_samples(rate_hz)``. A value is NaN if its wavelet reaches a NaN
    sample or an end, since an edge has power at every frequency.
    """
    from mne.time_frequency import tfr_array_morlet  # Importing it takes a second.

    hz, step = frequencies(rate_hz), column_samples(rate_hz)
    cycles, sd_samples = _cycles(hz), _sd_s(hz) * rate_hz
    known = np.isfinite(trace)
    # MNE refuses a signal that is shorter than its longest wavelet, which spans 10 SD.
    padded = np.pad(np.where(known, trace, 0), (0, max(math.ceil(11 * sd_samples[0]) - len(trace), 0)))
    values = np.empty((math.ceil(len(trace) / step), len(hz)), np.float32)
    # Slow wavelets are applied to a thinned trace, which is several times quicker.
    thinnings = np.clip(2 ** np.floor(np.log2(rate_hz / hz / _SAMPLES_A_CYCLE)), 1, step).astype(int)
    for thinning in np.unique(thinnings).tolist():
        own, thinned = thinnings == thinning, scipy.signal.resample_poly(padded, 1, thinning)
        values[:, own] = tfr_array_morlet(
            thinned[None, None],
            rate_hz / thinning,
            hz[own],
            cycles[own],
            decim=step // thinning,
            output="power",
        )[0, 0].T[: len(values)]
    room = np.asarray(scipy.ndimage.distance_transform_cdt(np.pad(known, 1)))[1:-1:step]
    values[room[:, None] <= _REACH_SD * sd_samples] = np.nan
    return values


def usual_power(baseline: NDArray[np.float32], rate_hz: float) -> NDArray[np.float64]:
    """Return a trace's usual power at each frequency, or NaN where too little of it is known.

    It is the median of each second's mean, so that a few spikes in the baseline do not hide a later rise.
    """
    values = power(baseline, rate_hz)
    seconds = np.array_split(values, max(round(len(baseline) / rate_hz), 1))
    usual = known_median(np.array([known_mean(second) for second in seconds]))
    known_s = np.isfinite(values).sum(axis=0) * column_samples(rate_hz) / rate_hz
    return np.where(
        (usual > 0) & (known_s >= _LEAST_BASELINE_SD * _sd_s(frequencies(rate_hz))), usual, np.nan
    )


def decibels(ratios: NDArray[np.float32], centres: NDArray[np.float64], width: float) -> NDArray[np.float32]:
    """Return the mean of (columns, frequencies) ratios around each centre, in dB, as (centres, frequencies).

    ``centres`` and ``width`` are in columns. A mean is NaN if it takes in a NaN or lies beyond the ends.
    """
    count = max(round(width), 1)
    starts = centres - (count - 1) / 2
    inside = (starts >= 0) & (starts + count <= len(ratios))
    firsts, shares = starts[inside].astype(int), (starts[inside] % 1).astype(np.float32)[:, None]
    lasts = np.ceil(starts[inside]).astype(int) + count - 1
    # The two outer columns count in part, so that a short page is smooth and true to a fraction of a column.
    total = (1 - shares) * ratios[firsts] + shares * ratios[lasts]
    for n in range(1, count):
        total += ratios[firsts + n]
    means = np.full((len(centres), ratios.shape[1]), np.nan, np.float32)
    means[inside] = total / count
    return np.asarray(10 * np.log10(np.maximum(means, 1e-12)), np.float32)


def _cycles(hz: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return each wavelet's cycles. Slow ones have few, so that an onset spreads little into the time before it."""
    return np.asarray(np.interp(np.log(hz), np.log([LOWEST_HZ, HIGHEST_HZ]), [_FEWEST_CYCLES, _MOST_CYCLES]))


def _sd_s(hz: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the SD of each wavelet's envelope, in seconds."""
    return _cycles(hz) / (2 * np.pi * hz)
