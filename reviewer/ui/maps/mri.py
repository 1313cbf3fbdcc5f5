"""Slices of the MRI through one contact, with the contacts that lie in them."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from reviewer.anatomy import planes
from reviewer.anatomy.imaging import Imaging
from reviewer.anatomy.parcellation import label_names
from reviewer.anatomy.places import place_of_label
from reviewer.anatomy.planes import ChannelsInImage, Plane, Vector
from reviewer.recording import Channel
from reviewer.ui.maps.scene import Drawing, Scene, Spot
from reviewer.ui.theme import Theme

NEAR_MM = 3.0
"""A contact is drawn on a slice if it is at most this far from it."""

_MARGIN_MM, _LEAST_CLOSE_UP_MM, _CONTACT_MM = 8.0, 80.0, 1.5
_LEAST_PANE_PX, _SMALL_PANE_PX, _LINE_PX, _GAP_PX = 120, 65, 15, 2
_MOST_SAMPLES, _MOST_KEPT = 220, 24
_DRAG_PX, _NEVER_COVERED = 250, 3
_RING_PX = 2.5
"""How much larger the selected contact is drawn, so that its ring leaves its colour to be seen."""
_LETTERING, _FRAME, _CROSSHAIR = QColor("#e8eaed"), QColor("#4a5058"), QColor(255, 255, 255, 150)
_CT_RGB, _OUTLINE = (232, 150, 96), QColor("#109cff")
_CONVENTIONS = (
    f"Radiological: the patient’s left is on the right. Contacts within {NEAR_MM:g} mm of each slice.",
    f"Radiological: left is on the right. Contacts within {NEAR_MM:g} mm.",
    "Radiological: left is on the right.",
)
_Align = Qt.AlignmentFlag


@dataclass
class SliceLook:
    """How the images are shown. The copies of a drawing share it, so that maps side by side look alike."""

    level: float = 0.7
    window: float = 1.0
    """The range from black to white. Like the level, it is a share of the brain's brightest intensity."""
    shows_ct: bool = True
    shows_outline: bool = True

    def drag(self, moved: QPointF) -> None:
        """Widen the window for a move to the right, and raise the level for a move down."""
        self.window = min(max(self.window * math.exp(moved.x() / _DRAG_PX), 0.05), 4.0)
        self.level = min(max(self.level + moved.y() / _DRAG_PX / 2, 0.0), 2.0)


