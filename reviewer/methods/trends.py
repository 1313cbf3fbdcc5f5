"""The trends of a review station: a compressed spectrum, amplitude-integrated EEG and suppression."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.methods import filters, quality

FREQUENCIES_HZ = range(1, 31)
_AEEG_BAND_HZ = (2.0, 15.0)
_SUPPRESSED_UV, _HIGHEST_HZ = 10.0, 30.0


def spectrum(segment: NDArray[np.float32], rate_hz: int) -> NDArray[np.float32]:
    """Return the density at each whole frequency, in µV²/Hz, from Hann windows of a second.

    ``segment`` is (channels, samples). Returns (channels, 30).
    """
    seconds = segment[:, : segment.shape[1] // rate_hz * rate_hz].reshape(-1, rate_hz)
    parts = (seconds @ _fourier_basis(rate_hz)).reshape(len(segment), -1, len(FREQUENCIES_HZ))
    return np.asarray(np.einsum("cpf,cpf->cf", parts, parts) / (segment.shape[1] // rate_hz), np.float32)


def envelope(segment: NDArray[np.float32], rate_hz: int) -> NDArray[np.float32]:
    """Return the 10th and 90th percentile of each second's peak-to-peak amplitude from 2 to 15 Hz.

    ``segment`` is (channels, samples). Returns (channels, 2).
    """
    band = segment.copy()
    filters.keep_band(band, rate_hz, *_AEEG_BAND_HZ)
    swings = np.sort(quality.peak_to_peak(band, rate_hz), axis=1)
    return np.asarray(swings[:, [swings.shape[1] // 10, -1 - swings.shape[1] // 10]], np.float32)


def suppression(segment: NDArray[np.float32], rate_hz: int) -> NDArray[np.float32]:
    """Return the share of seconds in which the signal below 30 Hz spans under 10 µV, which the ACNS calls suppressed.

    ``segment`` is (channels, samples). Returns (channels, 1).
    """
    band = segment.copy()
    filters.keep_band(band, rate_hz, 0.5, _HIGHEST_HZ)
    is_low = quality.peak_to_peak(band, rate_hz) < _SUPPRESSED_UV
    return np.asarray(is_low.mean(axis=1, keepdims=True), np.float32)


@lru_cache(maxsize=4)
def _fourier_basis(rate_hz: int) -> NDArray[np.float32]:
    """Return a (samples, cosines and sines) basis, tapered and scaled to a density.

    For so few frequencies it beats an FFT.
    """
    taper = np.hanning(rate_hz + 1)[:-1]
    phases = 2 * np.pi * np.outer(np.arange(rate_hz) / rate_hz, FREQUENCIES_HZ)
    scaled = taper[:, None] * np.sqrt(2 / (rate_hz * taper @ taper))
    return np.asarray(np.hstack([np.cos(phases), np.sin(phases)]) * scaled, np.float32)
