"""The directed transfer function, in the bands of Janca et al. 2011."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reviewer.methods import lanes
from reviewer.methods.kernel import kernel

Band = tuple[float, float]

BANDS_HZ: tuple[Band, ...] = (
    (2, 4), (4, 8), (8, 10), (10, 12), (12, 18), (18, 25), (25, 48), (52, 85), (85, 150), (150, 250), (250, 350),
)  # fmt: skip
STEPS_IN_A_WINDOW = 10
FILTER_S = 3.0

_USABLE_SHARE_OF_RATE = 0.45
_MOST_FREQUENCIES = 4
_ROUGH_STRIDE = 4
_PIVOTS = 8
"""How many rows are eliminated in one pass over a matrix. Their factors fill half of a processor's registers."""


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
    return _mean_transfer(coefficients, list(frequencies_hz[:, None]), rate_hz)


def in_bands(
    coefficients: NDArray[np.floating], bands_hz: Sequence[Band], rate_hz: float
) -> NDArray[np.float32]:
    """Return the mean DTF in each band, as (bands, from, to), from (order, to, from) coefficients."""
    return _mean_transfer(coefficients, _frequencies_of(tuple(bands_hz), rate_hz), rate_hz)


def outflow(transfer: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return each channel's mean DTF to the others (Janca et al. 2011, eq. 6).

    ``transfer`` is (..., from, to). Returns (..., from), within 0 to 1.
    """
    others = 1 - np.eye(transfer.shape[-1], dtype=np.float32)
    return np.asarray(np.einsum("...ij,ij->...i", transfer, others) / (len(others) - 1), np.float32)


def rough_outflow(
    coefficients: NDArray[np.floating], bands_hz: Sequence[Band], rate_hz: float
) -> NDArray[np.float32]:
    """Estimate the ``outflow`` of ``in_bands``, as (bands, from), from a quarter of the frequencies."""
    nodes_hz, weights = _interpolation(tuple(bands_hz), rate_hz)
    return weights @ outflow(directed_transfer(coefficients, nodes_hz, rate_hz))


@lru_cache(maxsize=32)
def _frequencies_of(bands_hz: tuple[Band, ...], rate_hz: float) -> list[NDArray[np.float64]]:
    return [frequencies(band, rate_hz) for band in bands_hz]


@lru_cache(maxsize=32)
def _interpolation(
    bands_hz: tuple[Band, ...], rate_hz: float
) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
    """Return a few frequencies, and the (bands, frequencies) weights that give each band's mean from them."""
    each = _frequencies_of(bands_hz, rate_hz)
    nodes_hz = np.concatenate(each)[::_ROUGH_STRIDE]
    weights = [[np.interp(hz, nodes_hz, unit).mean() for unit in np.eye(len(nodes_hz))] for hz in each]
    return nodes_hz, np.array(weights, np.float32)


def _mean_transfer(
    coefficients: NDArray[np.floating], groups_hz: Sequence[NDArray[np.float64]], rate_hz: float
) -> NDArray[np.float32]:
    """Return the mean DTF over each group of frequencies, as (groups, from, to)."""
    order, channels, _ = coefficients.shape
    phases = -2 * np.pi * np.outer(np.concatenate(groups_hz) / rate_hz, np.arange(1, order + 1))
    counts = np.array([len(group) for group in groups_hz])
    totals = np.zeros((len(counts), channels, channels), np.float32)
    _add_transfer(
        np.ascontiguousarray(coefficients, np.float32),
        np.exp(1j * phases).astype(np.complex64),
        np.repeat(np.arange(len(counts), dtype=np.int64), counts),
        _zero_rows(channels, channels),
        _zero_rows(_PIVOTS, channels),
        totals,
    )
    totals /= counts[:, None, None].astype(np.float32)
    return totals.transpose(0, 2, 1)


def _zero_rows(count: int, channels: int) -> NDArray[np.float32]:
    """Return (real and imaginary, count, channels padded to whole vectors), with each row on a cache line."""
    room = lanes.scratch(2, count, -(-channels // lanes.WIDTH))
    room.fill(0)
    return room.reshape(2, count, -1)


@kernel
def _add_transfer(
    coefficients: NDArray[np.float32],
    turns: NDArray[np.complex64],
    groups: NDArray[np.int64],
    matrix: NDArray[np.float32],
    pivots: NDArray[np.float32],
    totals: NDArray[np.float32],
) -> None:
    """Add the DTF at each frequency to its group's (to, from) in ``totals``.

    ``turns`` is each lag's phase factor, as (frequencies, order). ``matrix`` and ``pivots`` are room for ``_invert``.
    """
    n = coefficients.shape[1]
    columns, power = np.empty(n, np.uint64), np.empty(n, np.float32)
    for frequency in range(len(turns)):
        for i in range(n):
            for j in range(n):
                matrix[0, i, j] = matrix[1, i, j] = 0
            matrix[0, i, i] = 1
            for lag in range(len(coefficients)):
                turn = turns[frequency, lag]
                for j in range(n):
                    matrix[0, i, j] -= turn.real * coefficients[lag, i, j]
                    matrix[1, i, j] -= turn.imag * coefficients[lag, i, j]
        _invert(matrix, pivots, columns)
        for i in range(n):
            inflow = np.float32(0)
            for j in range(n):
                power[j] = matrix[0, i, j] * matrix[0, i, j] + matrix[1, i, j] * matrix[1, i, j]
                inflow += power[j]
            total, share = totals[groups[frequency], columns[i]], np.float32(1) / inflow
            for j in range(n):
                total[j] += share * power[columns[j]]


@kernel
def _invert(matrix: NDArray[np.float32], pivots: NDArray[np.float32], columns: NDArray[np.uint64]) -> None:
    """Invert a complex matrix in place, by Gauss-Jordan elimination with column pivoting.

    ``matrix`` is (real and imaginary, n, n padded with zeros to whole vectors). Nothing is swapped: ``columns`` gets
    each row's pivot, and the inverse's [columns[i], j] is left at [i, columns[j]]. A few rows at a time are reduced
    among themselves in ``pivots``, and then taken from all others in one pass, so that arithmetic and not memory sets
    the pace. At these sizes that is several times faster than LAPACK.
    """
    n, width = matrix.shape[1], np.uint64(matrix.shape[2])
    real, imaginary, pivot_real, pivot_imaginary = matrix[0], matrix[1], pivots[0], pivots[1]
    is_free, factors = np.ones(n, np.float32), np.zeros((n, 2, _PIVOTS), np.float32)
    for first in range(0, n, _PIVOTS):
        count = min(_PIVOTS, n - first)
        for k in range(_PIVOTS):
            for j in range(width):
                pivot_real[k, j] = real[first + k, j] if k < count else 0
                pivot_imaginary[k, j] = imaginary[first + k, j] if k < count else 0
        for k in range(count):
            columns[first + k] = _reduce(pivot_real, pivot_imaginary, k, is_free)
        for i in range(n):
            for k in range(count):
                column = columns[first + k]
                factors[i, 0, k], factors[i, 1, k] = real[i, column], imaginary[i, column]
                real[i, column] = imaginary[i, column] = 0
        for i in range(n):
            # As tuples they stay in registers.
            f, g = factors[i, 0], factors[i, 1]
            a = (f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7])
            b = (g[0], g[1], g[2], g[3], g[4], g[5], g[6], g[7])
            for j in range(width):
                x, y = real[i, j], imaginary[i, j]
                for k in range(_PIVOTS):
                    x = x - a[k] * pivot_real[k, j] + b[k] * pivot_imaginary[k, j]
                    y = y - a[k] * pivot_imaginary[k, j] - b[k] * pivot_real[k, j]
                real[i, j], imaginary[i, j] = x, y
        for k in range(count):
            for j in range(width):
                real[first + k, j], imaginary[first + k, j] = pivot_real[k, j], pivot_imaginary[k, j]


@kernel
def _reduce(
    real: NDArray[np.float32], imaginary: NDArray[np.float32], k: int, is_free: NDArray[np.float32]
) -> int:
    """Pivot row ``k`` on its largest free column, eliminate that column from the other rows, and return it."""
    width = np.uint64(real.shape[1])
    best, largest = 0, np.float32(0)
    for column in range(len(is_free)):
        size = is_free[column] * (
            real[k, column] * real[k, column] + imaginary[k, column] * imaginary[k, column]
        )
        if size > largest:
            best, largest = column, size
    a, b = real[k, best] / largest, -imaginary[k, best] / largest
    is_free[best], real[k, best], imaginary[k, best] = 0, 1, 0
    for j in range(width):
        x, y = real[k, j], imaginary[k, j]
        real[k, j], imaginary[k, j] = a * x - b * y, a * y + b * x
    for i in range(len(real)):
        if i != k:
            a, b = real[i, best], imaginary[i, best]
            real[i, best] = imaginary[i, best] = 0
            for j in range(width):
                x, y = real[k, j], imaginary[k, j]
                real[i, j] -= a * x - b * y
                imaginary[i, j] -= a * y + b * x
    return best
