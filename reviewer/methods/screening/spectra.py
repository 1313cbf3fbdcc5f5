"""A spectrum for each second, in bands that widen with frequency as a rhythm's jitter does."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.sharing import in_parts

RATE_HZ = 256
HIGH_PASS_HZ = 0.5

BANDS_HZ: NDArray[np.float64] = 4.5 * 1.06 ** np.arange(56) - 3
"""The bands' centres run from 1.5 to 108 Hz, in steps of 0.4 Hz at 3 Hz and 0.8 Hz at 10 Hz."""

_FINE_BINS, _POOLED_BINS, _POOL = 48, 45, 4
_BINS_HZ = np.r_[np.arange(_FINE_BINS), _FINE_BINS + _POOL * np.arange(_POOLED_BINS) + (_POOL - 1) / 2] / 2
"""Bins are half a hertz wide up to 24 Hz. Above that the bands are wide, and four bins are pooled."""
_MAINS_HZ, _MAINS_REACH_HZ = (50, 60, 100), 2
_FAITHFUL_SHARE = 0.72  # Of the Nyquist frequency. Beyond it, anti-aliasing filters shape the spectrum.
_BRISK_HZ = (4.0, 30.0)
_TAPER = np.hanning(2 * RATE_HZ).astype(np.float32)
_TINY_BITS = int(np.finfo(np.float32).tiny.view(np.int32))
_ROOT_HALF_BITS = int(np.float32(0.5**0.5).view(np.int32))
_WINDOWS_AT_ONCE = 600
"""This many windows stay in the processor's cache."""


class Spectra(NamedTuple):
    """The derivations' spectra in dB, from windows of 2 s centred on each second."""

    level: NDArray[np.float32]
    """The power in each band, as (rows, seconds, bands)."""
    prominence: NDArray[np.float32]
    """Each band's level over the spectrum on either side. A smooth spectrum has none, whatever its height and slope."""
    brisk: NDArray[np.float32]
    """The power from 4 to 30 Hz, as (rows, seconds)."""


