"""Depth electrodes on the cortex, as pixels."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from reviewer import open_recording
from reviewer.analyses.maps import Scale
from reviewer.anatomy import Implant, cortex
from reviewer.anatomy.contact_positions import locate
from reviewer.anatomy.volume import Volume
from reviewer.simulation.demo import demo_path
from reviewer.ui.colour_scale import VIRIDIS
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.scene import Scene
from reviewer.ui.theme import LIGHT


@pytest.fixture(scope="module")
def located(qapp, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("REVIEWER_CACHE_DIR", "REVIEWER_DATA_DIR"):
            patch.setenv(name, str(tmp_path_factory.mktemp("demo")))
        recording = open_recording(demo_path(patient="depth"))
    return locate(recording.channels, Implant(), recording.positions)


def drawn(located, view, highest="LAH2"):
    scene = Scene(dict.fromkeys(located.channels, 0.1) | {highest: 1.0}, Scale(0, 1, root=False))
    image = QImage(500, 500, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        spots = Brain(located, cortex.VIEWS[view]).draw_map(painter, QRectF(image.rect()), scene, LIGHT)
    return image, {spot.channel: spot.centre.toPoint() for spot in spots}


@pytest.mark.parametrize("view", ["Left", "Bottom", "Top", "Front", "Back", "Left medial"])
def test_a_hippocampal_onset_is_bright_from_every_side_even_behind_its_own_shaft(located, view):
    image, places = drawn(located, view)
    assert image.pixelColor(places["LAH2"]).getRgb()[:3] == tuple(VIRIDIS[255])


def test_the_far_sides_shafts_are_not_drawn_as_if_they_were_on_the_near_side(located):
    assert {name[0] for name in drawn(located, "Right")[1]} == {"R"}


def test_the_hippocampus_shows_through_the_cortex_only_from_where_its_contacts_do(located):
    affine = np.eye(4)
    affine[:3, 3] = (-33, -32, -24)
    structures = cortex.mesial_structures(Volume(np.full((12, 24, 12), 17), affine), np.eye(4))

    def orange_pixels(view):
        # The highest contact's name could cover the hippocampus, by as much as the font decides.
        image = drawn(replace(located, structures=structures), view, highest="LOF14")[0]
        blue, _, red, _ = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4).astype(int).T
        return np.sum((red - blue > 40) & (blue > 100))

    assert orange_pixels("Left") > 600
    assert orange_pixels("Right") < 30


def test_the_file_menu_opens_the_depth_demo_and_its_shafts_are_clicked_on_the_cortex(new_user):
    user = new_user()
    user.choose("Open the simulated depth demo")
    user.qtbot.waitUntil(lambda: user.window.study_view is not None, timeout=120_000)
    assert "(simulated)" in user.window.windowTitle()
    user.map_panel.turn_to("Bottom")
    view = user.map_panel.view
    user.qtbot.waitUntil(lambda: isinstance(view.drawing, Brain), timeout=120_000)
    user.pixels(view)
    assert len(view.spots) == 98
    spot = view.spots[-1]
    user.click(view, spot.centre.toPoint())
    assert user.viewport.channel == spot.channel
