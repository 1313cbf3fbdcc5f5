import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from reviewer.report import stationery
from reviewer.review import Verdict
from reviewer.review.reader_name import remember_reader
from reviewer.ui.dialogs.report_stationery import edit_letterhead
from tests import edf_files
from tests.report.reports import pages_of

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def reader(new_user, tmp_path):
    data, path = edf_files.noise(4, 60, 200), tmp_path / "a.edf"
    stamps = [*range(30), *range(86400, 86430)]
    user = new_user().start(
        edf_files.write_microvolts(path, data, 200, patient="P17 F X Jane_Sharp", stamps=stamps)
    )
    user.wait()
    return user


def type_text(text):
    QTest.keyClicks(QApplication.focusWidget(), text)


def become(user, name):
    def answer():
        dialog = QApplication.activeModalWidget()
        dialog.setTextValue(name)
        dialog.accept()

    QTimer.singleShot(0, answer)
    user.press("Ctrl+U")
    user.activate()


def preview_of(user):
    user.press("Ctrl+Shift+R")
    return user.report.preview


def sign(user, preview):
    """Sign, and return the question that was asked."""
    asked = []

    def agree():
        box = QApplication.activeModalWidget()
        asked.append(box.text())
        (button,) = (one for one in box.buttons() if box.buttonRole(one) == QMessageBox.DestructiveRole)
        QTest.mouseClick(button, LEFT)

    looking = QTimer(interval=10)
    looking.timeout.connect(lambda: QApplication.activeModalWidget() and agree())
    looking.start()
    QTest.mouseClick(preview.sign, LEFT)
    user.qtbot.waitUntil(lambda: bool(asked), timeout=60_000)
    looking.stop()
    user.wait()
    return asked[0]


def written(user, preview, path):
    user.answer_file_dialog(path, lambda: QTest.mouseClick(preview.write, LEFT))
    user.wait()
    return pages_of(path)


def draft_pixels(user, preview):
    return (abs(user.pixels(preview.scroller.viewport()) - (0xA3, 0x41, 0x0A)).max(axis=2) < 12).sum()


def mark_seizure(user, onset_s):
    for time_s in (onset_s, onset_s + 3):
        user.viewport.go_to(time_s)
        user.press("M")


def test_two_readers_take_a_study_to_a_signed_report_and_an_addendum(reader, tmp_path):
    become(reader, "Ada")
    for onset_s in (5, 20):
        mark_seizure(reader, onset_s)
    become(reader, "Ben")
    reader.press("Ctrl+Shift+B")
    assert reader.session.review.marks == ()
    for onset_s in (5, 20):
        mark_seizure(reader, onset_s)
    reader.press("R", "Ctrl+Shift+B")
    preview = preview_of(reader)
    assert draft_pixels(reader, preview) > 100
    assert "Ada accepts it (Seizure); Ben rejects it" in written(reader, preview, tmp_path / "draft.pdf")[0]

    reader.press("Ctrl+Shift+D", "R", "Ctrl+Shift+D", "Ctrl+R")
    assert [one.verdict for one in reader.session.review.marks] == [Verdict.ACCEPTED, Verdict.REJECTED]
    type_text("One seizure.")
    QTest.keyClicks(reader.report.form.classification, "N")
    assert not preview.write.isEnabled()
    assert "classified as normal, but lists an accepted seizure" in sign(reader, preview)
    assert (draft_pixels(reader, preview), preview.sign.isEnabled()) == (0, False)
    assert (reader.pixels(preview.scroller.viewport()).max(axis=2) < 100).sum() > 500
    signed = written(reader, preview, tmp_path / "signed.pdf")
    text = " ".join(signed)
    for words in ("2 verdicts by Ada", "2 verdicts by Ben", "1 of 2 events", "One seizure.", "Signed by Ben"):
        assert words in text
    assert not any(words in text for words in ("DRAFT", "Not settled"))

    become(reader, "Ada")
    reader.press("Ctrl+R")
    type_text("The classification was a slip.")
    QTest.keyClick(reader.report.form.classification, Qt.Key.Key_Down)
    preview = preview_of(reader)
    sign(reader, preview)
    addendum, *rest = written(reader, preview, tmp_path / "later.pdf")
    assert rest == signed
    assert all(words in addendum for words in ("was a slip", "with a benign variant", "Signed by Ada"))


def test_a_name_that_is_a_finding_must_be_decided_before_the_pdf_is_written(reader, tmp_path):
    reader.press("Ctrl+R")
    type_text("Sharp waves when Jane slept.")
    QTest.keyClick(reader.report.form.deidentified, Qt.Key.Key_Space)
    preview = preview_of(reader)
    rows = preview.replacements.list
    assert [rows.item(n).text().partition("\n")[0] for n in range(rows.count())] == [
        "Sharp is kept",
        "Jane → •••",
    ]
    assert (preview.write.isEnabled(), preview.sign.isEnabled()) == (False, False)
    QTest.keyClick(preview.replacements.answers["sharp"], Qt.Key.Key_Down)
    reader.wait()
    assert "Sharp waves when ••• slept." in written(reader, preview, tmp_path / "out.pdf")[0]


def test_each_day_has_its_own_text_and_each_reader_their_own_phrases(reader):
    def choose_first_phrase_item():
        reader.press("Ctrl+Space")
        menu = QApplication.activePopupWidget()
        for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
            QTest.keyClick(menu, key)
        reader.activate()

    remember_reader("Ada")
    reader.press("Ctrl+R")
    type_text("No change.")
    choose_first_phrase_item()
    assert [stationery.load_phrases(name, "impression") for name in ("Ada", "Ben")] == [["No change."], []]
    QTest.keyClick(reader.report.form.days, Qt.Key.Key_End)
    type_text("Day two. ")
    choose_first_phrase_item()
    assert [reader.session.review.text("impression", day) for day in (0, 1, 2)] == [
        "No change.",
        "",
        "Day two. No change.",
    ]


def test_the_letterhead_and_its_logo_head_the_report(reader, tmp_path):
    logo = QImage(60, 30, QImage.Format.Format_RGB32)
    logo.fill(QColor(255, 0, 255))
    logo.save(str(tmp_path / "logo.png"))
    edit_letterhead(reader.report.form)
    dialog = QApplication.activeModalWidget()
    QTest.keyClicks(dialog.text, "St <b>Anne</b>")
    QTimer.singleShot(0, lambda: reader.type_file_name(tmp_path / "logo.png"))
    QTest.mouseClick(dialog.choosing, LEFT)
    dialog.accept()
    reader.activate()
    preview = preview_of(reader)
    assert (reader.pixels(preview.scroller.viewport()) == (255, 0, 255)).all(axis=2).sum() > 5000
    assert "St <b>Anne</b>" in written(reader, preview, tmp_path / "out.pdf")[0]
