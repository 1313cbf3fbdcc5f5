"""Features of short windows that overlap, for which the signal is filtered once and not for each window."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.onset.signals import LEAD_IN_S
from reviewer.engine import Output, Preparation, Tile, TileFeature, Tiling
from reviewer.methods import quality
from reviewer.spans import Span

_TILING = Tiling(15.0, LEAD_IN_S + 1, 2.0)


@dataclass(frozen=True)
class WindowFeature(TileFeature, ABC):
    """A measure of each channel in each window. It is masked as a segment of the engine's is."""

    @classmethod
    def within(cls, starts: Span, preparation: Preparation) -> Self:
        """Return the feature for the windows that start in a span."""
        return cls(replace(preparation, tiling=_TILING, only=starts))

    @abstractmethod
    def measure(self, window: NDArray[np.float32]) -> NDArray[np.float32]:
        """Return (layers, channels) from the (channels, samples) of the usable channels."""

    def compute(self, tile: Tile) -> Output:
        rate_hz = round(self.preparation.rate_hz)
        values = np.full((len(tile.onsets_s), len(self.layers), len(tile.samples)), np.nan, np.float32)
        for row, first in enumerate(np.rint((tile.onsets_s - tile.start_s) * rate_hz).astype(int)):
            stop = first + round(self.preparation.segment_s * rate_hz)
            # The second on either side counts too: an electrode that comes off there rings into the window.
            good = quality.usable(tile.stuck[:, max(first // rate_hz - 1, 0) : -(-stop // rate_hz) + 1])
            if good.any():
                values[row][:, good] = self.measure(tile.samples[good, first:stop])
        return Output(values)
