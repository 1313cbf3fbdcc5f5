import threading

import nibabel
import numpy as np
import pytest
from click.testing import CliRunner
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from reviewer import open_recording
from reviewer.analyses.maps import Scale
from reviewer.anatomy import volume
from reviewer.anatomy.imaging import Imaging
from reviewer.cli import main
from reviewer.review import Review, ReviewFile, Viewing
from reviewer.ui.maps import mri
from reviewer.ui.maps.scene import Scene
from reviewer.ui.theme import LIGHT
from tests import edf_files, heads

LEFT = Qt.MouseButton.LeftButton
NAMES = list(heads.CONTACTS_MM)


def write_clip(folder):
    """Write 50 s in which LH1 has a seizure from 35 s."""
    data, time_s = edf_files.noise(len(NAMES), 50, 256), np.arange(15 * 256) / 256
    data[0, 35 * 256 :] += 400 * np.sin(2 * np.pi * (22 - 0.2 * time_s) * time_s)
    return edf_files.write_microvolts(folder / "clip.edf", data, 256, names=NAMES)


def set_up(folder, *images, axes="RAS", space="scanner"):
    path = write_clip(folder)
    heads.write_head(folder, axes=axes)
    result = CliRunner().invoke(
        main, ["anatomy", str(path), *heads.set_up_options(folder, *images, space=space)]
    )
    assert result.exit_code == 0, result.output
    return path


@pytest.fixture
def reading(new_user, tmp_path):
    """Each call opens the clip, with a large map of the power in the seizure on the MRI."""

    def start(*images, **options):
        user = new_user().start(set_up(tmp_path, *images, **options))
        user.wait()
        user.viewport.show_measure("power")
        user.viewport.point_at(44)
        user.press("L", "G", "G", "G")
        return user

    return start


def panes(user):
    user.pixels(user.map_panel.view)
    return {pane.plane.name: pane for pane in user.map_panel.view.drawing.panes}


def heading(user):
    user.pixels(user.map_panel.view)
    return user.map_panel.view.drawing.heading


def colour_at(user, plane, point_mm):
    place = panes(user)[plane].place_of(np.array(point_mm, float)).toPoint()
    return user.pixels(user.map_panel.view)[place.y(), place.x()]


def part(pixels, area):
    return pixels[int(area.top()) : int(area.bottom()), int(area.left()) : int(area.right())]


def turn_wheel(view, place, angle):
    buttons, keys, phase = (
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
    )
    QApplication.sendEvent(
        view, QWheelEvent(place, place, QPoint(), QPoint(0, angle), buttons, keys, phase, False)
    )


def ink_of(letter, font):
    image = QImage(30, 30, QImage.Format.Format_Grayscale8)
    image.fill(0)
    with QPainter(image) as painter:
        font.setPixelSize(12)
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(Qt.GlobalColor.white)
        painter.drawText(5, 20, letter)
    return cropped(np.array(image.constBits()).reshape(30, -1)[:, :30])


def cropped(greys):
    rows, columns = np.nonzero(greys > 128)
    return np.pad(greys[rows.min() :, columns.min() :] > 128, (0, 12))[:12, :12]


