"""Turning a measure's values into colours, on one scale for the whole study."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtGui import QColor

from reviewer.analyses.maps import Scale

VIRIDIS: NDArray[np.uint8] = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=False)
COLOURS = [QColor(*map(int, rgb)) for rgb in VIRIDIS]


def colour_levels(scale: Scale, values: ArrayLike) -> NDArray[np.uint8]:
    """Return each value's index into ``VIRIDIS``. NaN gives 0."""
    share = np.fmin(np.fmax((np.asarray(values) - scale.low) / (scale.top - scale.low), 0), 1)
    return np.asarray(np.rint(255 * (np.sqrt(share) if scale.root else share)), np.uint8)


def colour_image(scale: Scale, values: NDArray[np.float32]) -> NDArray[np.uint8]:
    """Return the values' colours as RGBA, clear where a value is NaN."""
    return np.dstack([VIRIDIS[colour_levels(scale, values)], np.isfinite(values).astype(np.uint8) * 255])


def number(value: float) -> str:
    """Format a value to three significant digits, or from 100 up as a whole number."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
