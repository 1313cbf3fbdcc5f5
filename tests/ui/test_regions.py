import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from reviewer import open_recording
from reviewer.review import ReviewFile
from reviewer.ui.dialogs.place_editor import PlaceEditor
from reviewer.ui.traces.overlay import REGION_COLUMN_PX
from tests import focal_clips
from tests.anatomy.test_places import save_implant


@pytest.fixture
def reader(new_user, tmp_path):
    return new_user().open(save_implant(focal_clips.write(tmp_path / "a.edf")))


def traces(user):
    return [one.name for one in user.trace_order.shown]


def test_a_region_stands_beside_its_trace_and_is_corrected_stored_and_undone(reader, tmp_path):
    user = reader
    user.press("1")
    middle = user.on_name(1).y()

    def beside_a2():
        return user.pixels(user.canvas)[middle - 10 : middle + 10, :REGION_COLUMN_PX]

    assert user.trace_order.regions["A2"] == "L hippocampus"
    user.trace_order.select(1)
    before = beside_a2()
    assert (before.max(axis=2) < 128).sum() > 30
    user.pick(user.right_click(user.canvas, user.on_name(1)), "Correct its region")
    editor = user.window.findChild(PlaceEditor)
    editor.region.selectAll()
    QTest.keyClicks(editor.region, "left <b>subiculum")
    QTest.keyClick(editor.region, Qt.Key.Key_Return)
    user.activate()
    user.wait()
    assert user.trace_order.regions["A2"] == "L <b>subiculum"
    assert (beside_a2() != before).any()
    stored = ReviewFile(open_recording(tmp_path / "a.edf")).load()
    assert stored.implant.places["A2"].region == "left <b>subiculum"
    user.press("Ctrl+Z")
    assert (beside_a2() == before).all()


def test_white_matter_is_a_reference_and_what_is_outside_can_be_hidden(reader, new_user, tmp_path):
    reader.press("Alt+3")
    assert traces(reader) == ["A1-A4", "A2-A4", "A3-A4", "B2-B1", "B3-B1", "B4-B1"]
    reader.choose("Hide those outside the brain")
    assert traces(reader) == ["A1-A4", "A2-A4", "A3-A4", "B2-B1", "B3-B1"]
    reader.session.save()
    assert traces(new_user().open(tmp_path / "a.edf")) == traces(reader)
