"""The cortex, with heat near the contacts. Where shafts run into it, it is drawn as glass."""

from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from reviewer.anatomy import cortex
from reviewer.anatomy.contact_positions import Located
from reviewer.ui.colour_scale import VIRIDIS, colour_levels
from reviewer.ui.maps.scene import Drawing, Scene, Spot, around, clearest, small_font
from reviewer.ui.theme import Theme

_SEEN_THROUGH = 0.75
_CLEAR_AND_OPAQUE = (10, 130)
"""The colour levels, of 255, at which the heat is clear and opaque.

Low values let the brain show through, so that the eye goes to the high ones.
"""
_BEAD_RADII_MM = (1.4, 3.0)
"""The radii of a shaft's contact at the bottom and at the top of the scale."""
_Align = Qt.AlignmentFlag


class Brain(Drawing):
    """A drawing of the contacts on the cortex, as a camera sees it.

    Without a camera, it takes the standard view that best shows the ``wanted`` channels.
    """

    def __init__(
        self, located: Located, camera: cortex.Camera | None = None, *, wanted: Sequence[str] = ()
    ) -> None:
        self.located = located
        rows = [n for n, name in enumerate(located.channels) if name in wanted]
        self.camera = (
            camera
            or cortex.VIEWS[cortex.clearest_view(located.surface, located.field, located.points_mm, rows)]
        )
        self.origin, self.unplaced = located.origin, located.unplaced
        self._on_shaft = np.isin(
            range(len(located.channels)), [n for own in located.field.shafts.values() for n in own]
        )
        gaps_mm, _ = scipy.spatial.KDTree(located.points_mm).query(located.points_mm, k=[2])
        self._room_mm = np.ravel(gaps_mm)
        self.pixel_ratio = 1.0
        self._projected_for: object = None

    def pick(self, place: QPointF) -> NDArray[np.float64] | None:
        """Return the point on the cortex under this place in the last drawing, if there is one."""
        place = (place - self._corner) * self.pixel_ratio
        return self._projection.pick(round(place.x()), round(place.y()))

    def draw_ground(self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        located, field = self.located, self.located.field
        self._project(area)
        values = np.array([scene.values.get(name, np.nan) for name in located.channels])
        for _, (pixels, column, row) in self._insets:
            self._draw_pixels(painter, pixels, column, row)
        heat, opacity = field.spread(values)
        levels = colour_levels(scene.scale, heat)
        opacity *= np.interp(levels, _CLEAR_AND_OPAQUE, (0, 1))
        colours = np.c_[VIRIDIS[levels], np.rint(255 * opacity).astype(np.uint8)]
        self._draw_pixels(painter, self._projection.paint(colours), 0, 0)

        shown = cortex.in_sight(self.camera, field, self._behind_mm)
        centres = [self._corner + QPointF(*place) for place in (self._places / self.pixel_ratio).tolist()]
        radii, ringed = self._sizes(area, scene, values)
        opacities = np.where(~self._on_shaft & (self._behind_mm > cortex.HIDDEN_MM), _SEEN_THROUGH, 1.0)
        # The higher value is drawn later, even if it lies behind.
        heights = np.nan_to_num(abs(values) if scene.scale.is_signed else values, nan=-np.inf)
        spots = [
            Spot(located.channels[n], centres[n], radii[n], opacity=opacities[n], on_colour=bool(ringed[n]))
            for n in np.lexsort((-self._behind_mm, heights))
            if shown[n]
        ]
        self.lettering = [
            *self._draw_compass(painter, area, theme),
            *self._draw_notes(painter, area, scene, theme, shown),
        ]
        shafts = {name: [centres[n] for n in rows if shown[n]] for name, rows in field.shafts.items()}
        self._draw_shafts(painter, area, theme, {name: own for name, own in shafts.items() if own}, spots)
        return spots

    def _sizes(
        self, area: QRectF, scene: Scene, values: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """Return each contact's radius, and whether it has a ring. A shaft's contacts grow with their values."""
        strengths = np.where(np.isnan(values), 0.5, colour_levels(scene.scale, values) / 255)
        strengths = abs(2 * strengths - 1) if scene.scale.is_signed else strengths
        per_mm = self._projection.pixels_per_mm / self.pixel_ratio
        beads = np.maximum(np.interp(strengths, (0, 1), _BEAD_RADII_MM) * per_mm, 2 + 2.5 * strengths)
        usual = min(max(min(area.width(), area.height()) * self.camera.zoom / 75, 3), 9)
        # A dense grid's discs would otherwise hide what lies under it.
        discs = np.minimum(usual, np.maximum(self._room_mm * per_mm / 2 - 2, 1.5) + usual * strengths**2)
        discs = discs if self._on_shaft.any() else np.full(len(values), usual)
        return np.where(self._on_shaft, beads, discs), ~self._on_shaft | (strengths > 0.5)

    def _project(self, area: QRectF) -> None:
        located, self._corner = self.located, area.topLeft()
        width, height = (max(round(side * self.pixel_ratio), 8) for side in (area.width(), area.height()))
        if self._projected_for == (self.camera, width, height):
            return
        self._projected_for, is_glass = (self.camera, width, height), bool(located.field.shafts)
        self._projection = cortex.project(located.surface, self.camera, width, height, see_through=is_glass)
        self._places, self._behind_mm = self._projection.locate(located.points_mm, located.field.is_left)
        inside = [
            one for one in located.structures if is_glass and cortex.shows_side(self.camera, left=one.is_left)
        ]
        inside.sort(key=lambda one: float(one.vertices.mean(axis=0) @ self.camera.axes()[2]))
        self._insets = [(one, self._projection.inset(one)) for one in inside]

    def _draw_pixels(self, painter: QPainter, pixels: NDArray[np.uint8], column: int, row: int) -> None:
        (height, width), ratio = pixels.shape[:2], self.pixel_ratio
        box = QRectF(column / ratio, row / ratio, width / ratio, height / ratio).translated(self._corner)
        painter.drawImage(box, QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888))

    def _draw_shafts(
        self,
        painter: QPainter,
        area: QRectF,
        theme: Theme,
        shafts: dict[str, list[QPointF]],
        spots: Sequence[Spot],
    ) -> None:
        """Draw each shaft through its contacts, and on to its name, which goes where it hides least."""
        painter.save()
        painter.setFont(small_font(painter.font()))
        places = np.array([(spot.centre.x(), spot.centre.y()) for spot in spots])
        for name, points in shafts.items():
            painter.setPen(QPen(QColor(theme.second_ink), 1.4))
            painter.drawPolyline(points)
            if not area.contains(points[-1]):
                continue
            size = painter.boundingRect(QRectF(), 0, name).adjusted(0, 1, 3, -1)
            course = QLineF(points[0], points[-1])
            outwards = (course if course.length() > 8 else QLineF(area.center(), points[-1])).angle()
            rays = (
                QLineF.fromPolar(reach + size.width() / 2, outwards + turn).translated(points[-1])
                for reach in (6, 20, 38)
                for turn in (0, 30, -30, 60, -60, 90, -90)
            )
            boxes = (size.translated(ray.p2() - size.center()) for ray in rays)
            free = (
                box for box in boxes if area.contains(box) and not any(map(box.intersects, self.lettering))
            )
            if box := clearest(free, lambda box: _count_near(box, places)):
                self.lettering = [*self.lettering, box]
                painter.setPen(QPen(QColor(theme.faint), 0.7))
                painter.drawLine(points[-1], box.center())
                painter.fillRect(box, QColor(theme.paper))
                painter.setPen(QColor(theme.ink))
                painter.drawText(box, _Align.AlignCenter, name)
        painter.restore()

    def _draw_compass(self, painter: QPainter, area: QRectF, theme: Theme) -> list[QRectF]:
        """Write the patient's directions and the view's name, and return the room that they take."""
        painter.setPen(QColor(theme.ink))
        taken = []
        for word, dx, dy in self._projection.compass():
            place = area.center() + QPointF(dx * (area.width() / 2 - 22), dy * (area.height() / 2 - 10))
            if self.located.field.shafts:  # Shafts enter from the sides, and their names need that room.
                place.setY(place.y() - abs(dx) ** 8 * area.height() * 0.3)
            taken.append(
                painter.boundingRect(around(place, 30), _Align.AlignCenter, word).adjusted(-2, 0, 2, 0)
            )
            painter.fillRect(taken[-1], QColor(theme.paper))
            painter.drawText(around(place, 30), _Align.AlignCenter, word)
        if name := next((name for name, camera in cortex.VIEWS.items() if camera == self.camera), ""):
            taken.append(painter.boundingRect(area.adjusted(4, 2, 0, 0), 0, f"{name} view"))
            painter.drawText(area.adjusted(4, 2, 0, 0), f"{name} view")
        return taken

    def _draw_notes(
        self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme, shown: NDArray[np.bool_]
    ) -> list[QRectF]:
        """Write what is out of sight and what the structures are, and return the room that this takes."""
        painter.save()
        painter.setFont(small_font(painter.font()))
        lines: dict[str, QColor | None] = {}
        if hidden := [name for name, seen in zip(self.located.channels, shown, strict=True) if not seen]:
            highest = [f", with the highest, {name}" for name in scene.highest(1) if name in hidden]
            lines[f"{len(hidden)} out of sight{''.join(highest)}"] = None
        lines |= dict(sorted({one.name: QColor(*one.colour) for one, _ in self._insets}.items()))
        room, taken = area.adjusted(4, 0, 0, -2), []
        for words, colour in lines.items():
            box = painter.boundingRect(room, _Align.AlignBottom, words).translated(12 if colour else 0, 0)
            if colour:
                painter.fillRect(around(QPointF(room.left() + 4, box.center().y()), 4), colour)
            painter.setPen(QColor(theme.ink))
            painter.drawText(box, Qt.TextFlag.TextDontClip, words)
            room.setBottom(box.top())
            taken.append(box)
        painter.restore()
        return taken


def _count_near(box: QRectF, places: NDArray[np.float64]) -> int:
    """Count the (n, 2) places that lie in a box or touch it."""
    offsets = abs(places - (box.center().x(), box.center().y()))
    return int((offsets < (box.width() / 2 + 3, box.height() / 2 + 3)).all(axis=1).sum())
