"""What a reader can do with the mouse alone."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from reviewer.review import Verdict
from reviewer.ui.dialogs.mark_editor import MarkEditor
from reviewer.ui.traces.display_bar import MARK, MEASURE
from tests import edf_files
from tests.ui.test_station import TEN_TWENTY, drag, lane

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def scalp(new_user, tmp_path):
    """A minute with 10 Hz on O2, and F7 far larger than its lane."""
    data = edf_files.noise(19, 60, 200) / 10
    data[-1] = 40 * np.sin(2 * np.pi * 10 * np.arange(12000) / 200)
    data[TEN_TWENTY.index("F7")] = 900 * np.sin(2 * np.pi * 3 * np.arange(12000) / 200)
    user = new_user().open(
        edf_files.write_microvolts(tmp_path / "a.edf", data, 200, names=TEN_TWENTY, time="10.00.00")
    )
    user.viewport.set_display("uv_per_mm", 15)
    user.wait()
    return user


def test_the_ruler_measures_and_the_flag_marks_one_seizure(scalp):
    user, row = scalp, [one.name for one in scalp.trace_order.shown].index("P4-O2")
    user.push(user.display_bar.buttons[MEASURE])
    drag(user, lane(user, 4, row), lane(user, 6, row))
    assert user.canvas.reading().endswith("10.0 Hz")
    user.push(user.display_bar.buttons[MARK])
    assert not user.display_bar.buttons[MEASURE].isChecked()
    for onset_s in (2, 9):
        drag(user, lane(user, onset_s, row), lane(user, onset_s + 3, row))
    assert [(round(one.onset_s), round(one.duration_s)) for one in user.session.review.seizures] == [(2, 3)]


def test_either_contact_of_a_trace_is_marked_bad_and_then_covers_no_other(scalp):
    user = scalp

    def ink_over_other_chain():
        red, _, blue = np.moveaxis(
            user.pixels(user.canvas)[lane(user, 0, 4).y() : lane(user, 0, 7).y(), 200:], 2, 0
        )
        return (abs(red - blue) < 25)[red < 190].sum() + (blue > red + 40).sum()

    before = ink_over_other_chain()
    user.pick(user.right_click(user.canvas, user.on_name(0)), "Mark F7 as bad")
    assert [one.name for one in user.session.recording.channels if one.bad] == ["F7"]
    assert ink_over_other_chain() < before / 20
    user.click(user.canvas, user.on_name(1))
    grey = (
        user.pixels(user.canvas)[lane(user, 0, 1).y() - 5 : lane(user, 0, 1).y() + 5, 600:].max(axis=2) < 190
    )
    assert (grey.sum() > 200, ink_over_other_chain() < before / 20) == (True, True)
    user.pick(user.right_click(user.canvas, lane(user, 5, 1)), "Mark F7 as good")
    assert not user.session.recording.channel("F7").bad


def test_a_marks_onset_is_shown_and_typed_as_a_clock_time(scalp):
    user = scalp
    user.pick(user.right_click(user.canvas, lane(user, 5, 2)), "Add a note")
    editor = user.window.findChild(MarkEditor)
    assert editor.onset.text().startswith(("10:00:04.9", "10:00:05.0"))
    editor.onset.setText("11:00:00")
    editor.accept()
    assert "is not in the recording" in editor.remark.text()
    editor.onset.setText("10:00:42.5")
    editor.accept()
    assert user.session.review.marks[0].onset_s == 42.5


def test_an_event_is_accepted_and_localised_from_its_row_and_a_contact_from_the_map(user):
    view = user.event_list.view
    row = view.visualRect(view.model().index(1, 1)).center()
    user.pick(user.right_click(view.viewport(), row), "Accept")
    assert [one.verdict for one in user.reviewing.listed[:2]] == [None, Verdict.ACCEPTED]
    user.pick(user.right_click(view.viewport(), row), "Find where it starts")
    tile = user.localise_panel.maps.tiles[0].view
    user.pixels(tile)
    spot = tile.spots[3]
    user.pick(user.right_click(tile, spot.centre.toPoint()), "The selected channel is this seizure’s onset")
    assert user.session.review.seizures[0].reading.onset_contacts == (spot.channel,)


def test_dragging_the_line_is_moving_the_slider_and_the_histogram_counts_the_list(user):
    slider, psi = user.thresholds.sliders["psi.c"].slider, user.timelines.lanes["psi"]
    row = psi.curve.segments.at(1700)
    grip = user.on_timeline("psi", 1700, psi.axis.share(psi.thresholds[row : row + 1])[0])
    weaker, found = slider.counts
    assert (weaker > 10, found) == (True, len(user.session.seizures.detections))
    QTest.mousePress(user.timelines, LEFT, pos=grip)
    QTest.mouseMove(user.timelines, grip + QPoint(0, 2))
    QTest.mouseRelease(user.timelines, LEFT, pos=grip + QPoint(0, 2))
    assert slider.value() == round(10 * user.session.settings["psi.c"]) < 48
    assert slider.counts[1] == len(user.session.seizures.detections) > found
    assert user.viewport.cursor_s == 0


def test_every_slider_finds_fewer_to_the_right_and_c_stays_in_view(user):
    user.tick("combined")
    for key in ("combined.sensitivity", "psi.c"):
        slider, found = user.thresholds.sliders[key].slider, []
        for x in (8, slider.width() - 8):
            assert slider.isVisible()
            user.click(slider, QPoint(x, 20))
            found.append(slider.counts[1])
        assert found[0] > found[1]
    assert user.thresholds.sliders["combined.sensitivity"].box.value() > 3.5


def test_a_command_is_found_by_a_clinics_word_and_run(scalp):
    search = scalp.window.banner.search
    assert search.matches("bad") == ["Mark the selected channel as bad or good"]
    assert search.matches("sensitivity") == ["Larger traces", "Smaller traces"]
    scalp.press("Ctrl+K")
    QTest.keyClicks(search, "ruler")
    QTest.keyClick(search.list, Qt.Key.Key_Return)
    assert (scalp.display_bar.buttons[MEASURE].isChecked(), search.text()) == (True, "")


def test_a_warning_waits_behind_the_bell_moves_nothing_and_goes_when_it_is_dealt_with(new_user, tmp_path):
    data = edf_files.noise(6, 60, 200)
    data[3] = 0
    user = new_user().open(edf_files.write_microvolts(tmp_path / "a.edf", data, 200))
    notices, room = user.window.notices, user.canvas.geometry()
    assert (notices.isVisible(), notices.button.text()) == (False, "1")
    user.push(notices.button)
    assert (notices.isVisible(), user.canvas.geometry()) == (True, room)
    user.pick(user.right_click(user.canvas, user.on_name(3)), "Mark G4 as bad")
    assert (notices.texts, notices.isVisible()) == ([], False)
