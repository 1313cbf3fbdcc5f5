"""A spectrum for each second, in bands that widen with frequency as a rhythm's jitter does."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

RATE_HZ = 128
HIGH_PASS_HZ = 0.5

BANDS_HZ: NDArray[np.float64] = 4.5 * 1.06 ** np.arange(41) - 3
"""1.5 to 43 Hz, in steps of 0.4 Hz at 3 Hz and 0.8 Hz at 10 Hz."""

_BINS_HZ = np.arange(96) / 2  # They stop short of the mains.
_FAITHFUL_SHARE = 0.72  # Of the Nyquist frequency. Beyond it, anti-aliasing filters shape the spectrum.
_TAPER = np.hanning(2 * RATE_HZ).astype(np.float32)
_TINY_BITS = int(np.finfo(np.float32).tiny.view(np.int32))


def band_levels(
    samples: NDArray[np.float32], bandwidth_hz: float
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Each band's level, and its prominence over the spectrum on either side, in dB.

    Both are (rows, seconds, bands), from windows of 2 s centred on each second. Only the bands that
    ``bandwidth_hz`` allows are there. A smooth spectrum has no prominence, whatever its height and slope.
    """
    if samples.shape[1] < 2 * RATE_HZ:
        raise ValueError(f"{samples.shape[1]} samples are fewer than a window's {2 * RATE_HZ}")
    from scipy import fft  # It is slow to import, and the first page doesn't need it.

    spectra = fft.rfft(_windows(np.ascontiguousarray(samples, np.float32), _TAPER))
    bands = _powers(spectra.reshape(-1, RATE_HZ + 1), len(_BINS_HZ)) @ _banks(bandwidth_hz)
    bands += np.float32(1e-16)
    return _level_and_prominence(np.log10(bands, out=bands).reshape(*spectra.shape[:2], 3, -1))


@kernel
def _windows(samples: NDArray[np.float32], taper: NDArray[np.float32]) -> NDArray[np.float32]:
    """(rows, seconds, samples), tapered. Each row is mirrored beyond its ends."""
    length, lead = samples.shape[1], RATE_HZ // 2
    seconds = -(-length // RATE_HZ)
    windows = np.empty((len(samples), seconds, len(taper)), np.float32)
    padded = np.empty((seconds + 1) * RATE_HZ, np.float32)
    for row in range(len(samples)):
        # Scaling keeps the squares within float32 at any gain. Only a maximum of integers vectorises.
        peak_bits = np.int32(_TINY_BITS)
        for n in range(length):
            peak_bits = max(peak_bits, np.float32(abs(samples[row, n])).view(np.int32))
        peak = np.int32(peak_bits).view(np.float32)
        for n in range(length):
            padded[lead + n] = samples[row, n] / peak
        for n in range(lead):
            padded[n] = padded[2 * lead - n]
        for n in range(lead + length, len(padded)):
            padded[n] = padded[2 * (lead + length - 1) - n]
        for second in range(seconds):
            part = padded[second * RATE_HZ :]
            for n in range(len(taper)):
                windows[row, second, n] = part[n] * taper[n]
    return windows


@kernel
def _powers(spectra: NDArray[np.complex64], bins: int) -> NDArray[np.float32]:
    powers = np.empty((len(spectra), bins), np.float32)
    for window in range(len(spectra)):
        for n in range(bins):
            value = spectra[window, n]
            powers[window, n] = value.real * value.real + value.imag * value.imag
    return powers


@kernel
def _level_and_prominence(bels: NDArray[np.float32]) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """From (rows, seconds, band and two flanks, bands)."""
    rows, seconds, _, bands = bels.shape
    level = np.empty((rows, seconds, bands), np.float32)
    prominence = np.empty((rows, seconds, bands), np.float32)
    for row in range(rows):
        for second in range(seconds):
            own, below, above = bels[row, second, 0], bels[row, second, 1], bels[row, second, 2]
            for band in range(bands):
                level[row, second, band] = np.float32(10) * own[band]
                flanks = np.float32(5) * (below[band] + above[band])
                prominence[row, second, band] = np.float32(10) * own[band] - flanks
    return level, prominence


@lru_cache(maxsize=8)
def _banks(bandwidth_hz: float) -> NDArray[np.float32]:
    """Triangular weights, (bins, 3 × bands), for the bands and then their two flanks.

    The upper flank lies between a rhythm and its second harmonic, so that a sharp rhythm is prominent too.
    """
    top_hz = np.clip(_FAITHFUL_SHARE * bandwidth_hz, BANDS_HZ[0], _BINS_HZ[-1])
    hz = BANDS_HZ[top_hz >= BANDS_HZ]
    width_hz = 0.5 + 0.07 * hz
    banks = []
    for centres_hz in (hz, 0.68 * hz - 0.3, np.minimum(1.35 * hz + 0.6, top_hz)):
        weights = np.maximum(1 - np.abs(_BINS_HZ[:, None] - centres_hz) / width_hz, 0)
        banks.append((weights / weights.sum(axis=0)).astype(np.float32))
    return np.hstack(banks)
