"""A common average that neither a seizure on some channels nor a bad contact carries to the others."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.masked import known_median


def robust_average(samples: NDArray[np.float32], sound: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Return the (samples,) reference of (channels, samples), or NaN where no channel is sound.

    ``sound`` is (channels, cells), and the cells divide the samples evenly. In each cell, a channel that is larger or
    steeper than the median channel is weighed down by the ratio of their energies. Weights glide from cell to cell,
    and apply to the channels less their slow levels, so that an offset makes no step. A signal that is added to all
    the channels changes no weight, and so is removed whole.
    """
    pieces = np.ascontiguousarray(samples, np.float32).reshape(*sound.shape, -1)
    levels = pieces.mean(axis=2, dtype=np.float64).astype(np.float32)
    counted = sound & np.isfinite(levels)
    weights = counted.astype(np.float32)
    # The plain mean holds a share of the largest channels, which hides how quiet the others are. So go twice.
    for _ in range(2):
        sizes = np.where(counted[:, None], _sizes(pieces, levels, weights), np.nan)
        weights = np.nan_to_num(np.minimum((known_median(sizes) / sizes).min(axis=1), 1)).astype(np.float32)
    # At an edge between two cells, a channel has the lesser weight, so it is gone before its fault begins.
    weights, levels = (np.pad(values, ((0, 0), (1, 1)), "edge") for values in (weights, levels))
    shares, slow = np.minimum(weights[:, :-1], weights[:, 1:]), (levels[:, :-1] + levels[:, 1:]) / 2
    slow = np.where(np.isfinite(slow), slow, np.fmin(levels[:, :-1], levels[:, 1:]))
    return _weighted_mean(pieces, counted, shares, slow, known_median(slow).astype(np.float32)).ravel()


@kernel
def _sizes(
    pieces: NDArray[np.float32], levels: NDArray[np.float32], weights: NDArray[np.float32]
) -> NDArray[np.float32]:
    """Return (channels, 2, cells): the energy of each channel less the weighted mean, and that of its differences."""
    count, cells, length = pieces.shape
    sizes, mean = np.empty((count, 2, cells), np.float32), np.empty(length, np.float32)
    for cell in range(cells):
        total = np.float32(0)
        for row in range(count):
            total += weights[row, cell]
        mean[:] = 0
        for row in range(count):
            own, level, share = pieces[row, cell], levels[row, cell], weights[row, cell] / total
            if share > 0:
                for n in range(length):
                    mean[n] += share * (own[n] - level)
        for row in range(count):
            own, level = pieces[row, cell], levels[row, cell]
            size = steepness = np.float32(1e-20)
            for n in range(length - 1):
                rest = own[n] - level - mean[n]
                step = own[n + 1] - level - mean[n + 1] - rest
                size += rest * rest
                steepness += step * step
            sizes[row, 0, cell], sizes[row, 1, cell] = size, steepness
    return sizes


@kernel
def _weighted_mean(
    pieces: NDArray[np.float32],
    counted: NDArray[np.bool_],
    shares: NDArray[np.float32],
    slow: NDArray[np.float32],
    middle: NDArray[np.float32],
) -> NDArray[np.float32]:
    """Return (cells, samples). ``shares``, ``slow`` and its median ``middle`` are given at the cells' edges."""
    count, cells, length = pieces.shape
    mean = np.zeros((cells, length), np.float32)
    total, along = np.empty(length, np.float32), np.empty(length, np.float32)
    for n in range(length):
        along[n] = n / length
    for cell in range(cells):
        total[:] = 0
        out = mean[cell]
        for row in range(count):
            if counted[row, cell]:
                own, share, level = pieces[row, cell], shares[row, cell] + np.float32(1e-9), slow[row, cell]
                gain, drift = shares[row, cell + 1] - shares[row, cell], slow[row, cell + 1] - level
                for n in range(length):
                    weight = share + gain * along[n]
                    out[n] += weight * (own[n] - level - drift * along[n])
                    total[n] += weight
        for n in range(length):
            out[n] = out[n] / total[n] + middle[cell] + (middle[cell + 1] - middle[cell]) * along[n]
    return mean
