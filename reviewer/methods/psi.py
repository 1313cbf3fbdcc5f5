"""The phase-slope index (Nolte et al. 2008), as Rana et al. 2012 use it to detect seizures."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

RATE_HZ = 100.0
HIGH_PASS_HZ = 1.0
BAND_HZ = (1.0, 11.0)
SHORTEST_SEGMENT_S = 2.0
LOWEST_RATE_HZ = 25.0
"""Below this, the band does not fit under the resampling filter's cutoff."""

# Identical channels have a slope and an SD that are both rounding noise. Real SDs are 0.01 and more.
_SD_FLOOR = 1e-4


def window_length(segment_samples: int) -> int:
    """Return a window's samples: 4 s for the paper's 0.25 Hz resolution, or fewer so that the jackknife keeps nine."""
    return min(round(4 * RATE_HZ), segment_samples // 10 * 2)


def phase_slope(
    segment: NDArray[np.float32], *, window: int | None = None
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return the slope before normalising (Rana et al. 2012, eq. 3) and its jackknife SD.

    The spectra are from Hann windows that overlap by half. ``segment`` is (channels, samples) at 100 Hz. Both
    results are (channels, channels); the slope is positive where the row leads. A flat channel's is 0.
    """
    window = window or window_length(segment.shape[1])
    if not 2 <= window <= segment.shape[1]:
        raise ValueError(f"a window of {window} samples does not fit into {segment.shape[1]}")
    folded = _folded_windows(np.ascontiguousarray(segment, np.float32), window)
    _, count, channels, half = folded.shape
    spectra = _fourier_basis(window) @ folded.reshape(2, -1, half).transpose(0, 2, 1)
    return _slope_and_sd(spectra.reshape(2, -1, count, channels))


def phase_slope_index(segment: NDArray[np.float32], *, window: int | None = None) -> NDArray[np.float32]:
    """Return the slope in units of its SD (Rana et al. 2012, eq. 4).

    ``segment`` is (channels, samples) at 100 Hz. Returns (channels, channels), positive where the row leads.
    """
    slope, sd = phase_slope(segment, window=window)
    return np.asarray(slope / np.maximum(sd, _SD_FLOOR), np.float32)


def outflow(psi: NDArray[np.float32], *, significance: float = 2.0) -> NDArray[np.float32]:
    """Sum each channel's significant PSI to all others (Rana et al. 2012, eq. 6).

    ``psi`` is (channels, channels), positive where the row leads. Returns (channels,), at least 0.
    """
    return np.asarray(np.where(psi >= significance, psi, 0).sum(axis=1), np.float32)


@lru_cache(maxsize=8)
def _fourier_basis(window: int) -> NDArray[np.float32]:
    """Return mean removal, taper and the band's DFT as a matrix, which beats an FFT for so few frequencies.

    Phases count from the window's middle, which changes no cross-spectrum. The cosines are then even and the
    sines odd, so half of each will do: (cosine and sine, frequencies, samples of half a window).
    """
    frequencies_hz = np.fft.rfftfreq(window, 1 / RATE_HZ)
    in_band = (frequencies_hz > BAND_HZ[0] - 1e-9) & (frequencies_hz < BAND_HZ[1] + 1e-9)
    times_s = (np.arange(window) - (window - 1) / 2) / RATE_HZ
    phases = -2 * np.pi * np.outer(frequencies_hz[in_band], times_s)
    basis = np.array([np.cos(phases), np.sin(phases)]) * np.hanning(window)
    basis -= basis.mean(axis=2, keepdims=True)
    basis[..., times_s == 0] /= 2  # A middle sample is folded onto itself.
    return np.ascontiguousarray(basis[..., times_s <= 0], np.float32)


@kernel
def _folded_windows(segment: NDArray[np.float32], window: int) -> NDArray[np.float32]:
    """Return each window's first half plus and minus its mirrored second: (2, windows, channels, samples)."""
    step, half = window // 2, (window + 1) // 2
    folded = np.empty((2, (segment.shape[1] - window) // step + 1, len(segment), half), np.float32)
    for k in range(folded.shape[1]):
        for channel in range(len(segment)):
            part = segment[channel, k * step :]
            for n in range(half):
                early, late = part[n], part[np.uint64(window - 1 - n)]
                folded[0, k, channel, n], folded[1, k, channel, n] = early + late, early - late
    return folded


@kernel
def _slope_and_sd(spectra: NDArray[np.float32]) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return the slope and its SD from (real and imaginary, frequencies, windows, channels), which it overwrites."""
    channels = spectra.shape[3]
    slope, sd = np.zeros((channels, channels), np.float32), np.zeros((channels, channels), np.float32)
    _jackknife(spectra[0], spectra[1], _whiten(spectra[0], spectra[1]), slope, sd)
    return slope, sd


@kernel
def _whiten(real: NDArray[np.float32], imaginary: NDArray[np.float32]) -> NDArray[np.float32]:
    """Scale (frequencies, windows, channels) spectra to unit power in place, which keeps float32 in range.

    Returns the coherency's divisors with each window left out, for each frequency and the next. They belong
    to single channels, so the loop over pairs needs no square root.
    """
    frequencies, count, channels = real.shape
    power, total = np.empty((count, channels)), np.empty(channels)
    weight = np.empty(real.shape, np.float32)
    for f in range(frequencies):
        total[:] = 1e-60
        for k in range(count):
            for j in range(channels):
                power[k, j] = np.float64(real[f, k, j]) ** 2 + np.float64(imaginary[f, k, j]) ** 2
                total[j] += power[k, j]
        scale = (1 / np.sqrt(total)).astype(np.float32)
        for k in range(count):
            for j in range(channels):
                real[f, k, j] *= scale[j]
                imaginary[f, k, j] *= scale[j]
                weight[f, k, j] = max(1 - power[k, j] / total[j], 1e-6)
    for f in range(frequencies - 1):
        for k in range(count):
            for j in range(channels):
                weight[f, k, j] = np.float32(1) / np.sqrt(weight[f, k, j] * weight[f + 1, k, j])
    return weight[:-1]


@kernel
def _jackknife(
    real: NDArray[np.float32],
    imaginary: NDArray[np.float32],
    weight: NDArray[np.float32],
    slope: NDArray[np.float32],
    sd: NDArray[np.float32],
) -> None:
    """Fill ``slope`` and ``sd``. The cross-spectrum without a window is the total less that window's."""
    frequencies, count, channels = real.shape
    total_re = np.empty((frequencies, channels), np.float32)
    total_im = np.empty((frequencies, channels), np.float32)
    slopes = np.empty((count + 1, channels), np.float32)  # Without each window, and last with all.
    for i in range(channels - 1):
        # Whole vectors are faster than a ragged end, so a few pairs below the diagonal come along.
        first = np.uint64(max(channels - (channels - i + 14) // 16 * 16, 0))
        others = range(first, np.uint64(channels))
        for f in range(frequencies):
            for j in others:
                total_re[f, j] = total_im[f, j] = 0
            for k in range(count):
                a, b = real[f, k, i], imaginary[f, k, i]
                for j in others:
                    total_re[f, j] += a * real[f, k, j] + b * imaginary[f, k, j]
                    total_im[f, j] += b * real[f, k, j] - a * imaginary[f, k, j]
        for k in range(count + 1):
            for j in others:
                slopes[k, j] = 0
        for f in range(frequencies - 1):
            g = f + 1
            for j in others:
                slopes[count, j] += total_re[f, j] * total_im[g, j] - total_im[f, j] * total_re[g, j]
            for k in range(count):
                a, b, c, d = real[f, k, i], imaginary[f, k, i], real[g, k, i], imaginary[g, k, i]
                own = weight[f, k, i]
                for j in others:
                    low_re = total_re[f, j] - a * real[f, k, j] - b * imaginary[f, k, j]
                    low_im = total_im[f, j] - b * real[f, k, j] + a * imaginary[f, k, j]
                    high_re = total_re[g, j] - c * real[g, k, j] - d * imaginary[g, k, j]
                    high_im = total_im[g, j] - d * real[g, k, j] + c * imaginary[g, k, j]
                    slopes[k, j] += own * weight[f, k, j] * (low_re * high_im - low_im * high_re)
        for other in range(i + 1, channels):
            mean = squares = 0.0
            for k in range(count):
                mean += slopes[k, other] / count
            for k in range(count):
                squares += (slopes[k, other] - mean) ** 2
            slope[i, other], slope[other, i] = slopes[count, other], -slopes[count, other]
            sd[i, other] = sd[other, i] = np.sqrt(squares / (count - 1) * count)
