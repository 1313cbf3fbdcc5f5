"""The report's maps: each on the electrodes and the cortex, and the leaders on the MRI too."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from reviewer import wording
from reviewer.analyses.maps import MapValues, Scale
from reviewer.analyses.onset.ranking import TOP
from reviewer.anatomy.contacts import electrode_of
from reviewer.answers import Answer
from reviewer.recording import Kind
from reviewer.report import Report
from reviewer.report.anatomy import leaders_map, marked_map
from reviewer.review.onset_reading import OnsetReading, Zone, zones_of
from reviewer.review.report_form import MapFigure
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.diagram import Diagram, Topography
from reviewer.ui.maps.mri import MriSlices
from reviewer.ui.maps.scene import Drawing, Scene, Spot
from reviewer.ui.maps.zones import SPREAD_KEY, draw_spread, with_zones
from reviewer.ui.report.pages import WIDTH, Pages
from reviewer.ui.report.text_layout import CAPTION, SMALL, STRONG, Style
from reviewer.ui.theme import LIGHT, Theme

_ROW_HEIGHT, _CARD_HEIGHT, _LEADERS_HEIGHT, _STRIP_HEIGHT = 218, 190, 360, 180
_ROW_WIDTHS = {1: 300, 2: 440}
"""A row's width of drawings, for the flat map alone and for it and the cortex."""
_GUTTER = 16
_CARD_WIDTH = (WIDTH - _GUTTER) / 2
_MOST_SLICED = 3
# The drawings are made for a screen, so they are drawn larger and shrunk.
_SHRINK, _CARD_SHRINK, _LEADERS_SHRINK, _SHARPNESS = 0.72, 0.62, 0.9, 2.0

_Paragraph = tuple[str, Style, bool]
"""A text, its style, and whether it is a warning."""


