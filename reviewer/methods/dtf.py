"""The directed transfer function, in the bands of Janca et al. 2011."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel

Band = tuple[float, float]

BANDS_HZ: tuple[Band, ...] = (
    (2, 4), (4, 8), (8, 10), (10, 12), (12, 18), (18, 25), (25, 48), (52, 85), (85, 150), (150, 250), (250, 350),
)  # fmt: skip
STEPS_IN_A_WINDOW = 10
FILTER_S = 3.0

_USABLE_SHARE_OF_RATE = 0.45
_MOST_FREQUENCIES = 4


def bands(rate_hz: float) -> tuple[Band, ...]:
    """Return the paper's bands that this rate can hold. The last may be cut short."""
    top_hz = _USABLE_SHARE_OF_RATE * rate_hz
    return tuple((low, min(high, top_hz)) for low, high in BANDS_HZ if 1.1 * low < top_hz)


def frequencies(band: Band, rate_hz: float) -> NDArray[np.float64]:
    """Return the middles of a band's equal parts. A model of low order is smooth, so a few stand for them all."""
    low, high = band
    count = min(math.ceil((high - low) / rate_hz * 100), _MOST_FREQUENCIES)
    return low + (high - low) * (np.arange(count, dtype=np.float64) + 0.5) / count


def band_pass(samples: NDArray[np.float32], band: Band, rate_hz: float) -> NDArray[np.float32]:
    """Filter (channels, samples) with the paper's FIR filter of order 3·fs, with its delay taken out."""
    from scipy import signal  # It takes a second to import.

    taps = signal.firwin(round(FILTER_S * rate_hz) // 2 * 2 + 1, band, pass_zero=False, fs=rate_hz)
    return np.asarray(signal.fftconvolve(samples, taps[None].astype(np.float32), "same", axes=1), np.float32)


def directed_transfer(
    coefficients: NDArray[np.floating], frequencies_hz: NDArray[np.float64], rate_hz: float
) -> NDArray[np.float32]:
    """Return the DTF of an MVAR model (Janca et al. 2011, eqs. 4 and 5).

    ``coefficients`` is (order, to, from). Returns (frequencies, from, to). What reaches a channel sums to 1.
    """
    order, channels, _ = coefficients.shape
    phases = -2 * np.pi * np.outer(frequencies_hz / rate_hz, np.arange(1, order + 1))
    basis = -np.stack([np.cos(phases), np.sin(phases)], axis=1).reshape(-1, order).astype(np.float32)
    parts = (basis @ coefficients.reshape(order, -1).astype(np.float32)).reshape(-1, 2, channels, channels)
    parts[:, 0] += np.eye(channels, dtype=np.float32)
    power = np.empty((len(parts), channels, channels), np.float32)
    _power_of_inverses(parts, power)
    power /= power.sum(axis=2, keepdims=True)
    return power.transpose(0, 2, 1)


def in_bands(
    coefficients: NDArray[np.floating], bands_hz: Sequence[Band], rate_hz: float
) -> NDArray[np.float32]:
    """Return the mean DTF in each band, as (bands, from, to), from (order, to, from) coefficients."""
    each = [frequencies(band, rate_hz) for band in bands_hz]
    transfer = directed_transfer(coefficients, np.concatenate(each), rate_hz)
    stops = np.cumsum([len(part) for part in each])
    return np.array([part.mean(axis=0) for part in np.split(transfer, stops[:-1])], np.float32)


def outflow(transfer: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return each channel's mean DTF to the others (Janca et al. 2011, eq. 6).

    ``transfer`` is (..., from, to). Returns (..., from), within 0 to 1.
    """
    others = 1 - np.eye(transfer.shape[-1], dtype=np.float32)
    return np.asarray(np.einsum("...ij,ij->...i", transfer, others) / (len(others) - 1), np.float32)


@kernel
def _power_of_inverses(parts: NDArray[np.float32], power: NDArray[np.float32]) -> None:
    """Fill ``power`` with |inverse|² of each matrix, by Gauss-Jordan elimination with row pivoting.

    ``parts`` is (matrices, real and imaginary, n, n). A row holds its real and then its imaginary parts, padded to
    whole vectors, so that a complex update is one real loop. At these sizes that is several times faster than
    LAPACK.
    """
    n = parts.shape[2]
    half = (n + 15) // 16 * 16
    rows = np.zeros((n, 2 * half), np.float32)
    pivot, turned = np.zeros(2 * half, np.float32), np.zeros(2 * half, np.float32)
    origins = np.empty(n, np.int64)
    for matrix in range(len(parts)):
        for i in range(n):
            origins[i] = i
            for j in range(n):
                rows[i, j], rows[i, half + j] = parts[matrix, 0, i, j], parts[matrix, 1, i, j]
        for k in range(n):
            best, largest = k, np.float32(0)
            for i in range(k, n):
                size = rows[i, k] * rows[i, k] + rows[i, half + k] * rows[i, half + k]
                if size > largest:
                    best, largest = i, size
            if best != k:
                origins[k], origins[best] = origins[best], origins[k]
                for j in range(2 * half):
                    rows[k, j], rows[best, j] = rows[best, j], rows[k, j]
            a, b = rows[k, k] / largest, -rows[k, half + k] / largest
            rows[k, k], rows[k, half + k] = 1, 0
            for j in range(half):
                real = a * rows[k, j] - b * rows[k, half + j]
                imaginary = a * rows[k, half + j] + b * rows[k, j]
                pivot[j], pivot[half + j], turned[j], turned[half + j] = real, imaginary, -imaginary, real
            for i in range(n):
                a, b = rows[i, k], rows[i, half + k]
                rows[i, k] = rows[i, half + k] = 0
                for column in range(np.uint64(2 * half)):
                    rows[i, column] -= a * pivot[column] + b * turned[column]
            for j in range(2 * half):
                rows[k, j] = pivot[j]
        for i in range(n):
            for j in range(n):
                power[matrix, i, origins[j]] = rows[i, j] * rows[i, j] + rows[i, half + j] * rows[i, half + j]
