"""The cortex, with heat near the contacts and deep ones seen through it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from reviewer.anatomy import cortex
from reviewer.anatomy.contact_positions import Located
from reviewer.ui.colour_scale import VIRIDIS, colour_levels
from reviewer.ui.maps.scene import Drawing, Scene, Spot, around
from reviewer.ui.theme import Theme

_HIDDEN_MM = 12.0
_SIDEWAYS = 0.7
_SEEN_THROUGH = 0.75
_CLEAR_AND_OPAQUE = (10, 130)
"""The colour levels, of 255, at which the heat is clear and opaque.

Low values let the brain show through, so that the eye goes to the high ones.
"""


class Brain(Drawing):
    """A drawing of the contacts on the cortex, as a camera sees it."""

    def __init__(self, located: Located, camera: cortex.Camera | None = None) -> None:
        self.located = located
        self.camera = (
            camera or cortex.VIEWS[cortex.best_view(located.points_mm) if located.channels else "Left"]
        )
        self.origin, self.unplaced = located.origin, located.unplaced
        self.pixel_ratio = 1.0
        self._projected_for: object = None

    def pick(self, place: QPointF) -> NDArray[np.float64] | None:
        """Return the point on the cortex under this place in the last drawing, if there is one."""
        place = (place - self._corner) * self.pixel_ratio
        return self._projection.pick(round(place.x()), round(place.y()))

    def draw_ground(self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        located, ratio = self.located, self.pixel_ratio
        width, height = max(round(area.width() * ratio), 8), max(round(area.height() * ratio), 8)
        if self._projected_for != (self.camera, width, height):
            self._projected_for = (self.camera, width, height)
            self._projection = cortex.project(located.surface, self.camera, width, height)
            self._places, self._behind_mm = self._projection.locate(located.points_mm, located.field.is_left)
        self._corner = area.topLeft()
        heat, opacity = located.field.spread(
            np.array([scene.values.get(name, np.nan) for name in located.channels])
        )
        levels = colour_levels(scene.scale, heat)
        opacity *= np.interp(levels, _CLEAR_AND_OPAQUE, (0, 1))
        colours = np.c_[VIRIDIS[levels], np.rint(255 * opacity).astype(np.uint8)]
        pixels = np.ascontiguousarray(self._projection.paint(colours))
        painter.drawImage(area, QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888))
        self._draw_compass(painter, area, theme)

        # On the far side a contact would seem to be on this one, so only those within the shown brain come through.
        radius = min(max(min(area.width(), area.height()) * self.camera.zoom / 75, 3), 9)
        rightwards = math.sin(math.radians(self.camera.azimuth)) * math.cos(
            math.radians(self.camera.elevation)
        )
        from_the_side = self.camera.hemisphere == "both" and abs(rightwards) > _SIDEWAYS
        far = from_the_side & (located.field.is_left == (rightwards > 0))
        shown = ~far & np.isfinite(self._behind_mm) & (located.field.deep | (self._behind_mm < _HIDDEN_MM))
        if not shown.all():
            painter.drawText(
                area.adjusted(4, 0, 0, -2), Qt.AlignmentFlag.AlignBottom, f"{np.sum(~shown)} out of sight"
            )
        return [
            Spot(
                located.channels[n],
                self._corner + QPointF(*(self._places[n] / ratio).tolist()),
                radius,
                opacity=_SEEN_THROUGH if self._behind_mm[n] > _HIDDEN_MM else 1.0,
                on_colour=True,
            )
            for n in np.argsort(-self._behind_mm)
            if shown[n]
        ]

    def _draw_compass(self, painter: QPainter, area: QRectF, theme: Theme) -> None:
        painter.setPen(QColor(theme.ink))
        for word, dx, dy in self._projection.compass():
            place = area.center() + QPointF(dx * (area.width() / 2 - 22), dy * (area.height() / 2 - 10))
            ground = painter.boundingRect(around(place, 30), Qt.AlignmentFlag.AlignCenter, word)
            painter.fillRect(ground.adjusted(-2, 0, 2, 0), QColor(theme.paper))
            painter.drawText(around(place, 30), Qt.AlignmentFlag.AlignCenter, word)
        name = next((name for name, camera in cortex.VIEWS.items() if camera == self.camera), "")
        painter.drawText(area.adjusted(4, 2, 0, 0), name and f"{name} view")
