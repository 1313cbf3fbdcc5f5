"""Masks, and statistics of arrays in which some values are masked."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

MAD_TO_SD = 1.4826
"""The SD of a normal distribution over its median absolute deviation."""


def known_mean(values: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return the mean along the first axis, leaving out NaN. It is NaN where there is nothing else."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(values, axis=0, dtype=np.float64) / np.isfinite(values).sum(axis=0))


def known_median(values: NDArray[np.floating]) -> NDArray[np.float64]:
    """Return the median along the first axis, leaving out NaN.

    It is NaN where there is nothing else. numpy's own warns there, and warnings can't be caught among threads.
    """
    if not len(values):
        return np.full(values.shape[1:], np.nan)
    count = np.isfinite(values).sum(axis=0)
    middles = np.take_along_axis(
        np.sort(values, axis=0), np.array([np.maximum(count - 1, 0) // 2, count // 2]), axis=0
    )
    return np.asarray(middles.mean(axis=0, dtype=np.float64))


def looking_ahead(values: NDArray[np.floating], count: int) -> NDArray[np.floating]:
    """Return (count, rows, channels): each row of (rows, channels) with those after it, and NaN beyond the end."""
    padded = np.pad(values, ((0, count), (0, 0)), constant_values=np.nan)
    return np.moveaxis(sliding_window_view(padded, count, axis=0)[: len(values)], -1, 0)


def highest_running(
    values: NDArray[np.floating], count: int, average: Callable[[NDArray[np.floating]], NDArray[np.floating]]
) -> NDArray[np.float64]:
    """Return each channel's highest average of ``count`` consecutive rows of (rows, channels), or of all if fewer."""
    averages = average(looking_ahead(values, count))[: max(len(values) - count + 1, 1)]
    return np.asarray(np.fmax.reduce(averages, initial=np.nan), np.float64)


def with_usable_neighbours(usable: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return a (channels, seconds) mask less the seconds beside a masked one, into which a window or filter reaches."""
    padded = np.pad(usable, ((0, 0), (1, 1)), constant_values=True)
    return padded[:, :-2] & usable & padded[:, 2:]


def runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Return the first index and the stop of each run of True in a one-dimensional mask."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
