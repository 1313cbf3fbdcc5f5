"""The flat views: electrodes side by side, and the scalp."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from reviewer.anatomy import Electrode, Head, Shape, infer_layout
from reviewer.anatomy.topography import scalp_field
from reviewer.recording import Channel, Kind
from reviewer.ui.colour_scale import colour_image
from reviewer.ui.maps.scene import Drawing, Scene, Spot, around
from reviewer.ui.theme import Theme
from reviewer.ui.widgets import CENTRED_AND_WRAPPED

_HEAD_OUTLINE = 1.25
_FIELD_PX = 160


class Diagram(Drawing):
    """A flat drawing of the electrodes side by side."""

    _why_empty = "There is no map: no EEG channel has the name of a contact, such as G12 or C3."
    _widest_pitch_px = 48.0
    _always_has_field = False
    """Whether every map is coloured between the scalp's sites. A voltage is, since it has a value there."""

    def __init__(self, channels: Sequence[Channel], shapes: Mapping[str, Shape]) -> None:
        self._channels, self._shapes = channels, shapes
        self._layout, self._area = infer_layout(channels, shapes=shapes), QRectF()
        unset = {electrode.name for electrode in self._layout.electrodes} - set(shapes)
        if unset - {channel.electrode for channel in channels if channel.shape}:
            self.origin = "Layout guessed from the names."
        elif unset:
            self.origin = "Layout from the contacts’ positions."
        else:
            self.origin = "Layout as set for this study." if shapes else "Standard sites."
        self.unplaced = self._layout.unplaced

    def draw_ground(self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        resized, self._area = area.size() != self._area.size(), area
        if resized:
            aspect = area.width() / max(area.height(), 1)
            self._layout = infer_layout(self._channels, shapes=self._shapes, aspect=aspect)
        layout = self._layout
        if not layout.sites:
            painter.drawText(area, CENTRED_AND_WRAPPED, self._why_empty)
            return ()
        self._pitch = min(
            (area.width() - 8) / layout.width, (area.height() - 8) / layout.height, self._widest_pitch_px
        )
        font = painter.font()
        font.setPixelSize(round(min(max(self._pitch * 0.38, 8), 14)))
        painter.setFont(font)
        if layout.head:
            self._draw_head(painter, layout.head, scene, theme)
        for electrode in layout.electrodes:
            self._draw_electrode(painter, electrode, theme)
        return [
            Spot(s.channel, self._point(s.x, s.y), self._pitch * s.size * 0.46, s.caption)
            for s in layout.sites
        ]

    def _point(self, x: float, y: float) -> QPointF:
        return (
            self._area.center()
            + QPointF(x - self._layout.width / 2, y - self._layout.height / 2) * self._pitch
        )

    def _draw_electrode(self, painter: QPainter, electrode: Electrode, theme: Theme) -> None:
        corner, pitch, shape = self._point(electrode.x - 0.5, electrode.y - 0.5), self._pitch, electrode.shape
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.window))
        painter.drawRoundedRect(
            QRectF(corner.x(), corner.y(), shape.columns * pitch, shape.rows * pitch), pitch / 2, pitch / 2
        )
        painter.setPen(QColor(theme.ink))
        width = painter.fontMetrics().horizontalAdvance(electrode.name) + 3
        # Between small rows a name would touch the contacts above it, so it goes beside its own if there is room.
        is_beside = pitch < 12 and self._area.left() + width <= corner.x() < self._point(1, 0).x()
        painter.drawText(
            corner + (QPointF(-width, 7) if is_beside else QPointF(pitch * 0.15, -2)), electrode.name
        )
        painter.setPen(QPen(QColor(theme.faint), 0.7, Qt.PenStyle.DotLine))
        for contact in range(1, shape.size + 1):
            painter.drawEllipse(self._point(*electrode.contact(contact)), pitch * 0.25, pitch * 0.25)

    def _draw_head(self, painter: QPainter, head: Head, scene: Scene, theme: Theme) -> None:
        centre, radius = self._point(head.x, head.y), head.radius * _HEAD_OUTLINE * self._pitch
        painter.setPen(QColor(theme.faint))
        painter.setBrush(QColor(theme.window))
        painter.drawPolygon(
            [centre + QPointF(x, y) * radius for x, y in ((-0.12, -0.98), (0, -1.16), (0.12, -0.98))]
        )
        painter.drawEllipse(centre, radius, radius)
        painter.setPen(QColor(theme.ink))
        for side, word in ((-1, "Left"), (1, "Right")):
            painter.drawText(
                around(centre + QPointF(side * 0.95, 0.85) * radius, 30), Qt.AlignmentFlag.AlignCenter, word
            )
        if self._always_has_field or scene.scale.is_signed:
            self._draw_field(painter, head, scene)

    def _draw_field(self, painter: QPainter, head: Head, scene: Scene) -> None:
        sites = self._layout.sites
        places = np.array([(site.x - head.x, head.y - site.y) for site in sites]) / head.radius
        values = np.array([scene.values.get(site.channel, np.nan) for site in sites])
        if np.isfinite(values).any():
            pixels = np.ascontiguousarray(colour_image(scene.scale, scalp_field(places, values, _FIELD_PX)))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            target = around(self._point(head.x, head.y), head.radius * _HEAD_OUTLINE * self._pitch)
            painter.drawImage(
                target, QImage(pixels.data, _FIELD_PX, _FIELD_PX, QImage.Format.Format_RGBA8888)
            )


class Topography(Diagram):
    """A drawing of the scalp alone, with colour between its sites."""

    _why_empty = "No channel is at a 10-20 or 10-10 site."
    _widest_pitch_px = np.inf
    _always_has_field = True

    def __init__(self, channels: Sequence[Channel]) -> None:
        super().__init__([channel for channel in channels if channel.kind is Kind.SCALP], {})
        placed = {site.channel for site in self._layout.sites}
        self.origin = "Standard sites, seen from above; colour between them is interpolated."
        self.unplaced = [
            channel.name for channel in channels if channel.kind.is_brain and channel.name not in placed
        ]

    def draw_ground(self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        spots = super().draw_ground(painter, area, scene, theme)
        return [Spot(spot.channel, spot.centre, min(spot.radius, 13), spot.caption) for spot in spots]
