"""A common average that neither a seizure on some channels nor a bad contact carries to the others."""

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.masked import known_median


def robust_average(samples: NDArray[np.float32], sound: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Return the (samples,) reference of (channels, samples), or NaN where no channel is sound.

    ``sound`` is (channels, cells), and the cells divide the samples evenly. In each cell, a channel that is larger or
    steeper than the median channel is weighed down by the square of that ratio. Weights glide from cell to cell, and
    apply to the channels less their slow level, so that an offset makes no step. A signal that is added to all the
    channels changes no weight, and so is removed whole.
    """
    count, cells = sound.shape
    pieces = samples.reshape(count, cells, -1)
    weights, levels = np.zeros((2, count, cells), np.float32)
    for cell in range(cells):
        levels[:, cell] = pieces[:, cell].mean(axis=1, dtype=np.float64)
        rows = np.flatnonzero(sound[:, cell] & np.isfinite(levels[:, cell]))
        if len(rows):
            own = pieces[rows, cell] - levels[rows, cell, None]
            weights[rows, cell] = _weights(own - own.mean(axis=0))
            # The plain mean holds a share of the largest channels, which hides how quiet the others are.
            weights[rows, cell] = _weights(own - weights[rows, cell] @ own / weights[rows, cell].sum())
    # Into a cell in which a channel is left out, its weight does not glide.
    along = np.arange(pieces.shape[2], dtype=np.float32) / pieces.shape[2]
    weights = np.pad(weights, ((0, 0), (1, 1)), "edge")
    edges = np.minimum(weights[:, :-1], weights[:, 1:])
    levels = np.pad(levels, ((0, 0), (1, 1)), "edge")
    slow = (levels[:, :-1] + levels[:, 1:]) / 2
    slow = np.where(np.isfinite(slow), slow, np.fmin(levels[:, :-1], levels[:, 1:]))
    middle = known_median(slow).astype(np.float32)
    average = np.full(pieces.shape[1:], np.nan, np.float32)
    for cell in range(cells):
        rows = np.flatnonzero(weights[:, cell + 1])
        if len(rows):
            own = pieces[rows, cell] - _glide(slow[rows], cell, along)
            shares = _glide(edges[rows], cell, along) + np.float32(1e-9)
            average[cell] = (shares * own).sum(axis=0) / shares.sum(axis=0) + _glide(
                middle[None], cell, along
            )[0]
    return average.ravel()


def _weights(residuals: NDArray[np.float32]) -> NDArray[np.float32]:
    sizes = np.array([np.einsum("ij,ij->i", x, x) for x in (residuals, np.diff(residuals, axis=1))]) + 1e-20
    return np.asarray(
        np.minimum((np.median(sizes, axis=1, keepdims=True) / sizes).min(axis=0), 1), np.float32
    )


def _glide(edges: NDArray[np.float32], cell: int, along: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return (channels, samples) that run straight from a cell's first edge to its second."""
    return np.asarray(edges[:, cell, None] + (edges[:, cell + 1] - edges[:, cell])[:, None] * along)
