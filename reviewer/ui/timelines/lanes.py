"""The rows of the timelines."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFont

from reviewer.analyses.maps import Course, Scale
from reviewer.analyses.patterns import TITLES, Pattern
from reviewer.analyses.patterns.feature import TIMELINE
from reviewer.analyses.trends import ENVELOPE, SPECTRUM
from reviewer.engine import Store, Table
from reviewer.engine.entries import Curve, Timeline
from reviewer.review import Mark, Verdict
from reviewer.review.events import pattern_words
from reviewer.review.sleep import STAGES, UNSTAGED, WAKE, Bout
from reviewer.spans import Span
from reviewer.ui import theme
from reviewer.ui.colour_scale import colour_image
from reviewer.ui.timelines.axes import Band, Bands, DecadeAxis, NameAxis, PlainAxis
from reviewer.ui.timelines.polyline import Polyline

_AXIS_WIDTH_PX = 44
_IMAGE_COLUMNS, _CURVE_COLUMNS = 1500, 2000
_TREND_COLUMNS = 1200
_RANGE_DB = 40
PATTERN_LANE_PX = 62
SLEEP_LANE_PX = 64
_PATTERN_ROWS = list(reversed(TITLES))


class Lane:
    """One row of the timelines, with a title, bands behind its plot, and the cursor."""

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
    """A lane that plots a measure against its threshold."""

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
    """A lane with an image whose rows have names, the first on top."""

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
    """A lane that shows the map's measure for each channel through time, in the map's colours."""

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
    """Return a table as (count, channels) in equal steps of time.

    Each takes its largest value, so a brief seizure shows in a week.
    """
    segments = table.segments
    edges_s = np.linspace(span.onset_s, span.end_s, count + 1)
    begins_s = segments.onsets_s + (segments.length_s - segments.step_s) / 2
    firsts = np.minimum((begins_s + segments.step_s).searchsorted(edges_s, side="right"), len(segments) - 1)
    columns = np.fmax.reduceat(table.values[: firsts[-1] + 1], firsts[:-1])
    columns[(begins_s[firsts[:-1]] >= edges_s[1:]) | (begins_s[-1] + segments.step_s <= edges_s[:-1])] = (
        np.nan
    )
    return np.asarray(columns, np.float32)


def regions_to_show(store: Store, wanted: str) -> list[int]:
    """Return the columns to draw: the wanted electrode's, or else left and right together, or else the first."""
    sides = [store.columns.index(side) for side in ("left", "right") if side in store.columns]
    if wanted in store.columns and wanted not in ("left", "right", "midline"):
        return [store.columns.index(wanted)]
    return sides or list(range(len(store.columns)))[:1]


def _course(store: Store, layers: tuple[str, ...], region: int, shown: Span) -> NDArray[np.float32]:
    values = np.stack([store.table(layer).values[:, region] for layer in layers], axis=1)
    return columns_of(Table(store.segments, layers, values, store.done), shown, _TREND_COLUMNS)


class SpectrogramLane(PictureLane):
    """A lane with a spectrogram for each region, which runs from 1 Hz at its foot to 30 Hz, over 40 dB."""

    title_text = "Spectrum<br>1–30 Hz"

    def show_trend(self, store: Store, regions: list[int], shown: Span) -> None:
        self.image.setVisible(bool(regions and store.done.any()))
        if self.image.isVisible():
            border = np.full((_TREND_COLUMNS, 2), np.nan, np.float32)
            courses = (_course(store, SPECTRUM, region, shown)[:, ::-1] for region in regions)
            stacked = np.hstack([part for course in courses for part in (course, border)])
            slow = store.table(SPECTRUM[1]).values[:, regions]
            top = (
                10 * np.log10(max(float(np.median(slow[slow > 0])) if (slow > 0).any() else 1.0, 1e-12)) + 10
            )
            scale = Scale(top - _RANGE_DB, top, root=False)
            rgba = colour_image(scale, 10 * np.log10(np.maximum(stacked, 1e-12)))
            self.show_image(rgba, [store.columns[region] for region in regions], shown)


