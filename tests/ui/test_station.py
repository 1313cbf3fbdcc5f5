import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox

from reviewer import open_recording
from reviewer.review import Mark
from reviewer.ui import crash_log
from reviewer.ui.dialogs.mark_editor import MarkEditor
from reviewer.ui.dialogs.montage_editor import MontageEditor
from tests import edf_files
from tests.recording.test_labels import TEN_TWENTY

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


def names(user):
    return [channel.name for channel in user.canvas.picture.request.content.channels]


def drag(user, start, end, button=LEFT, keys=Qt.KeyboardModifier.NoModifier):
    QTest.mousePress(user.canvas, button, keys, start)
    QTest.mouseMove(user.canvas, end)
    QTest.mouseRelease(user.canvas, button, pos=end)


def lane(user, time_s, row):
    return QPoint(user.on_traces(time_s).x(), round(user.canvas.middle_of(row)))


def answer(text, then=None):
    def reply():
        dialog = QApplication.activeModalWidget()
        if text is not None:
            dialog.setTextValue(text)
        if then:
            QTimer.singleShot(50, then)
        dialog.accept()

    QTimer.singleShot(0, reply)


def spans(user):
    return [
        (round(e.onset_s), round(e.end_s), getattr(e, "verdict", None)) for e in user.session.seizures.events
    ]


@pytest.fixture
def scalp(new_user, tmp_path):
    """A minute of silence from 23:59:30, but for -100 µV on F7 from 3 to 4 s and 10 Hz on O2."""
    data = np.zeros((19, 12000))
    data[TEN_TWENTY.index("F7"), 600:800] = -100
    data[-1] = 40 * np.sin(2 * np.pi * 10 * np.arange(12000) / 200)
    path = tmp_path / "Doe night.edf"
    edf_files.write_microvolts(
        path,
        data,
        200,
        names=TEN_TWENTY,
        time="23.59.30",
        patient="77 F X Doe_Jane",
        notes={1: b"+1\x14Jane coughs\x14"},
    )
    user = new_user().start(path)
    user.wait()
    user.window.notices.clear()
    for field, value in (("low_hz", 0), ("high_hz", 0), ("uv_per_mm", 50)):
        user.viewport.set_display(field, value)
    user.wait()
    return user


def test_a_negative_wave_reverses_phase_at_its_site_at_the_stated_size_and_speed(scalp):
    user, canvas = scalp, scalp.canvas
    box = user.display_bar.boxes["page_s"]
    box.activated.emit(box.findText("30 mm/s"))
    user.wait()
    assert names(user)[:2] == ["Fp1-F7", "F7-T3"]

    def blue(x):
        red, _, blue = user.pixels(canvas)[: lane(user, 0, 2).y() - 2, x].T
        ink = np.flatnonzero(blue > red + 30)
        return ink[ink > canvas.area.top()]

    def deflections_mm():
        x = round(canvas.area.left() + 3.5 * 30 * canvas.px_per_mm)
        ink, lines = blue(x), [lane(user, 0, row).y() for row in (0, 1)]
        return [
            (ink.min() + 0.5 - lines[0]) / canvas.px_per_mm,
            (ink.max() + 0.5 - lines[1]) / canvas.px_per_mm,
        ]

    assert deflections_mm() == pytest.approx([2, -2], abs=0.4)
    edge = round(canvas.area.left() + 4 * 30 * canvas.px_per_mm)
    assert blue(edge - 3).min() > blue(edge + 3).min() + 5
    user.press("F")
    assert deflections_mm() == pytest.approx([-2, 2], abs=0.4)
    left, right = canvas.picture.request.colours[0], canvas.picture.request.colours[4]
    assert (left[2] > left[0], right[0] > right[2]) == (True, True)


def test_a_filtered_page_begins_as_if_the_filter_had_run_all_along(user):
    user.viewport.scroll_to(100)
    user.wait()
    earlier = next(iter(user.canvas.picture.traces.values()))
    user.viewport.scroll_to(110)
    user.wait()
    later = next(iter(user.canvas.picture.traces.values()))
    np.testing.assert_allclose(later.data[:128], earlier.data[1280:1408], atol=0.5)