@pytest.mark.parametrize("axes", ["RAS", "LAS", "LIA", "PSL"])
def test_the_left_of_the_head_is_drawn_where_l_is_marked(reading, axes):
    user = reading("mri", axes=axes)
    pixels, font = user.pixels(user.map_panel.view), user.map_panel.view.font()
    for name in ("Coronal", "Axial"):
        picture = part(pixels, panes(user)[name].area)
        greys, middle = picture.min(axis=2), picture.shape[1] / 2
        for corner, letter, other in ((greys[-18:-2, -20:-2], "L", "R"), (greys[-18:-2, 2:20], "R", "L")):
            misses = [np.sum(cropped(corner) != ink_of(one, font)) for one in (letter, other)]
            assert misses[0] < misses[1] / 2
        lesion = np.nonzero(greys[len(greys) // 3 : -20] > 250)[1]
        highest = np.nonzero((picture[..., 1] > 150) & (picture[..., 2] < 130))[1]
        assert np.median(lesion) > np.median(highest) > middle + 15


def test_the_planes_follow_the_highest_contact_a_click_and_the_traces(reading):
    user = reading("mri", "labels")
    view = user.map_panel.view
    assert heading(user) == "Highest: LH1, left hippocampus"
    assert list(panes(user)) == ["Coronal", "Axial", "Sagittal", "Along LH"]
    along = panes(user)["Along LH"].area
    assert {s.channel for s in view.spots if along.contains(s.centre)} >= set(NAMES[:6])
    near_the_sagittal = ["LO4", "LO5", "LO6"]
    assert sorted(s.channel for s in view.spots if s.channel.startswith("LO")) == near_the_sagittal

    user.click(view, panes(user)["Coronal"].place_of(heads.CONTACTS_MM["RH4"]).toPoint())
    assert user.viewport.channel == "RH4"
    assert heading(user).startswith("Selected: RH4, white matter")
    user.press("Z")
    assert (np.abs(user.pixels(view) - (0xE6, 0x19, 0x5E)).max(axis=2) < 12).sum() > 50

    user.viewport.select_channel("LO3")
    user.wait()
    np.testing.assert_allclose(panes(user)["Along LO"].point_mm, heads.CONTACTS_MM["LO3"])
    user.click(view, QPoint(8, view.height() // 4))
    assert heading(user).startswith("Highest: LH1")


def test_the_wheel_steps_and_a_drag_sets_the_window(reading):
    user = reading("mri")
    view, coronal = user.map_panel.view, panes(user)["Coronal"].area.center()
    assert colour_at(user, "Coronal", (-45, -20, -18)).min() > 250
    for _ in range(40):
        turn_wheel(view, coronal, 30)
    assert heading(user) == "10 mm from LH1"
    usual = colour_at(user, "Coronal", (-45, -10, -18))
    assert 100 < usual.min() < 200
    assert "RH3" not in [s.channel for s in view.spots if panes(user)["Coronal"].area.contains(s.centre)]

    QTest.mousePress(view, LEFT, pos=QPoint(60, 60))
    QTest.mouseMove(view, QPoint(60, 160))
    QTest.mouseRelease(view, LEFT, pos=QPoint(60, 160))
    assert colour_at(user, "Coronal", (-45, -10, -18)).max() < usual.min() - 30
    assert heading(user) == "10 mm from LH1"
    choose_from_menu(user, "Reset window and level")
    assert colour_at(user, "Coronal", (-45, -10, -18)).tolist() == usual.tolist()
    for _ in range(200):
        turn_wheel(view, coronal, -120)
    assert -95 < panes(user)["Coronal"].point_mm[1] < -80


def choose_from_menu(user, words):
    user.pick(user.right_click(user.map_panel.view, QPoint(5, 5)), words)


def test_the_ct_and_the_outline_lie_over_the_mri_until_they_are_turned_off(reading):
    user = reading("mri", "labels", "ct")

    def outline_mm():
        pane = panes(user)["Coronal"]
        picture = user.pixels(user.map_panel.view)
        rows, columns = np.nonzero((picture[..., 2] > 180) & (picture[..., 2] - picture[..., 0] > 70))
        centre = pane.place_of(np.array(heads.HIPPOCAMPUS_MM, float))
        own = [
            pane.area.contains(QPointF(x, y)) for x, y in zip(columns.tolist(), rows.tolist(), strict=True)
        ]
        return np.hypot(columns[own] - centre.x(), rows[own] - centre.y()) / pane.px_per_mm

    red, _, blue = colour_at(user, "Coronal", heads.METAL_MM)
    assert red > blue + 80
    assert np.median(outline_mm()) == pytest.approx(9, abs=1.5)
    choose_from_menu(user, "Lay the CT over the MRI")
    choose_from_menu(user, "Outline the contact’s structure")
    assert np.ptp(colour_at(user, "Coronal", heads.METAL_MM)) == 0
    assert not len(outline_mm())


def test_hiding_the_name_hides_the_face_on_every_map(reading):
    user = reading("mri", "labels")
    assert colour_at(user, "Axial", (0, 86, -15)).min() > 200
    for workspace in ("localise", "read"):
        user.show_workspace(workspace)
        user.wait()
    user.press("Ctrl+Shift+H", wait=False)
    assert user.map_panel.view.drawing is None
    user.wait()
    assert colour_at(user, "Axial", (0, 86, -15)).max() == 0
    assert colour_at(user, "Axial", (20, 30, -15)).min() > 100
    user.show_workspace("localise")
    user.wait()
    tile = user.localise_panel.maps.tiles[0].view
    assert tile.drawing.imaging is user.map_panel.drawing.value.imaging
    assert "Only the brain" in user.localise_panel.origin.text()


def test_no_image_is_read_on_the_windows_thread(new_user, tmp_path, monkeypatch):
    path, threads, load = set_up(tmp_path, space="mni"), [], nibabel.load
    volume._load.cache_clear()
    monkeypatch.setattr(
        nibabel, "load", lambda *a, **k: threads.append(threading.current_thread()) or load(*a, **k)
    )
    user = new_user().start(path)
    user.wait()
    user.press("G", "G", "G")
    assert threads
    assert threading.main_thread() not in threads
    assert "Template MRI, not the patient’s" in user.map_panel.origin.text()
    user.viewport.select_channel("LH1")
    assert colour_at(user, "Coronal", (25, -20, 30)).min() > 100


def test_an_mri_without_labels_is_withheld_while_the_name_is_hidden(reading):
    user = reading("mri")
    user.press("Ctrl+Shift+H")
    assert "face" in user.map_panel.view.words
    assert (user.pixels(user.map_panel.view).max(axis=2) < 10).mean() < 0.01
    user.press("Ctrl+Shift+H")
    assert heading(user) == "Highest: LH1"


def test_a_stored_mri_view_does_not_harm_a_study_without_positions(new_user, tmp_path):
    path = write_clip(tmp_path)
    ReviewFile(open_recording(path)).save(Review(), Viewing({}, view={"map_view": "MRI"}))
    user = new_user().start(path)
    user.wait()
    assert user.map_panel.kind.currentText() == "Grid"
    user.press("G", "G", "G")
    assert user.map_panel.kind.currentText() == "Grid"
    user.map_panel.kind.setCurrentText("MRI")
    user.wait()
    assert "No contact has a position" in user.map_panel.view.words
    user.press("G")
    assert user.map_panel.kind.currentText() == "Grid"


def drawn(slices, scene, width=600, height=600):
    image = QImage(width, height, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        return slices.draw_map(painter, QRectF(image.rect()), scene, LIGHT)


def test_the_heading_never_calls_another_contact_the_highest_or_the_selected(qapp, tmp_path):
    heads.write_head(tmp_path)
    points_mm = {name.casefold(): point for name, point in heads.CONTACTS_MM.items() if name != "LH1"}
    points_mm["lh2"] = np.array([-400.0, 0, 0])
    imaging = Imaging(volume.load_volume(tmp_path / "T1.nii.gz"), None, None, points_mm, False, "", ())
    slices = mri.MriSlices(imaging, open_recording(write_clip(tmp_path)).channels)
    assert slices.unplaced == ("LH1", "LH2")
    for scene, words in (
        (Scene({"LH1": 1, "RH2": 0.5}), "Highest in the image: RH2"),
        (Scene({"RH2": 0.5}, selected="LH1"), "LH1 is not in the image. Highest: RH2"),
        (Scene({"RH2": 0.5}, doubt="Weak"), "No contact is selected or highest"),
        (Scene({"RH2": 0.5, "RH3": -0.9}, Scale(-1, 1)), "Largest: RH3"),
    ):
        drawn(slices, scene)
        assert slices.heading == words

    scene = Scene({"RH2": 0.2, "RH3": 0.9, "RH4": 0.1}, selected="RH4")
    assert drawn(slices, scene)[-1].channel == "RH3"
    assert slices.note.startswith("Radiological")
    drawn(slices, Scene({"RH3": 0.9}, selected="LO6"))
    assert slices.note.startswith("The highest, RH3, is elsewhere.")
    for size, count in (((600, 600), 4), ((450, 170), 3), ((270, 160), 2), ((100, 80), 1), ((3, 3), 1)):
        drawn(slices, scene, *size)
        assert len(slices.panes) == count


@pytest.mark.parametrize("name", ["map.png", "map.svg"])
def test_localize_saves_the_slices_through_the_highest_contact(qapp, tmp_path, name):
    path, picture = set_up(tmp_path, "mri", "labels", axes="LIA"), tmp_path / name
    call = ["localize", str(path), "--method", "amplitude", "--onset", "35", "--view", "mri"]
    result = CliRunner().invoke(main, [*call, "-o", str(tmp_path / "a.tsv"), "--picture", str(picture)])
    assert result.exit_code == 0, result.output
    if picture.suffix == ".svg":
        text = picture.read_text(encoding="utf-8")
        assert "Highest: LH1, left hippocampus" in text
        assert "left is on the right" in text
        assert text.count("<image") == 4
    else:
        image = QImage(str(picture)).convertToFormat(QImage.Format.Format_RGBX8888)
        coronal = np.array(image.constBits()).reshape(image.height(), -1, 4)[80:560, 20:720]
        yellow = np.nonzero((coronal[..., 0] > 240) & (coronal[..., 2] < 60))[1]
        assert yellow.min() > 400


def test_localize_says_why_there_is_no_mri_to_draw(qapp, tmp_path):
    call = ["localize", str(write_clip(tmp_path)), "--method", "amplitude", "--onset", "35", "--view", "mri"]
    result = CliRunner().invoke(
        main, [*call, "-o", str(tmp_path / "a.tsv"), "--picture", str(tmp_path / "a.png")]
    )
    assert result.exit_code == 1
    assert "clip.edf: the MRI cannot be drawn. No contact has a position" in result.output
    assert not (tmp_path / "a.png").exists()
