"""Following a rhythm through time as its frequency drifts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.screening.spectra import BANDS_HZ

FLOOR_DB = 6.0
"""What the background reaches by chance."""
_STEP_COST_DB = 2.0
_LEAP_COST_DB = 6.0
_FIRST_FAST_BAND = int(np.searchsorted(BANDS_HZ, 20.0))
"""Fast activity at an onset sweeps quickly, then gives way to a slower rhythm, so a ridge may leap from it."""
_LAPSE_DB = 20.0
"""A ridge ends when it has lost this much, which is some four seconds without the rhythm."""
_LEAST_DB = 30.0
_BEGINS = -1


class Ridge(NamedTuple):
    """``bands`` has the band of each second from ``first`` on."""

    row: int
    first: int
    bands: NDArray[np.int64]

    @property
    def seconds(self) -> NDArray[np.int64]:
        return np.arange(self.first, self.first + len(self.bands))


def ridges(rhythm: NDArray[np.float32]) -> Iterator[Ridge]:
    """The paths through (rows, seconds, bands) that gather most above the floor, moving a band a second."""
    paths = _paths(rhythm)
    # A free second follows each row's last, so that no run reaches into the next row.
    for begin, end in runs(paths.ravel() >= 0):
        row, first = divmod(begin, paths.shape[1])
        stop = first + end - begin
        heights = rhythm[row, np.arange(first, stop), paths[row, first:stop]].tolist()
        first, stop = first + _blur(heights), stop - _blur(heights[::-1])
        yield Ridge(row, first, paths[row, first:stop])


def _blur(heights: list[float]) -> int:
    """The seconds before half height, by which windows and smoothing spread an abrupt edge."""
    half = max(heights[:4]) / 2
    return next(second for second, height in enumerate(heights) if height >= half)


def runs(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first index and the stop of each run of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


@kernel
def _paths(rhythm: NDArray[np.float32]) -> NDArray[np.int64]:
    """(rows, seconds + 1): the band of the ridge, or -1."""
    paths = np.full((len(rhythm), rhythm.shape[1] + 1), -1, np.int64)
    for row in range(len(rhythm)):
        _trace(rhythm[row], paths[row])
    return paths


@kernel
def _trace(plane: NDArray[np.float32], path: NDArray[np.int64]) -> None:
    """Viterbi's algorithm, begun afresh after each ridge. A second is left free between two ridges."""
    seconds, bands = plane.shape
    origins = np.empty((seconds, bands), np.int8)
    before, now = np.zeros(bands + 2), np.zeros(bands + 2)
    best, best_second, best_band, second = 0.0, 0, 0, 0
    alive = False
    while second < seconds:
        for band in range(bands):
            alive |= plane[second, band] > FLOOR_DB
        if not alive:  # As in most seconds: no path has anything, and none can begin.
            second += 1
            continue
        alive = False
        leap, fast = 0.0, 0
        for band in range(_FIRST_FAST_BAND, bands):
            if before[band + 1] - _LEAP_COST_DB > leap:
                leap, fast = before[band + 1] - _LEAP_COST_DB, band
        for band in range(bands):
            total, origin = before[band + 1], band
            if before[band] - _STEP_COST_DB > total:
                total, origin = before[band] - _STEP_COST_DB, band - 1
            if before[band + 2] - _STEP_COST_DB > total:
                total, origin = before[band + 2] - _STEP_COST_DB, band + 1
            if leap > total:
                total, origin = leap, fast
            origins[second, band] = origin if total > 0 else _BEGINS
            now[band + 1] = max(total + plane[second, band] - FLOOR_DB, 0.0)
            alive |= now[band + 1] > 0
            if now[band + 1] > best:
                best, best_second, best_band = now[band + 1], second, band
        before, now = now, before
        second += 1
        if best >= _LEAST_DB and (second == seconds or before.max() < best - _LAPSE_DB):
            second = best_second + 2
            path[best_second] = best_band
            while origins[best_second, best_band] != _BEGINS:
                best_band = origins[best_second, best_band]
                best_second -= 1
                path[best_second] = best_band
            best = 0.0
            before[:] = 0
