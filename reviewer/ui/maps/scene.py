"""What a map shows, and the parts of it that every view draws alike."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontInfo, QFontMetricsF, QPainter, QPen

from reviewer.analyses.maps import MapValues
from reviewer.ui.colour_scale import colour_at, colour_levels, number
from reviewer.ui.theme import Theme, small_type

BAR_HEIGHT_PX, _SMALL_BAR_PX = 50, 22
ONSET_OUTLINE = "#e6195e"
_VEIL = 0.85
_SMALLEST_CAPTION_PX = 7
_Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class Scene(MapValues):
    """A map's values with all that is drawn over them. If it has no values, ``when`` says why."""

    links: Sequence[tuple[str, str]] = ()
    """The links to draw, from leader to follower."""
    onset_contacts: Collection[str] = ()
    selected: str | None = None
    centred: str | None = None
    """The contact that slices pass through, if that is neither the selected nor simply the highest."""
    named: int = 3
    """How many of the highest contacts get their name beside them."""
    headroom_px: float = 0.0
    """The room that is kept clear above the map, so that maps side by side are level whatever their warnings."""
    is_small: bool = False
    """Whether the colour bar and its words must share one line's height with each other."""

    @property
    def bar_px(self) -> int:
        return _SMALL_BAR_PX if self.is_small else BAR_HEIGHT_PX


@dataclass(frozen=True)
class Spot:
    """Where a channel is drawn."""

    channel: str
    centre: QPointF
    radius: float
    caption: str = ""
    opacity: float = 1.0
    on_colour: bool = False
    """Whether the spot lies on a ground of its own colour, and needs a ring to be seen."""