def test_montages_and_the_lineup_change_by_key_and_are_kept(scalp, new_user, tmp_path):
    user = scalp
    user.press("5")
    assert names(user)[0] == "F7-Fp1"
    user.press("6", "1", "Alt+Down", "3")
    assert names(user)[:2] == ["Fp2-Fp1", "F7-Fp1"]
    user.press("2", "Alt+Down", "Shift+Down", "Alt+Down", "H")
    assert names(user)[:3] == ["Fp1-avg", "F7-avg", "Fp2-avg"]
    assert (len(names(user)), "F3-avg" in names(user)) == (18, False)
    user.press("Alt+Down", "Q")
    assert len(names(user)) == 1

    user.press("0")
    editor = user.window.findChild(MontageEditor)
    editor.name.setText("Temporal")
    editor.buttons["Clear"].click()
    for channel, reference in (("F8", "T4"), ("F7", "T3")):
        editor.channel.setCurrentText(channel)
        editor.reference.setCurrentText(reference)
        editor.buttons["Add"].click()
    editor.buttons["Up"].click()
    editor.accept()
    user.window.close()
    assert names(new_user().open(tmp_path / "Doe night.edf")) == ["F7-T3", "F8-T4"]


def test_the_ruler_reads_duration_amplitude_and_frequency(scalp):
    row = names(scalp).index("T6-O2")
    drag(scalp, lane(scalp, 5, row), lane(scalp, 7, row), RIGHT)
    duration, amplitude, frequency = scalp.canvas.reading().split(", ")
    assert (float(duration[:-2]), amplitude, frequency) == (pytest.approx(2, abs=0.04), "80 µV", "10.0 Hz")


def test_going_to_a_clock_time_and_automatic_paging_leave_a_record_of_what_was_read(scalp, qtbot):
    user = scalp
    qtbot.waitUntil(lambda: bool(user.session.state.viewing.read))
    answer("00:00:06")
    user.press("Ctrl+G")
    user.activate()
    assert user.viewport.cursor_s == 36
    user.press(">", ">", ">", "Shift+Space")
    qtbot.waitUntil(lambda: not user.pager.is_running)
    assert [(span.onset_s, span.end_s) for span in user.session.state.viewing.read] == [
        (0, 15),
        (33, 60),
    ]


def test_edges_splitting_and_merging_can_all_be_undone(user):
    user.session.study.change_settings({"psi.c": 10})
    user.press("N", "A", "P")
    before = spans(user)
    (onset, end, _), *_ = before
    drag(user, user.on_traces(onset), user.on_traces(onset - 2))
    user.click(user.canvas, user.on_traces(onset + 5))
    user.press("X")
    assert spans(user)[:2] == [(onset - 2, onset + 5, "accepted"), (onset + 5, end, "accepted")]
    user.press("J", ",")
    assert spans(user)[0] == (onset + 5, end, "accepted")
    user.press(*["Ctrl+Z"] * 4)
    assert spans(user) == before


def test_a_mark_on_some_channels_gets_a_type_and_a_comment_that_stays_text(scalp):
    user = scalp
    drag(user, lane(user, 6, 1), lane(user, 9, 2), keys=Qt.KeyboardModifier.ControlModifier)
    user.press("E")
    editor = user.window.findChild(MarkEditor)
    editor.comment.setText("<b>x</b> =1+1 é")
    editor.kind.setCurrentText("Focal, aware")
    editor.accept()
    user.activate()
    (mark,) = user.session.review.marks
    assert (mark.channels, mark.type) == (("F7", "T3"), "sz_foc_a")
    assert "<b>x</b> =1+1 é" in user.event_list.detail.text()
    assert user.event_list.detail.textFormat() is Qt.TextFormat.PlainText

    user.press("Right", "M", "Ctrl+Right", "C")
    editor = user.window.findChildren(MarkEditor)[-1]
    editor.kind.setCurrentText("Artefact")
    editor.accept()
    user.activate()
    user.annotation_list.search.setText("ARTE")
    assert user.annotation_list.summary.text() == "1 of 2 annotations"
    user.press("Home", "Shift+N", "Shift+N", "Del")
    assert user.session.review.marks == (mark,)


