"""A row of the report for one map: the electrodes, the cortex, and the words that go with them."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from reviewer import wording
from reviewer.analyses.maps import MapValues, Scale
from reviewer.analyses.onset.ranking import TOP
from reviewer.anatomy.contact_positions import locate
from reviewer.errors import ReviewerError
from reviewer.recording import Kind
from reviewer.report import Report
from reviewer.review.onset_reading import OnsetReading, Zone, zones_of
from reviewer.review.report_form import MapFigure
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.diagram import Diagram, Topography
from reviewer.ui.maps.scene import Drawing, Scene
from reviewer.ui.maps.zones import SPREAD_KEY, draw_spread, with_zones
from reviewer.ui.report.pages import Pages
from reviewer.ui.report.text_layout import CAPTION, SMALL, STRONG
from reviewer.ui.theme import LIGHT

_ROW_HEIGHT = 218
_WIDTHS = {1: (300,), 2: (195, 245)}
"""The drawings' widths, for the flat map alone and for it and the cortex."""
# The drawings are made for a screen, so they are drawn larger and shrunk.
_SHRINK, _SHARPNESS = 0.72, 2.0


class Maps:
    """The drawings that all of a report's maps share, and their key."""

    def __init__(self, report: Report) -> None:
        channels = report.state.recording.channels
        self._report, self._implant = report, report.state.implant
        implanted = any(channel.kind is Kind.INTRACRANIAL for channel in channels)
        flat = Diagram(channels, self._implant.shapes) if implanted else Topography(channels)
        self._drawings: list[Drawing] = [flat]
        self._key = [flat.origin]
        self._warnings: list[str] = []
        if unplaced := [name for name in flat.unplaced if name in report.state.inputs.names]:
            self._key.append(f"Not drawn: {wording.listing(unplaced, most=12)}.")
        if implanted:
            self._add_cortex()
        self._key.append("Crossed: bad, excluded or masked.")
        readings = [one.listed.event.reading for one in report.figures]
        if Zone.ONSET in zones_of(readings, self._implant.onset_contacts).values():
            self._key.append("Squares: the clinician’s onset contacts.")
        if any(reading.spread_contacts for reading in readings):
            self._key.append(SPREAD_KEY)

    def add(self, pages: Pages, title: str, shown: MapValues, *readings: OnsetReading) -> None:
        """Add a map, with the study's onset contacts and the zones of the seizures that it is of."""
        zones = zones_of(readings, self._implant.onset_contacts)
        self._add_row(pages, title, with_zones(Scene(**vars(shown)), zones))

    def add_chosen(self, pages: Pages, figure: MapFigure) -> None:
        scene = Scene(
            {name: math.nan if value is None else value for name, value in figure.values},
            Scale(*figure.scale, figure.root_scale),
            figure.label,
            parameters=f"{figure.parameters} The values are those on the screen when the reader added the map.",
            warnings=figure.warnings,
            links=figure.links,
            onset_contacts=self._implant.onset_contacts,
        )
        self._add_row(pages, figure.when, scene)

    def _add_row(self, pages: Pages, title: str, scene: Scene) -> None:
        highest, warnings, scene = scene.highest(TOP), scene.warnings, replace(scene, warnings=())
        pages.need(_ROW_HEIGHT)
        left = 0
        for drawing, width in zip(self._drawings, _WIDTHS[len(self._drawings)], strict=True):
            pages.put(partial(_draw, drawing=drawing, scene=scene), _ROW_HEIGHT, left, width)
            left += width
        left += 10
        with pages.beside(_ROW_HEIGHT):
            pages.skip(6)
            pages.text(title, STRONG, left=left)
            word = "Largest" if scene.scale.is_signed else "Highest"
            words = f"{word}: {', '.join(highest)}" if highest else "No contact is above zero."
            words = "This map is in doubt, so it names no contact." if scene.doubt else words
            pages.text(words, SMALL, left=left)
            pages.text(scene.parameters.strip(), CAPTION, left=left)
            for warning in warnings:
                pages.warning(warning, CAPTION, left=left)
        pages.rule()
        pages.skip(3)

    def add_key(self, pages: Pages) -> None:
        pages.text(" ".join(self._key), CAPTION)
        for warning in self._warnings:
            pages.warning(warning, CAPTION)

    def _add_cortex(self) -> None:
        recording = self._report.state.recording
        try:
            located = locate(recording.channels, self._implant, recording.positions)
        except ReviewerError as error:
            self._warnings.append(f"The cortex is not drawn. {error}")
            return
        self._warnings += located.warnings
        if not located.channels:
            self._key.append("The cortex is not drawn, since no contact has a position on it.")
            return
        brain = Brain(located)
        brain.pixel_ratio = _SHARPNESS
        self._drawings.append(brain)
        self._key.append(located.origin.replace("your table", "the reviewer’s table"))
        if located.unplaced:
            self._key.append(f"Not on the cortex: {wording.listing(located.unplaced, most=12)}.")


def _draw(painter: QPainter, box: QRectF, *, drawing: Drawing, scene: Scene) -> None:
    painter.translate(box.topLeft())
    painter.scale(_SHRINK, _SHRINK)
    painter.setFont(SMALL.font())
    area = QRectF(0, 0, box.width() / _SHRINK, box.height() / _SHRINK)
    draw_spread(painter, drawing.draw(painter, area, scene, LIGHT), scene)
