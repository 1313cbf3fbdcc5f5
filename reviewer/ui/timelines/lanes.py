"""The rows of the timelines."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF

from reviewer.analyses.maps import Course
from reviewer.engine import Table
from reviewer.engine.entries import Curve, Timeline
from reviewer.spans import Span
from reviewer.ui import theme
from reviewer.ui.colour_scale import colour_image
from reviewer.ui.timelines.axes import Bands, DecadeAxis, NameAxis, PlainAxis
from reviewer.ui.timelines.polyline import Polyline

_AXIS_WIDTH_PX = 44
_IMAGE_COLUMNS, _CURVE_COLUMNS = 1500, 2000


class Lane:
    """A title, bands behind, and the cursor."""

    def __init__(self, layout: pg.GraphicsLayout, row: int, title: str, axis: pg.AxisItem) -> None:
        colours = theme.current()
        self.title = layout.addLabel(title, row=row, col=0, justify="left", color=colours.ink)
        self.plot = layout.addPlot(row=row, col=1, axisItems={"left": axis}, enableMenu=False)
        self.plot.hideAxis("bottom")
        self.plot.hideButtons()
        self.plot.disableAutoRange()
        self.plot.vb.setBorder(colours.rule)
        axis.setWidth(_AXIS_WIDTH_PX)
        axis.setPen(colours.rule)
        axis.setTextPen(colours.faint)
        self.bands, self.cursor = Bands(), pg.InfiniteLine(pen=colours.accent)
        for item, height in ((self.bands, -10), (self.cursor, 10)):
            item.setZValue(height)
            self.plot.addItem(item, ignoreBounds=True)

    def leave(self, layout: pg.GraphicsLayout) -> None:
        for part in (self.title, self.plot):
            layout.removeItem(part)

    def enter(self, layout: pg.GraphicsLayout, row: int) -> None:
        for column, part in enumerate((self.title, self.plot)):
            if part not in layout.items:
                layout.addItem(part, row, column)

    def zoom_to(self, shown: Span) -> None:
        self.plot.setXRange(shown.onset_s, shown.end_s, padding=0)


class CurveLane(Lane):
    def __init__(self, layout: pg.GraphicsLayout, row: int, timeline: Timeline) -> None:
        super().__init__(
            layout, row, timeline.label, DecadeAxis("left") if timeline.logarithmic else PlainAxis("left")
        )
        self._logarithmic = timeline.logarithmic
        self.values = pg.PlotCurveItem(pen=theme.current().ink)
        self.thresholds = pg.PlotCurveItem(pen=theme.current().other_signal)
        self.plot.addItem(self.values)
        self.plot.addItem(self.thresholds)
        self.drawn: object = None
        self._shown = Span(0.0, 0.0)
        self._polylines: list[tuple[pg.PlotCurveItem, Polyline]] = []

    def zoom_to(self, shown: Span) -> None:
        super().zoom_to(shown)
        self._shown = shown
        self._draw()

    def show_curve(self, curve: Curve) -> None:
        values, thresholds = curve.values, np.where(np.isfinite(curve.values), curve.thresholds, np.nan)
        if self._logarithmic:
            floor = values[values > 0].min(initial=np.inf) / (2 if (values <= 0).any() else 1)
            values, thresholds = (
                np.log10(np.maximum(v, floor if np.isfinite(floor) else 1)) for v in (values, thresholds)
            )
        self._polylines = [
            (self.values, Polyline.of(curve.segments, values)),
            (self.thresholds, Polyline.of(curve.segments, thresholds)),
        ]
        self._draw()
        known = values[np.isfinite(values)]
        if np.isfinite(thresholds).any():
            known = np.r_[known, np.nanmedian(thresholds)]
        low, high = (known.min(), known.max()) if len(known) else (0.0, 1.0)
        self.plot.setYRange(low, max(high, low + (0.3 if self._logarithmic else 1)), padding=0.08)

    def _draw(self) -> None:
        for item, outline in self._polylines:
            times_s, heights, joined = outline.thinned(self._shown, _CURVE_COLUMNS)
            item.setData(times_s, heights, connect=joined, skipFiniteCheck=True)


class PictureLane(Lane):
    """An image whose rows have names, the first on top."""

    title_text = ""

    def __init__(self, layout: pg.GraphicsLayout, row: int) -> None:
        self._names = NameAxis("left")
        super().__init__(layout, row, self.title_text, self._names)
        self.image = pg.ImageItem(axisOrder="col-major")
        self.plot.addItem(self.image)
        self.plot.invertY()

    def show_image(self, rgba: NDArray[np.uint8], names: Sequence[str], shown: Span) -> None:
        self._names.show_names(names)
        self.plot.setYRange(0, len(names), padding=0)
        self.image.setImage(rgba, levels=(0, 255))
        self.image.setRect(QRectF(shown.onset_s, 0, shown.duration_s, len(names)))


class ImageLane(PictureLane):
    """Channel by time, in the map's colours."""

    _drawn: object = None

    def show_table(self, label: str, course: Course | None, shown: Span) -> None:
        if self._drawn == (label, course, shown):
            return
        self._drawn = (label, course, shown)
        self.title.setText(label.partition(",")[0])
        self.image.setVisible(bool(course and course.table.values.size))
        if course and course.table.values.size:
            columns = columns_of(course.table, shown, _IMAGE_COLUMNS)
            self.show_image(colour_image(course.scale, columns), course.table.channels, shown)


def columns_of(table: Table, span: Span, count: int) -> NDArray[np.float32]:
    """(count, channels) in equal steps of time. Each takes its largest value, so a brief seizure shows in a week."""
    segments = table.segments
    edges_s = np.linspace(span.onset_s, span.end_s, count + 1)
    begins_s = segments.onsets_s + (segments.length_s - segments.step_s) / 2
    firsts = np.minimum((begins_s + segments.step_s).searchsorted(edges_s, side="right"), len(segments) - 1)
    columns = np.fmax.reduceat(table.values[: firsts[-1] + 1], firsts[:-1])
    columns[(begins_s[firsts[:-1]] >= edges_s[1:]) | (begins_s[-1] + segments.step_s <= edges_s[:-1])] = (
        np.nan
    )
    return np.asarray(columns, np.float32)