def test_a_verdict_on_all_that_the_filter_lists_leaves_the_others(user):
    user.session.study.change_settings({"psi.c": 2})
    user.press("N", "A")
    user.event_list.status.setCurrentText("To review")
    user.press("Ctrl+A", "R")
    verdicts = [verdict for *_, verdict in spans(user)]
    assert (verdicts[0], set(verdicts[1:]), user.reviewing.listed) == ("accepted", {"rejected"}, [])
    user.press("Ctrl+Z")
    assert sum(isinstance(event, Mark) for event in user.session.seizures.events) == 1


def test_trends_show_a_rhythm_on_its_side_and_timelines_can_be_reordered(new_user, tmp_path):
    data = edf_files.noise(4, 400, 100)
    data[1::2] += 150 * np.sin(2 * np.pi * 10 * np.arange(40000) / 100)
    user = new_user().start(
        edf_files.write_microvolts(tmp_path / "a.edf", data, 100, names=["C3", "C4", "O1", "O2"])
    )
    user.wait()
    user.viewport.show_timelines(["spectrogram", "aeeg"])
    user.viewport.raise_timeline("aeeg")
    user.panels.fit_timelines()
    assert list(user.timelines.lanes)[-2:] == ["aeeg", "spectrogram"]
    pixels = user.pixels(user.timelines)
    at_10_hz = [user.on_timeline("spectrogram", 200, half + 9.5 / 60 + 0.01) for half in (0.5, 0)]
    left, right = (pixels[point.y() - 1 : point.y() + 2, point.x(), 1].max() for point in at_10_hz)
    assert right > left + 10
    top, foot = (user.on_timeline("aeeg", 200, share) for share in (1, 0))
    red, _, blue = pixels[top.y() : foot.y(), top.x()].T
    assert np.flatnonzero(red > blue + 20).mean() < np.flatnonzero(blue > red + 20).mean() - 3


def test_the_patients_name_can_be_hidden_and_recent_files_reopen(scalp):
    user = scalp
    user.session.warned.emit("Doe night.edf: odd")
    user.press("Ctrl+Shift+H")
    user.window.recent.aboutToShow.emit()
    shown = [
        user.window.windowTitle(),
        user.annotations.listed[0].text,
        user.window.recent.actions()[0].text(),
    ]
    shown += [label.text() for label in user.window.findChildren(QLabel)]
    assert not [text for text in shown if "Doe" in text or "Jane" in text]
    before = user.window.study_view
    user.window.recent.actions()[0].trigger()
    user.wait()
    assert (user.window.study_view is not before, user.annotations.listed[0].text) == (True, "••• coughs")


def test_a_fault_gives_one_dialog_and_a_log_without_its_message(scalp):
    try:
        int("Jane Doe")
    except ValueError as error:
        crash_log.report_fault(scalp.window, error)
        crash_log.report_fault(scalp.window, error)
    assert len(scalp.window.findChildren(QMessageBox)) == 1
    assert ["ValueError" in crash_log.log_path().read_text(), "Jane" in crash_log.log_path().read_text()] == [
        True,
        False,
    ]


def test_a_clip_features_and_the_report_are_written_from_the_window(user, tmp_path):
    user.press("N", "A", "P")
    answer(None, lambda: user.type_file_name(tmp_path / "clip.edf"))
    user.choose("Export a clip of the signal…")
    clip = open_recording(tmp_path / "clip.edf")
    assert (clip.start, clip.duration_s) == (
        None,
        pytest.approx(user.reviewing.current.duration_s + 120, abs=2),
    )
    user.viewport.show_measure("psi")
    user.answer_file_dialog(tmp_path / "psi.tsv", "Export the map’s measure as TSV…")
    assert len((tmp_path / "psi.tsv").read_text().splitlines()) == 181