class _Abreast(Drawing):
    """Drawings side by side, over one colour bar. Each comes with its share of the width."""

    def __init__(self, *parts: tuple[Drawing, float]) -> None:
        self._parts = parts

    def draw_ground(self, painter: QPainter, area: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        return ()

    def draw_map(self, painter: QPainter, ground: QRectF, scene: Scene, theme: Theme) -> Sequence[Spot]:
        part, whole, spots = QRectF(ground), sum(share for _, share in self._parts), list[Spot]()
        for drawing, share in self._parts:
            part.setWidth(ground.width() * share / whole)
            spots += drawing.draw_map(painter, QRectF(part), scene, theme)
            part.moveLeft(part.right())
        return spots


class Maps:
    """The drawings that all of a report's maps share, and their key."""

    def __init__(self, report: Report) -> None:
        channels, located = report.state.recording.channels, report.anatomy.located
        self._report, self._implant = report, report.state.implant
        implanted = any(channel.kind is Kind.INTRACRANIAL for channel in channels)
        self._flat = Diagram(channels, self._implant.shapes) if implanted else Topography(channels)
        self._located = located if located and located.channels else None
        self._key = [self._flat.origin]
        if unplaced := [name for name in self._flat.unplaced if name in report.state.inputs.names]:
            self._key.append(f"Not drawn: {wording.listing(unplaced, most=12)}.")
        self._cortex_key = []
        if self._located:
            self._cortex_key.append(_for_others(self._located.origin))
            if self._located.unplaced:
                self._cortex_key.append(
                    f"Not on the cortex: {wording.listing(self._located.unplaced, most=12)}."
                )
        elif located:
            self._cortex_key.append("The cortex is not drawn, since no contact has a position on it.")
        self._marks_key = ["Crossed: bad, excluded or masked."]
        self._readings = [one.listed.event.reading for one in report.figures]
        if Zone.ONSET in zones_of(self._readings, self._implant.onset_contacts).values():
            self._marks_key.append("Squares: the clinician’s onset contacts.")
        if any(reading.spread_contacts for reading in self._readings):
            self._marks_key.append(SPREAD_KEY)

    def add(self, pages: Pages, title: str, shown: MapValues) -> None:
        """Add a map with the study's onset contacts, and its words beside it."""
        self._add_row(pages, title, self._scene(shown))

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

    def add_cards(self, pages: Pages, maps: Mapping[str, Answer[MapValues]], reading: OnsetReading) -> None:
        """Add a seizure's maps by their titles, two abreast and all seen from one side, and then their key."""
        scenes = {title: self._scene(one.value, reading) for title, one in maps.items() if one.value}
        drawing = self._beside_cortex([name for scene in scenes.values() for name in scene.highest(3)])
        cards: list[tuple[str, Scene | None, list[_Paragraph]]] = [
            (title, scene, self._words(scene))
            if (scene := scenes.get(title))
            else (title, None, [(f"There is no map. {answer.words}", CAPTION, True)])
            for title, answer in maps.items()
        ]
        if scenes:
            cards.append(("Key", None, self._key_words()))
        for pair in zip_longest(cards[::2], cards[1::2]):
            row = list(filter(None, pair))
            height = max(_height(pages, words) + (_CARD_HEIGHT if scene else 0) for _, scene, words in row)
            pages.need(STRONG.leading + height + 4)
            top = pages.y
            for left, (title, scene, words) in zip((0, _CARD_WIDTH + _GUTTER), row, strict=False):
                pages.put_line(title, STRONG, left, _CARD_WIDTH)
                pages.skip(STRONG.leading + 2)
                if scene:
                    draw = partial(_draw, drawing=drawing, scene=scene, shrink=_CARD_SHRINK)
                    pages.put(draw, _CARD_HEIGHT, left, _CARD_WIDTH)
                    pages.skip(_CARD_HEIGHT)
                _write(pages, words, left, _CARD_WIDTH)
                pages.y = top
            pages.skip(STRONG.leading + 2 + height)
            pages.rule()
            pages.skip(5)

    def add_leaders(self, pages: Pages) -> None:
        """Show where the leaders lie or, if there are none, the clinician's onset contacts."""
        report, imaging = self._report, self._report.anatomy.imaging
        zones = zones_of(self._readings, self._implant.onset_contacts)
        shown = report.leaders.stable or [name for name, zone in zones.items() if zone is Zone.ONSET]
        values = (leaders_map if report.leaders.stable else marked_map)(report.contacts, shown)
        scene = replace(self._scene(values, *self._readings), named=TOP)
        channels = {channel.name: channel for channel in report.state.recording.channels}
        regions = {name: pages.shown(place.words) for name, place in report.anatomy.places.items()}
        slices = MriSlices(imaging, list(channels.values()), regions) if imaging and shown else None
        # The planes pass through the first contact on each electrode.
        through: dict[str, str] = {}
        for name in shown:
            if slices and name in slices.placed.names:
                through.setdefault(electrode_of(channels[name]) or name, name)
        first, *others = list(through.values())[:_MOST_SLICED] or [""]
        parts: list[tuple[Drawing, float]] = [(slices, 0.6)] if slices and first else []
        if self._located and set(shown) & set(self._located.channels):
            parts = [*(parts or [(self._flat, 0.4)]), (self._brain(shown), 0.4)]
        if parts:
            draw = partial(_draw, drawing=_Abreast(*parts), shrink=_LEADERS_SHRINK)
            pages.block(
                partial(draw, scene=replace(scene, centred=first or None)), _LEADERS_HEIGHT if first else 280
            )
            key = [*self._cortex_key, *self._marks_key]
            if imaging and slices and first:
                for name in others:
                    pages.block(
                        partial(_draw_planes, slices=slices, scene=replace(scene, centred=name)),
                        _STRIP_HEIGHT,
                    )
                key.insert(
                    0,
                    f"The planes pass through {wording.listing([first, *others])}. {_for_others(imaging.origin)}",
                )
            pages.text(" ".join(key), CAPTION)
        for warning in dict.fromkeys(
            [*report.anatomy.image_warnings, *(report.anatomy.cortex_warnings if parts else ())]
        ):
            pages.warning(warning, CAPTION)

    def add_key(self, pages: Pages) -> None:
        _write(pages, self._key_words(), 0, WIDTH)

    def _scene(self, shown: MapValues, *readings: OnsetReading) -> Scene:
        return with_zones(Scene(**vars(shown)), zones_of(readings, self._implant.onset_contacts))

    def _brain(self, wanted: Sequence[str]) -> Brain:
        assert self._located
        brain = Brain(self._located, wanted=wanted)
        brain.pixel_ratio = _SHARPNESS
        return brain

    def _beside_cortex(self, wanted: Sequence[str]) -> Drawing:
        """Return the flat map beside the view of the cortex that shows these channels, if there is a cortex."""
        return _Abreast((self._flat, 0.46), (self._brain(wanted), 0.54)) if self._located else self._flat

    def _add_row(self, pages: Pages, title: str, scene: Scene) -> None:
        width = _ROW_WIDTHS[2 if self._located else 1]
        pages.need(_ROW_HEIGHT)
        drawing = self._beside_cortex(scene.highest(3))
        pages.put(partial(_draw, drawing=drawing, scene=scene, shrink=_SHRINK), _ROW_HEIGHT, 0, width)
        with pages.beside(_ROW_HEIGHT):
            pages.skip(6)
            _write(pages, [(title, STRONG, False), *self._words(scene)], width + 10, WIDTH - width - 10)
        pages.rule()
        pages.skip(3)

    def _words(self, scene: Scene) -> list[_Paragraph]:
        highest, places = scene.highest(TOP), self._report.anatomy.places
        word = "Largest" if scene.scale.is_signed else "Highest"
        named = [
            f"{name} ({place.words})" if (place := places.get(name)) and place.words else name
            for name in highest[:1]
        ]
        words = f"{word}: {', '.join([*named, *highest[1:]])}" if highest else "No contact is above zero."
        return [
            ("This map is in doubt, so it names no contact." if scene.doubt else words, SMALL, False),
            (scene.parameters.strip(), CAPTION, False),
            *((warning, CAPTION, True) for warning in scene.warnings),
        ]

    def _key_words(self) -> list[_Paragraph]:
        key = " ".join([*self._key, *self._cortex_key, *self._marks_key])
        return [
            (key, CAPTION, False),
            *((one, CAPTION, True) for one in self._report.anatomy.cortex_warnings),
        ]


def _for_others(origin: str) -> str:
    """Reword a sentence of the window's for those who read the report."""
    return origin.replace("your table", "the reviewer’s table")


def _height(pages: Pages, words: Sequence[_Paragraph]) -> float:
    """Return the height that a card's words take, by laying them out on a page of their own."""
    trial = Pages(pages.shown)
    top = trial.y
    _write(trial, words, 0, _CARD_WIDTH)
    return trial.y - top


def _write(pages: Pages, words: Sequence[_Paragraph], left: float, width: float) -> None:
    for text, style, is_warning in words:
        (pages.warning if is_warning else pages.text)(text, style, left=left, right=WIDTH - left - width)


def _shrunk(painter: QPainter, box: QRectF, shrink: float) -> QRectF:
    painter.translate(box.topLeft())
    painter.scale(shrink, shrink)
    painter.setFont(SMALL.font())
    return QRectF(0, 0, box.width() / shrink, box.height() / shrink)


def _draw(painter: QPainter, box: QRectF, *, drawing: Drawing, scene: Scene, shrink: float) -> None:
    spots = drawing.draw(painter, _shrunk(painter, box, shrink), replace(scene, warnings=()), LIGHT)
    draw_spread(painter, spots, scene)


def _draw_planes(painter: QPainter, box: QRectF, *, slices: MriSlices, scene: Scene) -> None:
    draw_spread(
        painter, slices.draw_map(painter, _shrunk(painter, box, _LEADERS_SHRINK), scene, LIGHT), scene
    )
