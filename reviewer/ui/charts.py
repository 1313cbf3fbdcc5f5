"""The plots and images that the analysis pages and dialogs share."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF

from reviewer.engine import Table
from reviewer.ui import theme
from reviewer.ui.widgets import NO_FOCUS

# Okabe and Ito's colours, which colour-blind readers can tell apart.
SERIES = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00")


class NameAxis(pg.AxisItem):  # type: ignore[misc]
    """An axis of channel names. Channel n lies between n and n + 1. As many are named as fit."""

    _names: Sequence[str] = ()

    def show_names(self, names: Sequence[str]) -> None:
        self._names, self.picture = names, None
        self.update()

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        every = math.ceil(abs(high - low) * (14 if self.orientation == "left" else 40) / max(size, 1)) or 1
        return [(1.0, [n + 0.5 for n in range(0, len(self._names), every)])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [self._names[int(value)] for value in values]


class Chart(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    """A grid of plots in the theme's colours, which takes neither the keys nor the mouse's drags."""

    def __init__(self) -> None:
        super().__init__()
        self.setBackground(theme.current().paper)
        self.setFocusPolicy(NO_FOCUS)

    def add(
        self, row: int, column: int, *, title: str = "", left: str = "", bottom: str = "", **options: object
    ) -> pg.PlotItem:
        ink = theme.current().ink
        plot = self.addPlot(row=row, col=column, enableMenu=False, **options)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.setTitle(title or None, color=ink)
        for side, label in (("left", left), ("bottom", bottom)):
            plot.getAxis(side).enableAutoSIPrefix(False)
            plot.getAxis(side).setTextPen(ink)
            if label:
                plot.setLabel(side, label)
        return plot


def show_channel(curve: pg.PlotDataItem, xs: NDArray[np.floating], table: Table, name: str | None) -> None:
    """Draw one channel of a table as the curve, or empty the curve if that channel has no values."""
    if name in table.channels and np.isfinite(values := table.values[:, table.channels.index(name)]).any():
        curve.setData(xs, values)
    else:
        curve.setData([], [])


class ChannelImage:
    """An image with channels down the side, against time or against themselves, with a colour bar."""

    def __init__(
        self,
        chart: Chart,
        row: int,
        column: int,
        *,
        title: str,
        bottom: str = "",
        colours: str = "viridis",
        square: bool = False,
    ) -> None:
        self._axes = {side: NameAxis(side) for side in (("left", "bottom") if square else ("left",))}
        self.plot = chart.add(row, column, title=title, bottom=bottom, axisItems=self._axes)
        self.plot.invertY()
        self.plot.vb.setDefaultPadding(0)
        self.item = pg.ImageItem(axisOrder="col-major")
        self.plot.addItem(self.item)
        self._bar = self.plot.addColorBar(self.item, colorMap=colours, interactive=False, width=12)
        self._bar.axis.setTextPen(theme.current().ink)

    def show(
        self,
        values: NDArray[np.floating],
        names: Sequence[str],
        levels: tuple[float, float],
        extent: tuple[float, float] | None = None,
    ) -> None:
        """Draw ``values``, which is (steps, channels), over an ``extent`` of the horizontal axis."""
        self.item.setVisible(bool(np.isfinite(values).any()))
        if self.item.isVisible():
            left, right = extent or (0, len(names))
            self.item.setImage(values, levels=levels)
            self.item.setRect(QRectF(left, 0, right - left, len(names)))
            self._bar.setLevels(levels)
            for axis in self._axes.values():
                axis.show_names(names)
