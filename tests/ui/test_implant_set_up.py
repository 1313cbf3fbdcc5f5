import nibabel
import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest

from reviewer.anatomy import Implant
from reviewer.ui.dialogs.implant_set_up import ImplantSetUp
from tests import made_up_patient as patient


@pytest.fixture
def reader(new_user, tmp_path):
    return new_user().open(patient.write_study(tmp_path))


def pick(user, button, path):
    QTimer.singleShot(0, lambda: user.type_file_name(path))
    button.click()
    user.wait()


def filled_in(user, tmp_path):
    user.choose("Set up the implant…")
    dialog = user.window.findChild(ImplantSetUp)
    pick(user, dialog.choose["Positions"], tmp_path / "contacts.tsv")
    pick(user, dialog.freesurfer, tmp_path / "subject")
    assert (dialog.keep.isEnabled(), "which space" in dialog.summary.text()) == (False, True)
    QTest.keyClicks(dialog.space, "Sc")
    user.wait()
    return dialog


def shade_at(user, dialog, point_mm):
    pixels = user.pixels(dialog.view)
    pane = next(pane for pane in dialog.view.drawing.panes if pane.plane.name == "Axial")
    place = pane.place_of(point_mm).toPoint()
    return pixels[place.y(), place.x(), 0]


def test_contacts_are_seen_before_they_are_kept_and_the_map_is_exported(reader, tmp_path):
    dialog = filled_in(reader, tmp_path)
    beside = np.array([3, 5, 0])
    left, right = (
        shade_at(reader, dialog, at + beside) for at in (patient.LEFT_HIPPOCAMPUS, patient.RIGHT_HIPPOCAMPUS)
    )
    assert (left > right + 60, reader.session.review.implant) == (True, Implant())
    dialog.keep.click()
    reader.activate()
    assert (reader.session.review.implant.positions.space, reader.viewport.map_view) == ("scanner", "MRI")
    reader.viewport.show_measure("power")
    reader.viewport.go_to(6)
    reader.wait()
    reader.answer_file_dialog(tmp_path / "map.nii.gz", "Export the map as NIfTI…")
    reader.qtbot.waitUntil((tmp_path / "map.nii.gz").exists)
    assert nibabel.load(tmp_path / "map.nii.gz").get_fdata().max() == pytest.approx(
        max(reader.map_panel.view.scene.values.values())
    )
    reader.press("Ctrl+Z")
    assert reader.session.review.implant == Implant()


def test_a_refused_file_cannot_be_kept_and_cancel_changes_nothing(reader, tmp_path):
    dialog = filled_in(reader, tmp_path)
    (tmp_path / "ct.nii").write_text("not an image")
    pick(reader, dialog.choose["CT"], tmp_path / "ct.nii")
    assert (dialog.keep.isEnabled(), dialog.summary.text()[:19]) == (False, "ct.nii: this is not")
    dialog.remove["CT"].click()
    reader.wait()
    assert dialog.keep.isEnabled()
    dialog.reject()
    assert reader.session.review.implant == Implant()


def test_with_the_name_hidden_neither_the_scalp_nor_a_files_name_shows(reader, tmp_path):
    reader.session.hide_identity(True)
    dialog = filled_in(reader, tmp_path)
    scalp, brain = (patient.SHIFT + np.array([0, y, -14]) for y in (66, 40))
    assert (shade_at(reader, dialog, scalp), shade_at(reader, dialog, brain) > 100) == (0, True)
    assert "contacts.tsv" not in dialog.names["Positions"].text() + dialog.messages.toPlainText()
    dialog.remove["Labels"].click()
    reader.wait()
    dialog.kind.setCurrentText("MRI")
    assert (dialog.view.drawing, "face" in dialog.view.words) == (None, True)
    dialog.reject()
