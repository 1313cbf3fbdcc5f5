"""Follows a rhythm through time as its frequency drifts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.masked import runs
from reviewer.methods.screening.rules import Rules
from reviewer.methods.screening.spectra import BANDS_HZ

_BEGINS = -1
_Costs = tuple[float, float, float, float]


class Ridge(NamedTuple):
    """The path of one rhythm in one row. ``bands`` has the band of each second from ``first`` on."""

    row: int
    first: int
    bands: NDArray[np.int64]

    @property
    def seconds(self) -> NDArray[np.int64]:
        return np.arange(self.first, self.first + len(self.bands))


def ridges(rhythm: NDArray[np.float32], rules: Rules) -> Iterator[Ridge]:
    """Yield the paths through (rows, seconds, bands) that gather most above the floor, moving a band a second."""
    costs_db = (rules.floor_db, rules.step_cost_db, rules.leap_cost_db, rules.lapse_db)
    rows, seconds, bands = rhythm.shape
    paths, origins = np.full((rows, seconds + 1), -1, np.int64), np.empty((seconds, bands), np.int8)
    first_fast_band = int(BANDS_HZ.searchsorted(rules.leap_from_hz))
    _trace(rhythm, costs_db, first_fast_band, origins, np.zeros((rows, 2, bands + 2)), paths)
    # A free second follows each row's last, so that no run reaches into the next row.
    for begin, end in runs(paths.ravel() >= 0):
        row, first = divmod(begin, paths.shape[1])
        stop = first + end - begin
        heights = rhythm[row, np.arange(first, stop), paths[row, first:stop]].tolist()
        first, stop = first + _blur(heights), stop - _blur(heights[::-1])
        yield Ridge(row, first, paths[row, first:stop])


def _blur(heights: list[float]) -> int:
    """Return the seconds before half height, by which windows and smoothing spread an abrupt edge."""
    half = max(heights[:4]) / 2
    return next(second for second, height in enumerate(heights) if height >= half)


@kernel
def _trace(
    rhythm: NDArray[np.float32],
    costs_db: _Costs,
    first_fast_band: int,
    origins: NDArray[np.int8],
    totals: NDArray[np.float64],
    paths: NDArray[np.int64],
) -> None:
    """Write each ridge's bands into (rows, seconds + 1) ``paths`` by Viterbi's algorithm, begun afresh after each.

    A second is left free between two ridges. ``origins`` is scratch, and ``totals`` is zeros to work in.
    """
    floor_db, step_cost_db, leap_cost_db, lapse_db = costs_db
    rows, seconds, bands = rhythm.shape
    for row in range(rows):
        before, now = totals[row, 0], totals[row, 1]
        best, best_second, best_band, second = 0.0, 0, 0, 0
        alive = False
        while second < seconds:
            for band in range(bands):
                alive |= rhythm[row, second, band] > floor_db
            if not alive:  # As in most seconds: no path has anything, and none can begin.
                second += 1
                continue
            leap, fast, top = 0.0, 0, 0.0
            for band in range(first_fast_band, bands):
                if before[band + 1] - leap_cost_db > leap:
                    leap, fast = before[band + 1] - leap_cost_db, band
            for band in range(bands):
                total, origin = before[band + 1], band
                if before[band] - step_cost_db > total:
                    total, origin = before[band] - step_cost_db, band - 1
                if before[band + 2] - step_cost_db > total:
                    total, origin = before[band + 2] - step_cost_db, band + 1
                if leap > total:
                    total, origin = leap, fast
                origins[second, band] = origin if total > 0 else _BEGINS
                now[band + 1] = max(total + rhythm[row, second, band] - floor_db, 0.0)
                top = max(top, now[band + 1])
                if now[band + 1] > best:
                    best, best_second, best_band = now[band + 1], second, band
            before, now = now, before
            second, alive = second + 1, top > 0
            if best >= lapse_db and (second == seconds or top < best - lapse_db):
                second = best_second + 2
                paths[row, best_second] = best_band
                while origins[best_second, best_band] != _BEGINS:
                    best_band = origins[best_second, best_band]
                    best_second -= 1
                    paths[row, best_second] = best_band
                best = 0.0
                for band in range(bands):
                    before[band + 1] = 0