class AeegLane(Lane):
    """A lane of amplitude-integrated EEG.

    It shows the band between the lower and the upper margin: left or an electrode in blue, right in red.
    """

    def __init__(self, layout: pg.GraphicsLayout, row: int) -> None:
        super().__init__(layout, row, "aEEG µV", DecadeAxis("left"))
        self._colours = (theme.current().second_ink, theme.current().other_signal)
        self.envelopes = [
            pg.PlotCurveItem(pen=theme.tint(colour, 0.5), connect="pairs") for colour in self._colours
        ]
        for envelope in self.envelopes:
            self.plot.addItem(envelope)

    def show_trend(self, store: Store, regions: list[int], shown: Span) -> None:
        times_s, extremes = np.linspace(shown.onset_s, shown.end_s, _TREND_COLUMNS), []
        for envelope in self.envelopes:
            envelope.setData([], [])
        for envelope, region in zip(self.envelopes, regions if store.done.any() else [], strict=False):
            margins = np.log10(np.maximum(_course(store, ENVELOPE, region, shown), 0.1))
            known = np.isfinite(margins).all(axis=1)
            envelope.setData(times_s[known].repeat(2), margins[known].ravel(), connect="pairs")
            extremes += [float(margins[known].min()), float(margins[known].max())] if known.any() else []
        names = (
            f"<span style='color: {colour}'>{store.columns[r]}</span>"
            for colour, r in zip(self._colours, regions, strict=False)
        )
        self.title.setText(f"aEEG µV<br>{' '.join(names)}")
        if extremes:
            self.plot.setYRange(min(extremes), max(*extremes, min(extremes) + 0.5), padding=0.05)


class PatternLane(Lane):
    """A lane of periodic discharges and rhythmic delta, with a row for each of the four patterns."""

    def __init__(self, layout: pg.GraphicsLayout, row: int) -> None:
        names = NameAxis("left")
        super().__init__(layout, row, TIMELINE.label, names)
        names.show_names([key.upper() for key in _PATTERN_ROWS])
        self.plot.setYRange(0, len(_PATTERN_ROWS), padding=0)
        self.plot.vb.setMinimumHeight(PATTERN_LANE_PX - 4)

    def show_patterns(
        self, detected: Sequence[Pattern], marked: Sequence[Mark], behind: Sequence[Band]
    ) -> None:
        colours, height = theme.current(), 1 / len(_PATTERN_ROWS)
        groups: dict[tuple[str, str, str], list[Pattern | Mark]] = {}
        for one in detected:
            words = f"{one.name} {one.frequency_hz:.1f} Hz"
            for key in _PATTERN_ROWS:
                if key.endswith(one.pattern):  # A pattern with no side is in both rows.
                    groups.setdefault((key, words, colours.second_ink), []).append(one)
        for mark in marked:
            words = f"{theme.SYMBOLS[mark.verdict]} {pattern_words(mark)}"
            colour = colours.accepted if mark.verdict is Verdict.ACCEPTED else colours.accent
            for key in _PATTERN_ROWS:
                if key.endswith(mark.type):
                    groups.setdefault((key, words, colour), []).append(mark)
        bands = [
            Band(own, QColor(colour), words, colours.paper, 3, height, _PATTERN_ROWS.index(key) * height)
            for (key, words, colour), own in groups.items()
        ]
        self.bands.show_bands([*behind, *bands])


class SleepLane(Lane):
    """The hypnogram: a line that steps down from waking to deep sleep, and is broken where nothing is scored."""

    def __init__(self, layout: pg.GraphicsLayout, row: int) -> None:
        self._names = NameAxis("left")
        self._names.row_px = 10
        super().__init__(layout, row, "Sleep", self._names)
        font = QFont()
        font.setPixelSize(10)
        self._names.setTickFont(font)
        self.line = pg.PlotCurveItem(pen=theme.current().ink)
        self.plot.addItem(self.line)
        self.plot.vb.setMinimumHeight(SLEEP_LANE_PX - 4)

    def show_bouts(self, bouts: Sequence[Bout], behind: Sequence[Band]) -> None:
        colours, present = theme.current(), {bout.stage for bout in bouts}
        is_staged = bool(present - {WAKE, UNSTAGED})
        rows = [s for s in reversed(STAGES) if s in present or s == WAKE or is_staged != (s == UNSTAGED)]
        self._names.show_names([STAGES[stage] for stage in rows])
        self.plot.setYRange(0, len(rows), padding=0)
        times_s = np.array([(bout.onset_s, bout.end_s) for bout in bouts]).reshape(-1)
        joined = np.ones(len(times_s), bool)
        joined[1:-1:2] = times_s[2::2] - times_s[1:-1:2] < 1
        self.line.setData(times_s, np.repeat([rows.index(b.stage) + 0.5 for b in bouts], 2), connect=joined)
        bands = [
            Band(
                [bout for bout in bouts if bout.stage == stage],
                theme.tint(colours.second_ink, 0.9 if stage == "sleep_rem" else 0.25),
                height=0.7 / len(rows),
                raised=(row + 0.15) / len(rows),
            )
            for row, stage in enumerate(rows)
            if stage != WAKE
        ]
        self.bands.show_bands([*behind, *bands])
