"""A timeline's curve as the corners of a line, and as few of them as a screen can show."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer.engine import Segments
from reviewer.spans import Span


class Polyline(NamedTuple):
    """The corners of a line that may have breaks."""

    times_s: NDArray[np.float64]
    heights: NDArray[np.float64]
    joined: NDArray[np.bool_]
    """Whether a line goes on from each corner to the next."""

    @classmethod
    def of(cls, segments: Segments, levels: NDArray[np.float64]) -> "Polyline":
        """Return a level line for each segment, broken wherever one is missing and at every gap."""
        known, middles_s = np.isfinite(levels), segments.onsets_s + segments.length_s / 2
        begins_s, ends_s = middles_s - segments.step_s / 2, middles_s + segments.step_s / 2
        onward = known & np.r_[known[1:], False][: len(known)]
        onward[[rows.stop - 1 for rows in segments.runs if rows.stop]] = False
        ends_s[:-1] = np.minimum(ends_s[:-1], begins_s[1:])
        # A corner on a level stretch changes nothing, and constant thresholds are all level.
        level = onward & (levels == np.r_[levels[1:], np.nan][: len(known)])
        corners = np.c_[known & ~np.r_[False, level[:-1]][: len(known)], known & ~level].ravel()
        return cls(
            np.c_[begins_s, ends_s].ravel()[corners],
            levels.repeat(2)[corners],
            np.c_[known, onward].ravel()[corners],
        )

    def thinned(self, shown: Span, columns: int) -> "Polyline":
        """Return the shown part with fewer corners.

        Each column keeps its first, lowest, highest and last height, so a brief peak shows in a week.
        """
        edges = self.times_s.searchsorted(np.linspace(shown.onset_s, shown.end_s, columns + 1))
        # A corner on either side keeps the lines that cross the view's edges.
        first, stop = max(edges[0] - 1, 0), min(edges[-1] + 1, len(self.times_s))
        if stop - first <= 4 * columns:
            return Polyline(self.times_s[first:stop], self.heights[first:stop], self.joined[first:stop])
        bounds = np.unique(np.r_[first, edges, stop])
        firsts, lasts, heights = bounds[:-1], bounds[1:] - 1, self.heights[:stop]
        lows, highs = np.minimum.reduceat(heights, firsts), np.maximum.reduceat(heights, firsts)
        return Polyline(
            self.times_s[np.c_[firsts, firsts, lasts, lasts]].ravel(),
            np.c_[heights[firsts], lows, highs, heights[lasts]].ravel(),
            np.c_[np.ones((len(firsts), 3), bool), self.joined[lasts]].ravel(),
        )