def band_levels(samples: NDArray[np.float32], ends: NDArray[np.int64], bandwidth_hz: float) -> Spectra:
    """Return the spectra of the derivations between the channels in ``ends``, in the bands ``bandwidth_hz`` allows.

    There are fewer channels than derivations, so the channels are transformed, and their spectra subtracted.
    """
    if samples.shape[1] < 2 * RATE_HZ:
        raise ValueError(f"{samples.shape[1]} samples are fewer than a window's {2 * RATE_HZ}")
    from scipy import fft  # It is slow to import, and the first page doesn't need it.

    channels, own_ends = np.unique(ends, return_inverse=True)
    samples, banks = np.ascontiguousarray(samples, np.float32), _banks(bandwidth_hz)
    seconds, peak = -(-samples.shape[1] // RATE_HZ), peak_of(samples, channels)
    level, prominence = (np.empty((len(ends), seconds, banks.shape[1] // 3), np.float32) for _ in range(2))
    brisk = np.empty((len(ends), seconds), np.float32)

    def transform(part: slice) -> None:
        # Scaling keeps the squares within float32 at any gain.
        windows = _windows(samples, channels, part.start, part.stop - part.start, _TAPER / peak)
        powers = _powers(fft.rfft(windows), own_ends.reshape(-1, 2)) @ banks
        _take_logarithms(powers.reshape(-1))
        logs = powers.reshape(len(ends), -1, banks.shape[1])
        _in_decibels(logs, part.start, np.float32(20 * math.log10(peak)), level, prominence, brisk)

    in_parts(seconds, max(_WINDOWS_AT_ONCE // len(channels), 1), transform)
    return Spectra(level, prominence, brisk)


@kernel
def peak_of(samples: NDArray[np.float32], channels: NDArray[np.int64]) -> float:
    """Return the largest magnitude in these channels, and never 0. Only a maximum of integers vectorises."""
    bits = np.int32(_TINY_BITS)
    for channel in channels:
        for n in range(samples.shape[1]):
            bits = max(bits, np.float32(abs(samples[channel, n])).view(np.int32))
    return float(np.int32(bits).view(np.float32))


@kernel
def _windows(
    samples: NDArray[np.float32],
    channels: NDArray[np.int64],
    first: int,
    count: int,
    taper: NDArray[np.float32],
) -> NDArray[np.float32]:
    """Cut tapered windows, as (channels, seconds, samples). Each channel is mirrored beyond its ends."""
    last = samples.shape[1] - 1
    windows = np.empty((len(channels), count, len(taper)), np.float32)
    for row in range(len(channels)):
        trace = samples[channels[row]]
        for second in range(count):
            start = (first + second) * RATE_HZ - RATE_HZ // 2
            if start >= 0 and start + len(taper) <= last:
                part = trace[start:]
                for n in range(len(taper)):
                    windows[row, second, n] = part[n] * taper[n]
            else:
                for n in range(len(taper)):
                    windows[row, second, n] = trace[last - abs(last - abs(start + n))] * taper[n]
    return windows


@kernel
def _powers(spectra: NDArray[np.complex64], ends: NDArray[np.int64]) -> NDArray[np.float32]:
    """Return the derivations' power, as (rows × seconds, bins). A channel that is at both ends is taken alone."""
    seconds = spectra.shape[1]
    powers = np.empty((len(ends) * seconds, _FINE_BINS + _POOLED_BINS), np.float32)
    squares = np.empty(2 * (_FINE_BINS + _POOL * _POOLED_BINS), np.float32)
    parts = spectra.view(np.float32)
    for row in range(len(ends)):
        share = np.float32(ends[row, 0] != ends[row, 1])
        for second in range(seconds):
            one, other = parts[ends[row, 0], second], parts[ends[row, 1], second]
            for n in range(len(squares)):
                difference = one[n] - share * other[n]
                squares[n] = difference * difference
            window = row * seconds + second
            for n in range(_FINE_BINS):
                powers[window, n] = squares[2 * n] + squares[2 * n + 1]
            for n in range(_POOLED_BINS):
                total = np.float32(0)
                for part in range(2 * _POOL):
                    total += squares[2 * (_FINE_BINS + _POOL * n) + part]
                powers[window, _FINE_BINS + n] = total / np.float32(_POOL)
    return powers


@kernel
def _take_logarithms(powers: NDArray[np.float32]) -> None:
    """Take natural logarithms in place, to 2e-6, from the exponent's bits and a series.

    It is four times numpy's speed.
    """
    one, shift = np.float32(1), np.int32(23)
    for n in range(len(powers)):
        bits = np.float32(powers[n] + np.float32(1e-16)).view(np.int32)
        exponent = np.int32(np.int32(bits - np.int32(_ROOT_HALF_BITS)) >> shift)
        rest = np.int32(bits - np.int32(exponent << shift)).view(np.float32)
        z = (rest - one) / (rest + one)
        series = z * (np.float32(2) + z * z * (np.float32(2 / 3) + z * z * np.float32(2 / 5)))
        powers[n] = np.float32(math.log(2)) * np.float32(exponent) + series


@kernel
def _in_decibels(
    logs: NDArray[np.float32],
    first: int,
    gain_db: np.float32,
    level: NDArray[np.float32],
    prominence: NDArray[np.float32],
    brisk: NDArray[np.float32],
) -> None:
    """Fill the seconds from ``first`` on, from natural logarithms in the order of ``_banks``."""
    bands, db, half = level.shape[2], np.float32(10 / math.log(10)), np.float32(0.5)
    for row in range(len(logs)):
        for second in range(logs.shape[1]):
            own, now = logs[row, second], np.uint64(first + second)
            below, above = own[bands:], own[2 * bands :]
            for band in range(bands):
                level[row, now, band] = db * own[band] + gain_db
                prominence[row, now, band] = db * (own[band] - half * (below[band] + above[band]))
            brisk[row, now] = db * own[-1] + gain_db


@lru_cache(maxsize=8)
def _banks(bandwidth_hz: float) -> NDArray[np.float32]:
    """Return weights, (bins, 3 × bands + 1): triangles for the bands and their two flanks, then the brisk power.

    The upper flank lies between a rhythm and its second harmonic, so that a sharp rhythm is prominent too.
    Hum comes and goes with an electrode's contact, so the mains frequencies have no weight.
    """
    top_hz = np.clip(_FAITHFUL_SHARE * bandwidth_hz, BANDS_HZ[0], _BINS_HZ[-1])
    hz, bins_hz = BANDS_HZ[top_hz >= BANDS_HZ], _BINS_HZ[:, None]
    widths = np.where(np.arange(len(bins_hz)) < _FINE_BINS, 1, _POOL)[:, None]
    widths = widths * (np.abs(bins_hz - _MAINS_HZ) > _MAINS_REACH_HZ).all(axis=1, keepdims=True)
    banks = []
    for centres_hz in (hz, 0.68 * hz - 0.3, np.minimum(1.35 * hz + 0.6, top_hz)):
        weights = widths * np.maximum(1 - np.abs(bins_hz - centres_hz) / (0.5 + 0.07 * hz), 0)
        banks.append(weights / weights.sum(axis=0))
    banks.append(widths * ((_BRISK_HZ[0] <= bins_hz) & (bins_hz < _BRISK_HZ[1])))
    return np.hstack(banks).astype(np.float32)
