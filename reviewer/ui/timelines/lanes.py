"""The kinds of lane. Each is plain data that can draw itself, and equal lanes look alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPen

from reviewer.analyses.maps import Course, Scale
from reviewer.analyses.trends import ENVELOPE, SPECTRUM
from reviewer.engine import Store, Table
from reviewer.engine.entries import Curve, Timeline
from reviewer.review.sleep import STAGES, UNSTAGED, WAKE, Bout
from reviewer.spans import Span
from reviewer.ui import theme
from reviewer.ui.colour_scale import colour_image, number
from reviewer.ui.theme import MEDIUM
from reviewer.ui.timelines.plot import TICKS_PX, TITLE_PX, Axis, Band, Plot
from reviewer.ui.timelines.polyline import Polyline

_RANGE_DB = 40
_HEADROOM = 0.08


@dataclass(frozen=True)
class Lane:
    """A row of the timelines that shows stretches of time. Other kinds draw over such bands."""

    heights_px: ClassVar[tuple[int, int]] = (16, 18)
    """The least height at which it can be read, and the height that suits it."""
    stretches: ClassVar[bool] = False
    """Whether it gains by more than the height that suits it."""

    title: str
    bands: Sequence[Band]

    def draw(self, plot: Plot) -> None:
        plot.bands(self.bands)
        self._draw_values(plot)
        plot.painter.setPen(QPen(QColor(plot.colours.rule), 0))
        plot.painter.setBrush(Qt.BrushStyle.NoBrush)
        plot.painter.drawRect(plot.box)

    def _draw_values(self, plot: Plot) -> None:
        plot.title(self.title, wide=True)


@dataclass(frozen=True)
class CurveLane(Lane):
    """A lane that plots a measure, and its threshold as a dashed line."""

    heights_px = (22, 36)
    stretches = True

    timeline: Timeline
    curve: Curve

    @cached_property
    def thresholds(self) -> NDArray[np.float64]:
        return np.where(np.isfinite(self.curve.values), self.curve.thresholds, np.nan)

    @cached_property
    def axis(self) -> Axis:
        """The scale, which takes in every value and the usual threshold."""
        if self.timeline.limits:
            return Axis(*self.timeline.limits)
        usual = [np.nanmedian(self.thresholds)] if np.isfinite(self.thresholds).any() else []
        values = np.concatenate([*(self.curve.sides or [self.curve.values]), usual])
        known, is_log = values[np.isfinite(values)], self.timeline.logarithmic
        if is_log:
            floor = known[known > 0].min(initial=np.inf) / (2 if (known <= 0).any() else 1)
            known = np.log10(np.maximum(known, floor if np.isfinite(floor) else 1))
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        extent = max(high - low, 0.5 if is_log else 1)
        return Axis(low - _HEADROOM * extent, low + (1 + _HEADROOM) * extent, is_log)

    @cached_property
    def _lines(self) -> list[Polyline]:
        each = (self.thresholds, *(self.curve.sides or [self.curve.values]))
        return [Polyline.of(self.curve.segments, values) for values in each]

    def _draw_values(self, plot: Plot) -> None:
        colours, (threshold, *lines) = (
            plot.colours,
            (one.thinned(plot.shown, plot.columns) for one in self._lines),
        )
        plot.title(self.title)
        if plot.box.height() >= 30 or self.timeline.threshold:
            plot.ticks(self.axis.labels())
        else:
            plot.ticks(dict(list(self.axis.labels().items())[:1]))
        if self.axis.low == -self.axis.high:
            plot.painter.fillRect(
                QRectF(plot.box.left(), plot.y(0.5), plot.box.width(), 1), QColor(colours.rule)
            )
        inks = _name_sides(plot, ("left", "right")) if self.curve.sides else [colours.ink]
        for line, ink in zip(lines, inks, strict=True):
            plot.line(line, self.axis.share(line.heights), ink)
        style = Qt.PenStyle.DashLine if len(threshold.times_s) < plot.columns / 8 else Qt.PenStyle.SolidLine
        plot.line(threshold, self.axis.share(threshold.heights), colours.accent, style)


class AwaitedLane(Lane):
    """A lane that keeps the room of a curve which is still being computed."""

    heights_px, stretches = CurveLane.heights_px, CurveLane.stretches


@dataclass(frozen=True)
class CountLane(Lane):
    """A lane with a bar for each hour that has seizures: solid for accepted ones, and pale for those to review."""

    heights_px = (22, 36)

    hours: Sequence[tuple[Span, int, int]]
    """Each such hour, with its numbers of accepted seizures and of those that may yet be accepted."""

    def _draw_values(self, plot: Plot) -> None:
        most = max((accepted + others for _, accepted, others in self.hours), default=1)
        plot.title(self.title, wide=most < 10)
        plot.ticks({1: str(most), 0: "0"} if plot.box.height() > 20 else {1: str(most)})
        pale, solid = theme.tint(plot.colours.unreviewed, 0.45), QColor(plot.colours.accepted)
        for hour, accepted, others in self.hours:
            bar, count = [Span(hour.onset_s, 0.97 * hour.duration_s)], accepted + others
            plot.bands([Band(bar, pale, height=count / most), Band(bar, solid, height=accepted / most)])
            plot.bands([Band(bar, QColor(Qt.GlobalColor.transparent), f" {count} ", plot.colours.ink)])


@dataclass(frozen=True)
class ImageLane(Lane):
    """A lane that shows the map's measure for each channel through time, in the map's colours."""

    heights_px = (50, 90)
    stretches = True

    course: Course

    def _draw_values(self, plot: Plot) -> None:
        table, scale = self.course.table, self.course.scale
        plot.title(self.title)
        _draw_key(plot, scale, f"{number(scale.low)} to {number(scale.top)}")
        _draw_image(plot, plot.box, colour_image(scale, columns_of(table, plot.shown, plot.columns)))
        count, metrics = len(table.channels), plot.painter.fontMetrics()
        names = {1 - (row + 0.5) / count: name for row, name in enumerate(table.channels)}
        # A name that is cut could be taken for another contact's.
        plot.ticks(
            {
                share: name
                for share, name in names.items()
                if metrics.horizontalAdvance(name) < TICKS_PX + MEDIUM
            }
        )


@dataclass(frozen=True)
class TrendLane(Lane):
    """A lane of the trends of one electrode, or of the two sides of the head."""

    stretches = True

    store: Store
    revision: int
    regions: Sequence[int]

    def _course(self, layers: tuple[str, ...], region: int, plot: Plot) -> NDArray[np.float32]:
        values = np.stack([self.store.table(layer).values[:, region] for layer in layers], axis=1)
        return columns_of(
            Table(self.store.segments, layers, values, self.store.done), plot.shown, plot.columns
        )


class SpectrogramLane(TrendLane):
    """A lane with a spectrogram for each region, from 1 Hz at its foot to 30 Hz."""

    heights_px = (52, 84)

    def _draw_values(self, plot: Plot) -> None:
        slow = self.store.table(SPECTRUM[1]).values[:, self.regions]
        top_db = round(10 * np.log10(float(np.median(slow[slow > 0])) if (slow > 0).any() else 1.0)) + 10
        scale, count = Scale(top_db - _RANGE_DB, top_db, root=False), len(self.regions)
        plot.title(self.title)
        _draw_key(plot, scale, f"{scale.low:g} to {scale.top:g} dB")
        for place, region in enumerate(self.regions):
            box = QRectF(
                plot.box.left(), plot.y(1 - place / count), plot.box.width(), plot.box.height() / count - 1
            )
            power = self._course(SPECTRUM, region, plot)[:, ::-1]
            _draw_image(plot, box, colour_image(scale, 10 * np.log10(np.maximum(power, 1e-12))))
            own = Plot(plot.painter, box, plot.shown, plot.colours)
            own.ticks({(hz - 0.5) / len(SPECTRUM): f"{hz} Hz" for hz in (10, 20, 30, 1)})
            name = self.store.columns[region]
            tag = QRectF(
                box.left(), box.top(), plot.painter.fontMetrics().horizontalAdvance(name) + MEDIUM, 12
            )
            plot.painter.fillRect(tag, theme.tint(plot.colours.paper, 0.85))
            plot.write(tag, name, plot.colours.ink)


class AeegLane(TrendLane):
    """A lane of amplitude-integrated EEG, which is the band between the lower and the upper margin."""

    heights_px = (36, 56)

    def _draw_values(self, plot: Plot) -> None:
        margins = [self._course(ENVELOPE, region, plot) for region in self.regions]
        top_uv = max(float(np.fmax.reduce(one, axis=None, initial=100)) for one in margins)
        axis = Axis(0, float(np.log10(top_uv)) + _HEADROOM, logarithmic=True)
        plot.title(self.title)
        plot.ticks(axis.labels())
        times_s = np.linspace(plot.shown.onset_s, plot.shown.end_s, plot.columns)
        inks = _name_sides(plot, [self.store.columns[region] for region in self.regions])
        for one, ink in zip(margins, inks, strict=False):
            known = np.isfinite(one).all(axis=1)
            heights = one[known].ravel().astype(float)
            strokes = Polyline(times_s[known].repeat(2), heights, np.arange(len(heights)) % 2 == 0)
            plot.line(strokes, axis.share(heights), theme.tint(ink, 0.55))


@dataclass(frozen=True)
class SleepLane(Lane):
    """The hypnogram: a line that steps down from waking to deep sleep, and is broken where nothing is scored."""

    heights_px = (30, 52)

    bouts: Sequence[Bout]

    @property
    def stages(self) -> list[str]:
        """The stages that have a row, from the foot up."""
        present = {bout.stage for bout in self.bouts}
        is_staged = bool(present - {WAKE, UNSTAGED})
        return [s for s in reversed(STAGES) if s in present or s == WAKE or is_staged != (s == UNSTAGED)]

    def _draw_values(self, plot: Plot) -> None:
        rows, bouts = self.stages, self.bouts
        shares = {stage: (row + 0.5) / len(rows) for row, stage in enumerate(rows)}
        plot.title(self.title)
        plot.ticks({shares[stage]: STAGES[stage] for stage in (WAKE, *rows)}, apart_px=8.5)
        for stage in set(rows) - {WAKE}:
            own = [bout for bout in bouts if bout.stage == stage]
            colour, height = (
                theme.tint(plot.colours.second_ink, 0.9 if stage == "sleep_rem" else 0.25),
                0.7 / len(rows),
            )
            plot.bands([Band(own, colour, height=height, raised=shares[stage] - height / 2)])
        times_s = np.array([(bout.onset_s, bout.end_s) for bout in bouts]).reshape(-1)
        joined = np.ones(len(times_s), bool)
        joined[1:-1:2] = times_s[2::2] - times_s[1:-1:2] < 1
        line = Polyline(times_s, np.repeat([shares[bout.stage] for bout in bouts], 2), joined).thinned(
            plot.shown, plot.columns
        )
        plot.line(line, line.heights, plot.colours.ink)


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


def _name_sides(plot: Plot, names: Sequence[str]) -> list[str]:
    """Write the regions' names under the title, and return their colours, which are those of their traces."""
    inks = [plot.colours.second_ink, plot.colours.other_signal]
    for place, (name, ink) in enumerate(zip(names, inks, strict=False)):
        plot.title(" " * 8 * place + name, line=1, colour=ink)
    return inks


def _draw_image(plot: Plot, box: QRectF, rgba: NDArray[np.uint8]) -> None:
    """Draw (columns, rows, RGBA) over the box, with the first row on top."""
    pixels = np.ascontiguousarray(rgba.transpose(1, 0, 2))
    image = QImage(pixels.data, len(rgba), len(pixels), 4 * len(rgba), QImage.Format.Format_RGBA8888)
    plot.painter.drawImage(box, image.copy())  # A PDF's painter may read it after the array is gone.


def _draw_key(plot: Plot, scale: Scale, words: str) -> None:
    """Draw the scale's colours under the title, with its range."""
    bar = QRectF(
        plot.box.left() - TICKS_PX - TITLE_PX + MEDIUM, plot.box.top() + 19, TITLE_PX - 2 * MEDIUM, 6
    )
    _draw_image(
        plot, bar, colour_image(scale, np.linspace(scale.low, scale.top, 64, dtype=np.float32)[:, None])
    )
    plot.title(words, line=2)
