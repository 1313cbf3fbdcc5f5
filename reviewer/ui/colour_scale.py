"""Turning a measure's values into colours, on one scale for the whole study."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtGui import QColor

from reviewer.analyses.maps import Scale

VIRIDIS: NDArray[np.uint8] = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=False)
_BLUE_TO_RED: NDArray[np.uint8] = pg.ColorMap(
    None, ["#053061", "#4393c3", "#f7f7f7", "#d6604d", "#67001f"]
).getLookupTable(nPts=256, alpha=False)


def colour_table(scale: Scale) -> NDArray[np.uint8]:
    """Return the scale's (256, RGB) colours. A signed scale runs from blue through white to red."""
    return _BLUE_TO_RED if scale.is_signed else VIRIDIS


def colour_at(scale: Scale, level: int) -> QColor:
    return QColor(*colour_table(scale)[level].tolist())


def colour_levels(scale: Scale, values: ArrayLike) -> NDArray[np.uint8]:
    """Return each value's index into the scale's colours. NaN gives 0."""
    share = np.fmin(np.fmax((np.asarray(values) - scale.low) / (scale.top - scale.low), 0), 1)
    return np.asarray(np.rint(255 * (np.sqrt(share) if scale.root else share)), np.uint8)


def colour_image(scale: Scale, values: NDArray[np.float32]) -> NDArray[np.uint8]:
    """Return the values' colours as RGBA, clear where a value is NaN."""
    colours = colour_table(scale)[colour_levels(scale, values)]
    return np.dstack([colours, np.isfinite(values).astype(np.uint8) * 255])


def number(value: float) -> str:
    """Format a value to three significant digits, or from 100 up as a whole number."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
