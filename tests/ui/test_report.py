import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from reviewer.review import ReviewFile
from reviewer.review.reader_name import reader_name, remember_reader
from tests import edf_files


@pytest.fixture
def reader(new_user, tmp_path):
    data = edf_files.noise(4, 60, 200)
    user = new_user().start(
        edf_files.write_microvolts(tmp_path / "a.edf", data, 200, patient="P17 F X Jane_Roe")
    )
    user.wait()
    return user


def type_text(text):
    QTest.keyClicks(QApplication.focusWidget(), text)


def stored(user):
    return ReviewFile(user.session.recording).load()


def test_typing_is_saved_triggers_nothing_and_outlives_escape_and_undo(reader):
    reader.press("M", "Ctrl+Right", "M", "Ctrl+R")
    steps, start_s = len(reader.session.study.history.undoable), reader.viewport.start_s
    type_text("a bad mark, no spike")
    reader.press("PgDown")
    reader.qtbot.waitUntil(lambda: stored(reader).conclusion == "a bad mark, no spike")
    type_text(".")
    reader.press("Esc")
    assert stored(reader).conclusion == "a bad mark, no spike."
    assert reader.canvas.hasFocus()
    assert (len(reader.session.study.history.undoable), reader.viewport.start_s) == (steps, start_s)
    assert (len(reader.session.review.marks), reader.workspace) == (1, "read")
    reader.press("Ctrl+Z")
    assert (stored(reader).marks, stored(reader).conclusion) == ((), "a bad mark, no spike.")


def test_only_typed_details_are_stored_and_hiding_the_name_hides_them(reader):
    reader.press("Ctrl+R")
    type_text("Jane stared")
    panel = reader.report.form
    assert panel.lines["name"].text() == "Jane Roe"
    QTest.keyClicks(panel.lines["code"], "b")
    reader.press("Esc")
    assert stored(reader).report.texts == {"code": "P17b"}
    reader.press("Ctrl+R", "Ctrl+Shift+H")
    assert (panel.lines["name"].text(), panel.boxes["impression"].toPlainText()) == ("Hidden", "••• stared")
    reader.choose("Hide the patient’s name")
    assert (panel.lines["name"].text(), reader.session.review.conclusion) == ("Jane Roe", "Jane stared")


def test_figures_are_added_captioned_removed_and_brought_back(reader):
    reader.press("Right")
    reader.show_map("power")
    reader.press("Ctrl+Shift+F", "Ctrl+Shift+F", "Ctrl+Shift+M", "Ctrl+R")
    page, heat_map = reader.session.review.report.figures
    assert (page.time_s, len(page.rows)) == (reader.viewport.start_s, len(reader.trace_order.shown))
    assert (len(heat_map.values), page.uv_per_row > 0) == (4, True)
    figures = reader.report.form.figures
    reader.report.form.tabs.setCurrentIndex(2)
    QTest.keyClicks(figures.caption, "Mine")
    figures.earlier.click()
    figures.remove.click()
    assert stored(reader).report.figures == (page,)
    reader.press("Esc", "Ctrl+Z", "Ctrl+Z")
    assert [one.caption for one in stored(reader).report.figures] == ["", "Mine"]


def test_the_keyboard_alone_leads_through_the_preview_to_a_report_with_the_impression(reader, tmp_path):
    path, impression = tmp_path / "report.pdf", "Focal. =1+1 <b>x</b>"

    def give_name():
        dialog = QApplication.activeModalWidget()
        dialog.setTextValue("Ada")
        dialog.accept()

    remember_reader("")
    reader.press("Ctrl+R")
    type_text(impression)
    QTimer.singleShot(0, give_name)
    reader.press("Ctrl+Return")
    reader.activate()
    preview = reader.report.preview
    assert (reader.pixels(preview.scroller.viewport()).max(axis=2) < 100).sum() > 500
    QTimer.singleShot(0, lambda: reader.type_file_name(path))
    QTest.keyClick(preview.scroller, Qt.Key.Key_Return)
    reader.wait()
    text = PdfReader(path).pages[0].extract_text().replace("\t", " ")
    assert all(words in text for words in (impression, "Jane Roe", "Ada"))
    assert reader_name() == "Ada"


def test_every_export_starts_where_the_last_one_went(reader, tmp_path):
    folders = []

    def look():
        dialog = QApplication.activeModalWidget()
        folders.append(dialog.directory().absolutePath())
        dialog.reject()

    reader.show_map("power")
    (elsewhere := tmp_path / "out").mkdir()
    for _ in range(2):
        QTimer.singleShot(0, look)
        reader.map_panel.save()
        reader.activate()
        reader.answer_file_dialog(elsewhere / f"{len(folders)}.tsv", "Ctrl+E")
    assert folders == [tmp_path.as_posix(), elsewhere.as_posix()]