class MriSlices(Drawing):
    """Three planes through the selected or else the highest contact, and one along its shaft.

    A small area gets fewer planes. Making one surveys the MRI, which is work for a background thread.
    """

    def __init__(
        self, imaging: Imaging, channels: Sequence[Channel], regions: Mapping[str, str] | None = None
    ) -> None:
        """Place the channels in the images. ``regions`` has their anatomical names, by channel."""
        self.imaging, self.regions = imaging, regions or {}
        self.placed = ChannelsInImage.of(imaging, channels)
        self.origin, self.unplaced = " ".join([imaging.origin, *imaging.warnings]), self.placed.unplaced
        self.look = SliceLook()
        self.panes: Sequence[SlicePane] = ()
        """The planes as they were last drawn."""
        self.heading = ""
        """The words that last said what the planes pass through."""
        self.note = ""
        """The words that were last under the planes."""
        self.order = np.arange(len(self.placed.names))
        """The channels' indices as they are drawn: the highest on top, and the selected one under the first few."""
        corners, self._white = planes.survey(imaging)
        every = np.vstack([corners, self.placed.points_mm])
        self._box_mm = np.array([every.min(axis=0) - _MARGIN_MM, every.max(axis=0) + _MARGIN_MM])
        self._dense = planes.dense_range(imaging.ct) if imaging.ct else (0.0, 1.0)
        self._finest_per_mm = 2 / float(np.linalg.norm(imaging.mri.affine[:3, :3], axis=0).min())
        self._centred: int | None = None
        self._structure = 0
        self._offset_mm = np.zeros(3)
        self._cuts: dict[Hashable, planes.Cut] = {}

    @property
    def key(self) -> list[str]:
        """The sentences that explain the colours laid over the MRI."""
        key = []
        if self._structure:
            key.append("Blue line: the grey matter that the contact lies in.")
        if self.imaging.ct and self.look.shows_ct:
            key.append("Copper: bone and metal in the CT.")
        return key

    def step(self, place: QPointF, millimetres: float) -> None:
        """Move the slice that was last drawn at this place, but not out of the head."""
        for pane in self.panes:
            if pane.area.contains(place):
                # A tilted plane moves along the nearest axis, so that two of the other planes stay put.
                offset_mm = self._offset_mm + millimetres * np.eye(3)[np.argmax(pane.plane.normal)]
                point_mm = self._contact_mm + offset_mm
                if np.all((self._box_mm[0] <= point_mm) & (point_mm <= self._box_mm[1])):
                    self._offset_mm = offset_mm

    def recentre(self) -> None:
        """Bring the slices back to the contact."""
        self._offset_mm = np.zeros(3)

    def draw_ground(self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        """Lay out the planes, and write what they pass through above them and the convention below."""
        highest = scene.highest(len(scene.values), share=0)
        ranks: dict[str | None, float] = {name: rank for rank, name in enumerate(highest)}
        ranks[scene.selected] = min(ranks.get(scene.selected, math.inf), _NEVER_COVERED - 0.5)
        self.order = np.argsort([-ranks.get(name, math.inf) for name in self.placed.names], kind="stable")
        centred, why = self._choose_contact(scene, highest)
        if centred != self._centred:
            self._centred = centred
            self.recentre()
        headings, self._structure = self._headings(why), self._outlined()
        self.heading = headings[0]
        painter.fillRect(area.adjusted(1, 1, -1, -1), QColor("black"))
        line = QRectF(area.left() + 4, area.top() + 1, area.width() - 8, _LINE_PX)
        _write(painter, line, headings, _Align.AlignLeft, bold=True)
        line.moveBottom(area.bottom() - 1)
        self.panes = self._lay_out(area.adjusted(1, _LINE_PX + 1, -1, -_LINE_PX - 1))
        notes = self._notes(highest)
        self.note = notes[0]
        _write(painter, line, notes, _Align.AlignLeft, size_px=10)
        return ()

    def draw_map(self, painter: QPainter, ground: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        """Draw each plane as a map of its own, so that no link or name reaches from one into another."""
        super().draw_map(painter, ground, scene, theme)
        spots: list[Spot] = []
        for pane in self.panes:
            # Tags would cover the very structure that is looked for.
            spots += pane.draw_map(painter, pane.area, replace(scene, named=0), theme)
        return spots

    def picture(self, pane: "SlicePane", sharpness: float) -> tuple[QImage, list[QLineF]]:
        """Return a pane's image, and the outline as lines in its pixels. The last few are kept."""
        plane, size_mm = pane.plane, (pane.area.width() / pane.px_per_mm, pane.area.height() / pane.px_per_mm)
        per_mm = min(
            sharpness * pane.px_per_mm, self._finest_per_mm, _MOST_SAMPLES / math.sqrt(math.prod(size_mm))
        )
        shape = (max(round(size_mm[1] * per_mm), 2), max(round(size_mm[0] * per_mm), 2))
        place = np.round([*pane.middle_mm, *plane.across, *plane.down, *size_mm], 4).tolist()
        key = (shape, self._structure, *place)
        if (cut := self._cuts.pop(key, None)) is None:
            cut = planes.Cut.of(self.imaging, plane.lattice(pane.middle_mm, size_mm, shape), self._structure)
        self._cuts[key] = cut
        if len(self._cuts) > _MOST_KEPT:
            del self._cuts[next(iter(self._cuts))]
        return self._shaded(cut), [QLineF(*ends) for ends in cut.outline.tolist()]

    def _shaded(self, cut: planes.Cut) -> QImage:
        """Return the MRI in the look's greys, under the CT's bone and metal."""
        look = self.look
        shares = (cut.mri / self._white - look.level) / look.window + 0.5
        grey = (255 * np.clip(shares, 0, 1)).astype(np.uint8)
        pixels = np.dstack([grey, grey, grey, np.full_like(grey, 255)])
        if cut.ct is not None and look.shows_ct:
            dense = cut.ct > self._dense[0]
            cover = np.interp(cut.ct[dense], self._dense, (0.15, 0.9))[:, None]
            pixels[dense, :3] = (1 - cover) * pixels[dense, :3] + cover * _CT_RGB
        image = QImage(pixels.data, grey.shape[1], grey.shape[0], QImage.Format.Format_RGBX8888)
        return image.convertToFormat(QImage.Format.Format_RGB32)

    @property
    def _contact_mm(self) -> Vector:
        """The centred contact's place. Without one it is the middle of the implant, or else of the brain."""
        if self._centred is not None:
            return np.asarray(self.placed.points_mm[self._centred])
        return np.asarray(np.median(self.placed.points_mm if self.placed.names else self._box_mm, axis=0))

    def _choose_contact(self, scene: Scene, highest: Sequence[str]) -> tuple[int | None, str]:
        """Return the index of the channel that the planes pass through, and the words for why it is that one."""
        names = self.placed.names
        if scene.centred in names:
            return names.index(scene.centred), "Centre"
        if scene.selected in names:
            return names.index(scene.selected), "Selected"
        lacking = f"{scene.selected} is not in the image. " if scene.selected in self.unplaced else ""
        word = "Largest" if scene.scale.is_signed else "Highest"
        for rank, name in enumerate(highest):
            if name in names:
                return names.index(name), f"{lacking}{word} in the image" if rank else lacking + word
        return None, lacking

    def _headings(self, why: str) -> list[str]:
        """Return ever shorter ways to say what the planes pass through."""
        if self._centred is None:
            return [f"{why}No contact is selected or highest", "No contact"]
        name, off_mm = self.placed.names[self._centred], float(np.linalg.norm(self._offset_mm))
        where = f"{name}, {region}" if (region := self.regions.get(name)) else name
        if off_mm >= 0.5:
            return [f"{off_mm:.0f} mm from {one}" for one in (where, name)]
        return [f"{why}: {where}", where, name] if why.isalpha() else [f"{why}: {where}", f"{why}: {name}"]

    def _notes(self, highest: Sequence[str]) -> list[str]:
        """Return ever shorter lines for under the planes. Slices that miss the highest contact say so first."""
        template = "Template MRI. " if self.imaging.is_template else ""
        notes = [*(template + one for one in _CONVENTIONS), "Template" if template else "Radiological"]
        if highest and highest[0] in self.placed.names:
            point_mm = self.placed.points_mm[self.placed.names.index(highest[0])]
            if not any(pane.shows(point_mm) for pane in self.panes):
                return [f"The highest, {highest[0]}, is elsewhere. {one}" for one in notes]
        return notes

    def _outlined(self) -> int:
        """Return the label of the grey matter that the centred contact lies in, or 0 for no outline."""
        labels = self.imaging.labels
        if labels is None or self._centred is None or not self.look.shows_outline:
            return 0
        number = int(labels.sample(self._contact_mm[None])[0])
        return number if place_of_label(label_names().get(number, "")).region else 0

    def _lay_out(self, area: QRectF) -> list["SlicePane"]:
        cells, point_mm = _cells(area), self._contact_mm + self._offset_mm
        usual = (planes.CORONAL, planes.AXIAL, planes.SAGITTAL)[: len(cells)]
        size_mm = self._box_mm[1] - self._box_mm[0]
        px_per_mm = min(_fit(plane, size_mm, cells[0]) for plane in usual)
        panes = [
            SlicePane(self, plane, cell, point_mm, self._box_mm.mean(axis=0), px_per_mm)
            for plane, cell in zip(usual, cells, strict=False)
        ]
        if len(cells) > len(usual) and self._centred is not None:
            panes.append(self._close_up(self._centred, cells[-1], point_mm))
        return panes

    def _close_up(self, index: int, cell: QRectF, point_mm: Vector) -> "SlicePane":
        """Return the plane along a contact's shaft or, if it is on none, the coronal plane enlarged."""
        electrode = self.placed.electrodes[index]
        fellows = [n for n, name in enumerate(self.placed.electrodes) if name == electrode]
        points_mm = self.placed.points_mm[fellows]
        plane = planes.plane_along(f"Along {electrode}", points_mm)
        numbers = {self.placed.names[n]: self.placed.numbers[n] for n in fellows} if plane else {}
        if plane is None:
            plane, points_mm = replace(planes.CORONAL, name="Coronal, enlarged"), self._contact_mm[None]
        size_mm = np.maximum(np.ptp(plane.flatten(points_mm), axis=0) + 4 * _MARGIN_MM, _LEAST_CLOSE_UP_MM)
        px_per_mm = float(min(cell.width() / size_mm[0], cell.height() / size_mm[1]))
        middle_mm = (points_mm.min(axis=0) + points_mm.max(axis=0)) / 2
        return SlicePane(self, plane, cell, point_mm, middle_mm, px_per_mm, numbers)


class SlicePane(Drawing):
    """One plane through a point, in its part of the map."""

    def __init__(
        self, slices: MriSlices, plane: Plane, area: QRectF, point_mm: Vector, towards_mm: Vector,
        px_per_mm: float, numbers: Mapping[str, str] | None = None,
    ) -> None:  # fmt: skip
        """Cut through ``point_mm``, and put the plane's nearest point to ``towards_mm`` in the middle.

        A plane along a shaft has the ``numbers`` of the shaft's channels, which are written beside them.
        """
        self._slices, self.plane, self.area, self.point_mm = slices, plane, area, point_mm
        self.px_per_mm, self._numbers = px_per_mm, numbers or {}
        self.middle_mm = towards_mm + ((point_mm - towards_mm) @ plane.normal) * plane.normal

    def shows(self, point_mm: Vector) -> bool:
        """Tell whether a contact at this point is drawn."""
        is_near = abs((point_mm - self.middle_mm) @ self.plane.normal) <= NEAR_MM
        return bool(is_near) and self.area.contains(self.place_of(point_mm))

    def place_of(self, point_mm: Vector) -> QPointF:
        """Return where a point is drawn."""
        across, down, _ = self.plane.flatten(point_mm - self.middle_mm).tolist()
        return self.area.center() + QPointF(across, down) * self.px_per_mm

    def draw_ground(self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        image, outline = self._slices.picture(self, abs(painter.deviceTransform().m11()))
        painter.save()
        painter.translate(area.topLeft())
        px_per_sample = area.width() / image.width()
        painter.scale(px_per_sample, area.height() / image.height())
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.drawImage(0, 0, image)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(_OUTLINE, 0.95 / px_per_sample))
        painter.drawLines(outline)
        painter.restore()
        self._draw_marks(painter, area)

        placed, radius = self._slices.placed, min(max(_CONTACT_MM * self.px_per_mm, 2.2), 7.0)
        flat, order = self.plane.flatten(placed.points_mm - self.middle_mm), self._slices.order
        spots = []
        for n in order[np.abs(flat[order, 2]) <= NEAR_MM].tolist():
            name, centre = placed.names[n], area.center() + QPointF(*flat[n, :2].tolist()) * self.px_per_mm
            if area.contains(centre):
                spots.append(
                    Spot(name, centre, radius + (_RING_PX if name == scene.selected else 0), on_colour=True)
                )
        self._number(painter, [spot for spot in spots if spot.channel in self._numbers])
        return spots

    def _number(self, painter: QPainter, spots: Sequence[Spot]) -> None:
        """Write the numbers beside a shaft, as many as fit without touching, and the centred contact's first."""
        if not spots:
            return
        width, height = np.ptp([(spot.centre.x(), spot.centre.y()) for spot in spots], axis=0)
        aside, point = QPointF(0, 1) if width >= height else QPointF(1.3, 0), self.place_of(self.point_mm)
        taken: list[QRectF] = []
        for spot in sorted(spots, key=lambda spot: QLineF(spot.centre, point).length()):
            number = self._numbers[spot.channel]
            tag = QRectF(0, 0, 4 + 6.5 * len(number), 12)
            tag.moveCenter(spot.centre + aside * (spot.radius + 10))
            if number and not any(map(tag.intersects, taken)):
                taken.append(tag)
                _write(painter, tag, [number], _Align.AlignCenter, size_px=9)

    def _draw_marks(self, painter: QPainter, area: QRectF) -> None:
        """Draw the plane's name, its sides, and a crosshair that leaves the point itself clear."""
        point, reach = self.place_of(self.point_mm), min(area.width(), area.height())
        painter.setPen(QPen(_FRAME, 1))
        painter.drawRect(area)
        if not self._numbers:
            painter.setPen(QPen(_CROSSHAIR, 0.8))
            for way in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
                painter.drawLine(QLineF(point + way * reach * 0.09, point + way * reach * 0.2))
        inner = area.adjusted(5, 1, -5, -1)
        if reach >= _SMALL_PANE_PX:
            _write(painter, inner, [self.plane.name], _Align.AlignLeft | _Align.AlignTop, size_px=10)
        # The lower corners are the one place where no brain lies.
        for letter, side in zip(self.plane.sides, (_Align.AlignLeft, _Align.AlignRight), strict=True):
            _write(painter, inner, [letter], side | _Align.AlignBottom, size_px=12, bold=True)


def _cells(area: QRectF) -> list[QRectF]:
    """Part an area into as many cells, up to four, as are large enough to read."""

    def side_px(grid: tuple[int, int]) -> float:
        return min(area.width() / grid[1], area.height() / grid[0])

    by_count = ([(2, 2), (1, 4), (4, 1)], [(1, 3), (3, 1)], [(1, 2), (2, 1)])
    best = (max(grids, key=side_px) for grids in by_count)
    enough_px = min(_LEAST_PANE_PX, max(side_px((1, 1)), _SMALL_PANE_PX))
    rows, columns = next((grid for grid in best if side_px(grid) >= enough_px), (1, 1))
    width, height = area.width() / columns, area.height() / rows
    size = max(width - _GAP_PX, 2), max(height - _GAP_PX, 2)
    return [
        QRectF(area.left() + column * width + _GAP_PX / 2, area.top() + row * height + _GAP_PX / 2, *size)
        for row in range(rows)
        for column in range(columns)
    ]


def _fit(plane: Plane, size_mm: Vector, cell: QRectF) -> float:
    """Return the pixels to a millimetre at which a box of this size fills the cell."""
    width_mm, height_mm, _ = np.abs(plane.flatten(size_mm))
    return float(min(cell.width() / width_mm, cell.height() / height_mm))


def _write(
    painter: QPainter, area: QRectF, wordings: Sequence[str], side: Qt.AlignmentFlag, *,
    size_px: int = 11, bold: bool = False,
) -> None:  # fmt: skip
    """Write the first of the wordings that fits, light on black."""
    painter.save()
    font = painter.font()
    font.setPixelSize(size_px)
    font.setBold(bold)
    painter.setFont(font)
    metrics = painter.fontMetrics()
    text = next((one for one in wordings if metrics.horizontalAdvance(one) <= area.width()), None)
    text = text or metrics.elidedText(wordings[-1], Qt.TextElideMode.ElideRight, int(area.width()))
    painter.fillRect(painter.boundingRect(area, side, text).adjusted(-2, 0, 2, 0), QColor(0, 0, 0, 170))
    painter.setPen(_LETTERING)
    painter.drawText(area, side, text)
    painter.restore()
