"""A map as a file that says what it shows and how it was made."""

from copy import copy
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from reviewer import atomic, wording
from reviewer.analyses.contact_places import contact_places
from reviewer.analyses.imaging import ask_imaging
from reviewer.analyses.maps import MapValues, Scores
from reviewer.analyses.onset.ranking import ONSET_MAPS
from reviewer.analyses.spikes.maps import PDC
from reviewer.analyses.state import StudyState
from reviewer.anatomy.contact_positions import locate
from reviewer.errors import ReviewerError
from reviewer.export import check_target
from reviewer.ui.fonts import start_with_fonts
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.diagram import Diagram, Topography
from reviewer.ui.maps.mri import MriSlices
from reviewer.ui.maps.scene import Drawing, Scene
from reviewer.ui.maps.zones import SPREAD_KEY, draw_spread, spread_of
from reviewer.ui.theme import LIGHT

_SIZE, _MAP_HEIGHT, _SHARPNESS = QSize(720, 760), 620, 2


def save_scores(
    path: Path, state: StudyState, view: str, method: str, scores: Scores, when: str
) -> list[str]:
    """Save a method's scores as a map, without a window, and return warnings about the positions."""
    recording, implant, warnings = state.recording, state.implant, []
    drawing: Drawing = (
        Topography(recording.channels) if view == "scalp" else Diagram(recording.channels, implant.shapes)
    )
    if view == "cortex":
        located = locate(recording.channels, implant, recording.positions)
        if not located.channels:
            raise ReviewerError(
                " ".join([f"{recording.name}: no contact has a position on the cortex.", *located.warnings])
            )
        drawing, warnings = (
            Brain(located, wanted=MapValues.of(state.inputs, scores, "").highest(3)),
            list(located.warnings),
        )
    elif view == "mri":
        slices = _slices(state)
        drawing, warnings = slices, list(slices.imaging.warnings)
    sentences = ["Simulated data."] if state.simulated else []
    sentences += [scores.description.removesuffix(".") + ".", *scores.warnings]
    entry = ONSET_MAPS.get(method)
    shown = MapValues.of(state.inputs, scores, (entry or PDC).label, when, entry.least_top if entry else 0.0)
    scene = Scene(
        shown.values,
        shown.scale,
        shown.label,
        when,
        " ".join(sentences),
        doubt=scores.doubt,
        onset_contacts=implant.onset_contacts,
    )
    save_picture(path, drawing, scene)
    return warnings


def _slices(state: StudyState) -> MriSlices:
    recording = state.recording
    try:
        imaging = ask_imaging(state).require()
    except ReviewerError as error:
        raise ReviewerError(f"{recording.name}: the MRI cannot be drawn. {error}") from error
    regions = {name: place.words for name, place in contact_places(state).by_channel.items()}
    slices = MriSlices(imaging, recording.channels, regions)
    if not slices.placed.names:
        raise ReviewerError(f"{recording.name}: no contact has a position in the MRI.")
    return slices


def save_picture(path: Path, drawing: Drawing, scene: Scene) -> None:
    """Save a map as SVG if the name says so, and otherwise as PNG."""
    start_with_fonts()
    check_target(path)
    if isinstance(drawing, Brain):
        drawing = Brain(drawing.located, drawing.camera)
        drawing.pixel_ratio = _SHARPNESS
    elif isinstance(drawing, MriSlices):
        drawing = copy(drawing)
    # Qt says nothing when a disk fills up, so it writes to memory.
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        svg = QSvgGenerator()
        svg.setOutputDevice(buffer)
        svg.setSize(_SIZE)
        svg.setViewBox(QRect(0, 0, _SIZE.width(), _SIZE.height()))
        svg.setResolution(96)
        _draw(svg, drawing, scene)
    else:
        image = QImage(_SIZE * _SHARPNESS, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_SHARPNESS)
        _draw(image, drawing, scene)
        if not image.save(buffer, "PNG"):  # type: ignore[call-overload]
            raise ReviewerError(f"{path}: the picture cannot be written.")
    atomic.write_bytes(path, bytes(buffer.data().data()))


def _draw(device: QPaintDevice, drawing: Drawing, scene: Scene) -> None:
    with QPainter(device) as painter:
        font = painter.font()
        font.setPixelSize(13)
        painter.setFont(font)
        painter.fillRect(QRect(0, 0, _SIZE.width(), _SIZE.height()), QColor(LIGHT.paper))
        spots = drawing.draw(
            painter, QRectF(10, 10, _SIZE.width() - 20, _MAP_HEIGHT - 10), replace(scene, warnings=()), LIGHT
        )
        draw_spread(painter, spots, scene)
        font.setPixelSize(12)
        painter.setFont(font)
        painter.setPen(QColor(LIGHT.ink))
        caption = QRectF(20, _MAP_HEIGHT + 6, _SIZE.width() - 40, _SIZE.height() - _MAP_HEIGHT)
        painter.drawText(caption, Qt.TextFlag.TextWordWrap, _caption(drawing, scene))


def _caption(drawing: Drawing, scene: Scene) -> str:
    """Return the words under a map that has just been drawn."""
    key = ["Squares: the clinician’s onset contacts."] if scene.onset_contacts else []
    if spread_of(scene):
        key.append(SPREAD_KEY)
    if isinstance(drawing, MriSlices):
        key += drawing.key
    if scene.links:
        key.append("Arrows: the strongest directed links.")
    lines = [
        f"{scene.label}: {scene.when}",
        " ".join([scene.parameters, *scene.warnings]),
        drawing.origin
        + (f" Not drawn: {wording.listing(drawing.unplaced, most=12)}." if drawing.unplaced else ""),
        " ".join([*key, "Crossed: bad or masked. Not from a certified medical device."]),
    ]
    return "\n".join(filter(None, lines))
