"""From a measure's values to colours, on one scale for the whole study."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtGui import QColor

from reviewer.engine import Table
from reviewer.engine.entries import Measure

VIRIDIS: NDArray[np.uint8] = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=False)
COLOURS = [QColor(*map(int, rgb)) for rgb in VIRIDIS]

_MOST_SAMPLED_ROWS = 2000
_scales: WeakKeyDictionary[Table, "Scale"] = WeakKeyDictionary()


@dataclass(frozen=True)
class Scale:
    low: float = 0.0
    top: float = 1.0
    root: bool = True
    """Colour follows the square root, so that an onset shows beside a seizure's peak."""

    @classmethod
    def of(cls, measure: Measure, table: Table) -> "Scale":
        if table not in _scales:
            if measure.from_zero:
                largest = float(np.fmax.reduce(table.values, axis=None, initial=0))
                _scales[table] = cls(0.0, max(largest, measure.least_top(len(table.channels))) or 1.0)
            else:
                sample = table.values[:: len(table.values) // _MOST_SAMPLED_ROWS + 1]
                known = sample[np.isfinite(sample)]
                low, top = np.percentile(known, [0.1, 99.9]).tolist() if len(known) else (0.0, 1.0)
                _scales[table] = cls(low, max(top, low + 1e-6), root=False)
        return _scales[table]

    @classmethod
    def spanning(
        cls, values: NDArray[np.floating], least_top: float = 0.0, normal_up_to: float = 0.0
    ) -> "Scale":
        """Return a linear scale up to the largest value. It begins where normal ends, and reaches well beyond."""
        top = float(np.fmax.reduce(values, axis=None, initial=max(least_top, 3 * normal_up_to)))
        return cls(normal_up_to, top or 1.0, root=False)

    @property
    def middle(self) -> float:
        return self.low + (self.top - self.low) * (0.25 if self.root else 0.5)

    def levels(self, values: ArrayLike) -> NDArray[np.uint8]:
        """Indices into ``VIRIDIS``. NaN gives 0."""
        share = np.fmin(np.fmax((np.asarray(values) - self.low) / (self.top - self.low), 0), 1)
        return np.asarray(np.rint(255 * (np.sqrt(share) if self.root else share)), np.uint8)

    def rgba(self, values: NDArray[np.float32]) -> NDArray[np.uint8]:
        """With a last axis of four; clear where a value is NaN."""
        return np.dstack([VIRIDIS[self.levels(values)], np.isfinite(values).astype(np.uint8) * 255])


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
