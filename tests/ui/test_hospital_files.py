from contextlib import contextmanager

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from reviewer.review import Mark
from reviewer.ui.dialogs.channel_table import ChannelTable
from reviewer.ui.dialogs.import_preview import ImportPreview
from tests import edf_files


def drop(user, *paths):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(path) for path in paths])
    rest = (Qt.CopyAction, content, Qt.LeftButton, Qt.NoModifier)
    try:
        entering = QDragEnterEvent(QPointF(500, 300), *rest)
    except TypeError:  # The Qt that runs under Wine takes only whole pixels.
        entering = QDragEnterEvent(QPoint(500, 300), *rest)
    for event in (entering, QDropEvent(QPointF(500, 300), *rest)):
        QApplication.sendEvent(user.window, event)
    user.wait()


@contextmanager
def previewing(act=lambda dialog: dialog.import_button.click()):
    """Answers the preview when it opens, and cancels it if that leaves it open."""

    def answer():
        if isinstance(dialog := QApplication.activeModalWidget(), ImportPreview):
            timer.stop()
            try:
                act(dialog)
            finally:
                if dialog.isVisible():
                    dialog.reject()

    timer = QTimer(interval=10, timeout=answer)
    timer.start()
    yield
    was_answered = not timer.isActive()
    timer.stop()
    assert was_answered


def test_dropped_files_or_their_folder_open_as_one_study_with_the_readers_warnings(new_user, tmp_path):
    (folder := tmp_path / "study").mkdir()
    files = [
        edf_files.write_microvolts(
            folder / f"{n}.edf", edf_files.noise(2, 10, 100, seed=n), 100, time=f"10.2{n}.00", stated=10 + n
        )
        for n in range(2)
    ]
    user = new_user()
    drop(user, *files)
    assert user.session.recording.duration_s == 70
    assert user.window.notices.texts == [
        "1.edf: The file is cut short: the last 1 s that its header lists are missing."
    ]
    user.press("M", "Right", "M")
    user.answer_file_dialog(folder, "Ctrl+Shift+O")
    assert len(user.session.review.marks) == 1


def test_the_channel_table_corrects_kinds_and_units_and_takes_proposals(new_user, tmp_path):
    data = edf_files.noise(5, 30, 100)
    data[3] = 0
    user = new_user().open(edf_files.write_microvolts(tmp_path / "a.edf", data, 100))
    assert user.window.notices.texts == ["These channels may be bad: G4 (flat)."]
    user.window.notices.findChild(QPushButton).click()
    dialog = user.window.findChild(ChannelTable)
    dialog.propose.click()
    dialog.rows[4].kind.setCurrentText("ECG")
    dialog.rows[0].unit.setCurrentText("mV")
    dialog.accept()
    user.wait()
    user.window.close()

    user = new_user().open(tmp_path / "a.edf")
    assert [channel.name for channel in user.session.state.analysis.plan.channels] == ["G1", "G2", "G3"]
    assert np.std(user.session.recording.read(0, 30, ["G1"]).data) == pytest.approx(30_000, rel=0.1)
    assert user.window.notices.texts == []


def test_a_dropped_table_is_imported_once_in_one_undoable_step(user, tmp_path):
    table = tmp_path / "marks.csv"
    table.write_text(
        "Ward 3\n\nOnset;Duration;Type\n100,5;20;seizure\n5;0;<b>coughs</b>\n", encoding="utf-16"
    )
    with previewing():
        drop(user, table)
    assert user.status.remark.text() == "Imported 1 seizure and 1 other annotation."
    assert [(e.onset_s, e.verdict) for e in user.session.seizures.events if isinstance(e, Mark)] == [
        (100.5, "accepted")
    ]
    assert "<b>coughs</b>" in [note.text for note in user.annotations.listed]
    user.activate()
    with previewing():
        user.answer_file_dialog(table, "Ctrl+I")
    assert len(user.session.review.marks) == 2
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.session.review.marks == ()
    assert user.annotations.listed == user.annotations.from_file.annotations


def test_a_faulty_table_changes_nothing_and_names_its_row(user, tmp_path):
    (tmp_path / "marks.csv").write_text("onset,duration,type\n10,5,seizure\nsoon,5,seizure\n")

    def look(dialog):
        assert "row 3: onset 'soon'" in dialog.messages.toPlainText()
        assert not dialog.import_button.isEnabled()

    with previewing(look):
        drop(user, tmp_path / "marks.csv")
    assert user.session.review.marks == ()


def test_a_column_chosen_in_the_preview_changes_what_is_shown_and_imported(user, tmp_path):
    (tmp_path / "marks.csv").write_text("onset,duration,Befund\n10,5,0\n30,8,1\n")

    def choose(dialog):
        assert "'Befund'" in dialog.messages.toPlainText()
        QTest.keyClicks(dialog.roles["Befund"], "Seiz")
        assert dialog.summary.text() == "Understood: 1 seizure and 0 other annotations."
        assert (dialog.entries.item(0, 1).text(), user.session.review.marks) == ("30.00", ())
        dialog.import_button.click()

    with previewing(choose):
        drop(user, tmp_path / "marks.csv")
    assert [(mark.onset_s, mark.duration_s) for mark in user.session.review.marks] == [(30, 8)]


@pytest.mark.parametrize("duration_s", [0, 15])
def test_the_selection_stays_on_an_imported_mark_inside_another_seizure(user, tmp_path, duration_s):
    onset_s = user.session.seizures.events[0].onset_s
    (tmp_path / "marks.csv").write_text(f"onset,duration,type\n{onset_s + 5},{duration_s},seizure\n")
    if duration_s:
        user.press("N", "A")
    with previewing():
        drop(user, tmp_path / "marks.csv")
    user.activate()
    user.press("Home", "N", "N", "U", "R")
    outer, inner = user.session.seizures.events[:2]
    assert (inner.duration_s, inner.verdict) == (duration_s, "rejected")
    assert (outer.onset_s, getattr(outer, "verdict", None)) == (onset_s, "accepted" if duration_s else None)


def test_contacts_named_with_a_dash_are_drawn_and_mapped(new_user, tmp_path):
    names = [f"{shaft}-{n}" for shaft in ("LAF14", "RMT7") for n in range(1, 5)]
    path = edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(8, 12, 100), 100, names=names)
    user = new_user().open(path)
    user.wait()
    assert {channel.electrode for channel in user.session.recording.channels} == {"LAF14", "RMT7"}
    for montage in ("Bipolar along each electrode", "By electrode, with depth shafts bipolar"):
        user.choose(montage)
        user.press("G")
        assert user.pixels(user.canvas).std() > 5
    assert not [text for text in user.window.notices.texts if "fault" in text]
