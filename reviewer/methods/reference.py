"""A common average that neither a seizure on some channels nor a bad contact carries to the others."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods import lanes
from reviewer.methods.kernel import kernel
from reviewer.methods.lanes import WIDTH, load, load_part, store
from reviewer.methods.masked import known_median


def robust_average(samples: NDArray[np.float32], sound: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Return the (samples,) reference of (channels, samples), or NaN where no channel is sound.

    ``sound`` is (channels, cells), and the cells divide the samples evenly. In each cell, a channel that is larger or
    steeper than the median channel is weighed down by the ratio of their energies. Weights glide from cell to cell,
    and apply to the channels less their slow levels, so that an offset makes no step. A signal that is added to all
    the channels changes no weight, and so is removed whole.
    """
    pieces = np.ascontiguousarray(samples, np.float32).reshape(*sound.shape, -1)
    levels, vectors = np.empty(sound.shape, np.float32), pieces.shape[2] // WIDTH + 1
    _fill_levels(pieces, levels)
    counted = sound & np.isfinite(levels)
    weights = counted.astype(np.float32)
    # The plain mean holds a share of the largest channels, which hides how quiet the others are. So go twice.
    sizes = np.empty((len(pieces), 2, sound.shape[1]), np.float32)
    for _ in range(2):
        mean = lanes.scratch(sound.shape[1], vectors)
        mean[:] = 0
        _fill_sizes(pieces, levels, weights / np.maximum(weights.sum(axis=0), 1e-30), mean, sizes)
        known = np.where(counted[:, None], sizes, np.nan)
        weights = np.nan_to_num(np.minimum((known_median(known) / known).min(axis=1), 1)).astype(np.float32)
    # At an edge between two cells, a channel has the lesser weight, so it is gone before its fault begins.
    weights, levels = (np.pad(values, ((0, 0), (1, 1)), "edge") for values in (weights, levels))
    shares, slow = np.minimum(weights[:, :-1], weights[:, 1:]), (levels[:, :-1] + levels[:, 1:]) / 2
    slow = np.where(np.isfinite(slow), slow, np.fmin(levels[:, :-1], levels[:, 1:]))
    along = (np.arange(vectors * WIDTH) / pieces.shape[2]).astype(np.float32)
    sums, middle = lanes.scratch(2, sound.shape[1], vectors), known_median(slow).astype(np.float32)
    sums[:] = 0
    _add_up(pieces, counted, shares, slow, along, sums)
    weighted, total = sums.reshape(2, sound.shape[1], -1)
    with np.errstate(invalid="ignore"):
        mean = weighted / total + middle[:-1, None] + np.diff(middle)[:, None] * along
    return np.asarray(mean[:, : pieces.shape[2]].ravel(), np.float32)


@kernel
def _fill_levels(pieces: NDArray[np.float32], levels: NDArray[np.float32]) -> None:
    """Fill in each cell's mean. Its first value is taken off, so that a large offset costs no precision."""
    count, cells, length = pieces.shape
    for row in range(count):
        for cell in range(cells):
            at, first, total = (row * cells + cell) * length, pieces[row, cell, 0], lanes.spread(0)
            for n in range(0, length, WIDTH):
                total = total + (load_part(pieces, at + n, length - n, first) - first)
            levels[row, cell] = first + lanes.total(total) / length


@kernel
def _fill_sizes(
    pieces: NDArray[np.float32],
    levels: NDArray[np.float32],
    shares: NDArray[np.float32],
    mean: NDArray[np.float32],
    sizes: NDArray[np.float32],
) -> None:
    """Fill (channels, 2, cells) with the energy of each channel less the weighted mean, and that of its differences.

    ``shares`` add up to 1 in each cell, and ``mean`` is zeros to work in.
    """
    count, cells, length = pieces.shape
    for row in range(count):
        for cell in range(cells):
            at, to = (row * cells + cell) * length, cell * mean.shape[1] * WIDTH
            level, share = levels[row, cell], shares[row, cell]
            for n in range(0, length if share > 0 else 0, WIDTH):
                own = load_part(pieces, at + n, length - n, level) - level
                store(mean, to + n, load(mean, to + n) + own * share)
    for row in range(count):
        for cell in range(cells):
            at, to, level = (row * cells + cell) * length, cell * mean.shape[1] * WIDTH, levels[row, cell]
            size = steepness = lanes.spread(0)
            for n in range(0, length - 1, WIDTH):
                left = length - 1 - n
                rest = load_part(pieces, at + n, left, level) - level - load_part(mean, to + n, left, 0)
                step = (
                    load_part(pieces, at + n + 1, left, level)
                    - level
                    - load_part(mean, to + n + 1, left, 0)
                    - rest
                )
                size, steepness = size + rest * rest, steepness + step * step
            sizes[row, 0, cell], sizes[row, 1, cell] = (
                lanes.total(size) + 1e-20,
                lanes.total(steepness) + 1e-20,
            )


@kernel
def _add_up(
    pieces: NDArray[np.float32],
    counted: NDArray[np.bool_],
    shares: NDArray[np.float32],
    slow: NDArray[np.float32],
    along: NDArray[np.float32],
    sums: NDArray[np.float32],
) -> None:
    """Add the weighted channels less their slow levels to ``sums[0]``, and their weights to ``sums[1]``.

    ``shares`` and ``slow`` are given at the cells' edges. ``along`` is how far through its cell each sample lies.
    """
    count, cells, length = pieces.shape
    weights = cells * len(along)
    for row in range(count):
        for cell in range(cells):
            at, to = (row * cells + cell) * length, cell * len(along)
            share, level = shares[row, cell] + np.float32(1e-9), slow[row, cell]
            gain, drift = shares[row, cell + 1] - shares[row, cell], slow[row, cell + 1] - level
            for n in range(0, length if counted[row, cell] else 0, WIDTH):
                gone = load(along, n)
                weight, own = gone * gain + share, load_part(pieces, at + n, length - n, level)
                store(sums, to + n, load(sums, to + n) + weight * (own - level - gone * drift))
                store(sums, weights + to + n, load(sums, weights + to + n) + weight)