class Drawing(ABC):
    """One view of the electrodes, on which any scene can be drawn."""

    origin: str
    """A sentence that says how the contacts' places are known."""
    unplaced: Sequence[str]
    lettering: Sequence[QRectF] = ()
    """Where the last ground bears words, which the contacts' names must not cover."""

    @abstractmethod
    def draw_ground(self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        """Draw what lies under the contacts, and say where they go."""

    def draw(self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        """Draw the map between its warnings and its colour bar, and return where the channels are."""
        _draw_colour_bar(painter, area, scene, theme)
        top = max(0 if scene.doubt else _draw_warnings(painter, area, scene, theme), scene.headroom_px)
        spots = self.draw_map(painter, area.adjusted(0, top, 0, -scene.bar_px), scene, theme)
        if scene.doubt:
            _mute(painter, area, scene.doubt, theme)
        return spots

    def draw_map(self, painter: QPainter, ground: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(ground)
        spots = self.draw_ground(painter, ground, scene, theme)
        for spot in spots:
            _draw_spot(painter, spot, scene, theme)
        painter.setOpacity(1)
        by_name = {spot.channel: spot for spot in spots}
        for leader, follower in scene.links:
            if leader in by_name and follower in by_name:
                _draw_arrow(painter, by_name[leader], by_name[follower])
        _draw_names(painter, ground, spots, scene, theme, self.lettering)
        painter.restore()
        return spots


def around(centre: QPointF, reach: float) -> QRectF:
    """Return the square that reaches this far to each side of the centre."""
    return QRectF(centre.x() - reach, centre.y() - reach, 2 * reach, 2 * reach)


def clearest(boxes: Iterable[QRectF], clutter: Callable[[QRectF], int]) -> QRectF | None:
    """Return the first box with the least clutter. The search ends at one with none, so that turning stays smooth."""
    best, least = None, math.inf
    for box in boxes:
        if (count := clutter(box)) < least:
            best, least = box, count
        if not least:
            break
    return best


def _draw_spot(painter: QPainter, spot: Spot, scene: Scene, theme: Theme) -> None:
    centre, radius, value = spot.centre, spot.radius, scene.values.get(spot.channel, math.nan)
    level = int(colour_levels(scene.scale, value))
    fill = QColor(theme.paper) if math.isnan(value) else colour_at(scene.scale, level)
    painter.setOpacity(spot.opacity)
    if spot.on_colour:
        painter.setPen(QPen(QColor("black"), 0.8))
        painter.setBrush(QColor("white"))
        painter.drawEllipse(centre, radius + 1.3, radius + 1.3)
    painter.setPen(
        QPen(QColor(theme.unreviewed), 3)
        if spot.channel == scene.selected
        else QPen(QColor(theme.faint), 0.7)
    )
    painter.setBrush(fill)
    painter.drawEllipse(centre, radius, radius)
    if math.isnan(value) and spot.channel in scene.values:
        painter.setPen(QPen(QColor(theme.faint), 1.2))
        for slant in (QPointF(radius, radius) * 0.7, QPointF(radius, -radius) * 0.7):
            painter.drawLine(centre - slant, centre + slant)
    elif font := _caption_font(spot, painter.font()):
        is_light = 0.3 * fill.redF() + 0.6 * fill.greenF() + 0.1 * fill.blueF() > 0.5
        painter.save()
        painter.setFont(font)
        painter.setPen(QColor("black" if is_light else "white"))
        painter.drawText(around(centre, 2 * radius), _Align.AlignCenter, spot.caption)
        painter.restore()
    if spot.channel in scene.onset_contacts:  # A square, so that it is not told by its colour alone.
        painter.setPen(QPen(QColor(ONSET_OUTLINE), 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(around(centre, radius + (1 if radius > 6 else 2.5)))


def _caption_font(spot: Spot, usual: QFont) -> QFont | None:
    """Return a font in which the caption fits its spot, or None if it would not be legible."""
    if not spot.caption or spot.radius <= 6:
        return None
    font, usual_px = QFont(usual), QFontInfo(usual).pixelSize()
    for size_px in range(usual_px, min(usual_px, _SMALLEST_CAPTION_PX) - 1, -1):
        font.setPixelSize(size_px)
        if QFontMetricsF(font).horizontalAdvance(spot.caption) < 2.1 * spot.radius:
            return font
    return None


def _draw_names(
    painter: QPainter,
    ground: QRectF,
    spots: Sequence[Spot],
    scene: Scene,
    theme: Theme,
    lettering: Sequence[QRectF],
) -> None:
    """Write names beside the highest contacts that bear no caption. Each goes where it hides least."""
    by_name = {spot.channel: spot for spot in spots if not _caption_font(spot, painter.font())}
    painter.setFont(small_font(painter.font()))
    named = [by_name[name] for name in scene.highest(scene.named) if name in by_name]
    places = np.array([(spot.centre.x(), spot.centre.y()) for spot in spots])
    radii = np.array([[spot.radius] for spot in spots])
    written, bright = list(lettering), [around(spot.centre, spot.radius) for spot in named]
    leads: list[QLineF] = []

    def clutter(spot: Spot, tag: QRectF) -> int:
        """Count the contacts that a tag hides. What its line crosses counts more, since that misleads."""
        line = QLineF(spot.centre, tag.center())
        steps = [
            line.pointAt(px / line.length()) for px in range(round(spot.radius) + 3, round(line.length()), 5)
        ]
        others = [box for other, box in zip(named, bright, strict=True) if other is not spot]
        crossed = sum(
            line.intersects(lead)[0] == QLineF.IntersectionType.BoundedIntersection for lead in leads
        )
        crossed += sum(any(map(box.contains, steps)) for box in written + others)
        offsets = abs(places - (tag.center().x(), tag.center().y())) - radii
        return 3 * crossed + int((offsets < (tag.width() / 2, tag.height() / 2)).all(axis=1).sum())

    for spot in named:
        size = painter.boundingRect(QRectF(), 0, spot.channel).adjusted(0, 0, 5, 0)
        rays = (
            QLineF.fromPolar(reach, angle).translated(spot.centre)
            for reach in (30, 48, 70, 95)
            for angle in range(30, 390, 30)
        )
        tags = (size.translated(ray.p2() - size.center()) for ray in rays)
        free = (
            tag for tag in tags if ground.contains(tag) and not any(map(tag.intersects, written + bright))
        )
        if tag := clearest(free, partial(clutter, spot)):
            written.append(tag)
            painter.setPen(QPen(QColor(theme.ink), 1))
            line = QLineF(spot.centre, tag.center())
            leads.append(QLineF(line.pointAt(spot.radius / line.length()), line.p2()))
            painter.drawLine(leads[-1])
            painter.setPen(QPen(QColor("black"), 1))
            painter.setBrush(QColor("white"))
            painter.drawRect(tag)
            painter.drawText(tag, _Align.AlignCenter, spot.channel)


def fit_warnings(warnings: Sequence[str], area: QRectF, font: QFont) -> tuple[str, float]:
    """Return the text and the height of as many warnings as fit a quarter of the map. The rest are counted."""
    metrics, text, height = QFontMetricsF(small_font(font)), "", 0.0
    for shown in range(len(warnings), 0, -1):
        more = len(warnings) - shown
        text = " ".join(warnings[:shown]) + (f" (And {more} more: point here.)" if more else "")
        height = metrics.boundingRect(area.adjusted(4, 2, -4, 0), Qt.TextFlag.TextWordWrap, text).height() + 4
        if height <= area.height() / 4:
            break
    return text, height


def small_font(font: QFont) -> QFont:
    """Return the font at the size of a map's names and notes."""
    small = QFont(font)
    small.setPixelSize(11)
    return small


def _mute(painter: QPainter, area: QRectF, word: str, theme: Theme) -> None:
    """Veil a map that cannot be relied on, and write why across it."""
    veil, font = QColor(theme.paper), painter.font()
    veil.setAlphaF(_VEIL)
    font.setBold(True)
    painter.save()
    painter.fillRect(area, veil)
    painter.setFont(font)
    ground = area.adjusted(0, 0, 0, -BAR_HEIGHT_PX)
    tag = painter.boundingRect(ground, _Align.AlignCenter, word).adjusted(-10, -4, 10, 4)
    painter.setPen(QColor(theme.faint))
    painter.setBrush(QColor(theme.paper))
    painter.drawRoundedRect(tag, 4, 4)
    painter.setPen(QColor(theme.second_ink))
    painter.drawText(tag, _Align.AlignCenter, word)
    painter.restore()


def _draw_warnings(painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> float:
    """Draw the warnings above the map, and return their height."""
    text, height = fit_warnings(scene.warnings, area, painter.font())
    if not text:
        return 0.0
    painter.save()
    painter.setFont(small_font(painter.font()))
    painter.fillRect(QRectF(area.left(), area.top(), area.width(), height), QColor(theme.rule))
    painter.setPen(QColor(theme.ink))
    painter.drawText(area.adjusted(4, 2, -4, 0), Qt.TextFlag.TextWordWrap, text)
    painter.restore()
    return height


def _draw_arrow(painter: QPainter, tail: Spot, head: Spot) -> None:
    line = QLineF(tail.centre, head.centre)
    if line.length() < 4:
        return
    inset = min(0.6 * head.radius / line.length(), 0.3)
    tip = line.pointAt(1 - inset)
    barbs = [QLineF.fromPolar(8, line.angle() + 180 + turn).translated(tip) for turn in (-25, 25)]
    for colour, width in (("black", 3.6), ("white", 1.6)):
        painter.setPen(QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        painter.drawLines([QLineF(line.pointAt(inset), tip), *barbs])


def _draw_colour_bar(painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> None:
    bar = QRectF(area.left() + 10, area.bottom() - 31, area.width() - 20, 10)
    if scene.is_small:
        bar = QRectF(area.left() + 4, area.bottom() - 19, area.width() - 8, 5)
    for level in range(0, 256, 4):
        left = bar.left() + bar.width() * level / 256
        painter.fillRect(
            QRectF(left, bar.top(), min(bar.width() / 32, bar.right() - left), bar.height()),
            colour_at(scene.scale, level + 2),
        )
    scale, below = scene.scale, QRectF(bar.left(), bar.bottom() + 1, bar.width(), 18)
    ticks = {_Align.AlignLeft: scale.low, _Align.AlignHCenter: scale.middle, _Align.AlignRight: scale.top}
    words = {side: _with_sign(value) if scale.is_signed else number(value) for side, value in ticks.items()}
    painter.save()
    painter.setPen(QColor(theme.ink))
    if scene.is_small:
        painter.setFont(small_type(painter.font()))
        del words[_Align.AlignHCenter]
    metrics = painter.fontMetrics()
    room = bar.width() - (
        2 * max(map(metrics.horizontalAdvance, words.values())) + 8 if scene.is_small else -20
    )
    # A label that is too long loses its method's name, which stands beside the map, before it loses its unit.
    labels = (scene.label, scene.label.rpartition(": ")[2], scene.label.partition(", ")[2])
    label = next((one for one in labels if metrics.horizontalAdvance(one) <= room), "")
    painter.drawText(below.adjusted(-10, 0 if scene.is_small else -30, 10, 0), _Align.AlignHCenter, label)
    for side, text in words.items() if scene.values else ():
        painter.drawText(below, side, text)
    painter.restore()


def _with_sign(value: float) -> str:
    if value < 0:
        return f"−{number(-value)} negative"
    return f"positive +{number(value)}" if value else "0"
