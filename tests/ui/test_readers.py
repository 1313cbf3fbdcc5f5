from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from reviewer import open_recording
from reviewer.analyses.patterns import report, select_patterns
from reviewer.review import Mark, Review, ReviewFile, Verdict
from reviewer.review.reader_name import remember_reader
from reviewer.ui.dialogs.mark_editor import MarkEditor
from tests.pattern_signals import LEFT, Eeg, sharp_wave

YES, NO, UNSURE = Verdict


def stored(path):
    file = ReviewFile(open_recording(path))
    return file.load(), file.viewing


def answering(user, key, text):
    def answer():
        dialog = QApplication.activeModalWidget()
        dialog.setTextValue(text or "")
        dialog.done(text is not None)

    QTimer.singleShot(0, answer)
    user.press(key)
    user.activate()


def started(new_user, tmp_path, marks):
    path = Eeg(60).write(tmp_path)
    ReviewFile(open_recording(path)).save(Review().with_marks(add=marks))
    user = new_user().start(path)
    user.wait()
    return user, path


def test_the_first_verdict_asks_for_a_name_and_a_second_reader_reads_blind_and_settles(new_user, tmp_path):
    remember_reader("")
    user, path = started(new_user, tmp_path, [Mark(10, 10, YES, "imported from a.tsv", "")])
    user.press("N")
    answering(user, "A", None)
    assert stored(path)[0].marks[0].is_imported
    answering(user, "R", "Ada")
    assert (stored(path)[0].marks[0].by, user.reader.text()) == ("Ada", "Ada")

    answering(user, "Ctrl+U", "Ben")
    user.press("Ctrl+Z", "Ctrl+Shift+B", "Ctrl+R")
    assert (user.reviewing.listed, user.event_list.detail.text()) == ([], "")
    assert (user.workspace, user.tabs.isTabEnabled(3)) == ("read", False)
    for time_s in (12, 25):
        user.viewport.go_to(time_s)
        user.press("M")
    assert [mark.by for mark in user.reviewing.listed] == ["Ben"]
    assert stored(path)[0].marks[0].is_disputed

    user.press("Ctrl+Shift+D")
    assert "same verdict on 0 of 1 event" in user.event_list.agreement.text()
    assert all(
        words in user.event_list.detail.text()
        for words in ("readers disagree", "Not a seizure: Ada, 20", "Seizure: Ben, 20")
    )
    user.press("A")
    (mark,) = stored(path)[0].marks
    assert (mark.verdict, mark.onset_s, mark.history[-1].settles) == (YES, 12, True)
    assert "settled by Ben" in user.event_list.detail.text()


def test_a_blind_reading_is_still_blind_at_the_next_opening(new_user, tmp_path):
    user, path = started(new_user, tmp_path, [Mark(10, 10, YES, "Ada", "")])
    user.press("Ctrl+Shift+B")
    user.start(path).wait()
    assert (user.reviewing.listed, user.reader.text()) == ([], "Test Reader, blind")


def test_retyping_a_colleagues_seizure_leaves_their_word_as_it_was(new_user, tmp_path):
    user, path = started(new_user, tmp_path, [Mark(10, 10, YES, "Ada", "", type="sz_foc")])
    user.press("N", "E")
    editor = user.window.findChild(MarkEditor)
    editor.kind.setCurrentText("Generalised")
    editor.accept()
    (mark,) = stored(path)[0].marks
    assert (mark.is_disputed, mark.history[0].account.type) == (True, "sz_foc")
    user.activate()
    user.press("Ctrl+Shift+D")
    answering(user, "A", "Ada: Focal")
    assert [(one.verdict, one.type) for one in stored(path)[0].marks] == [(YES, "sz_foc")]


def test_a_pattern_takes_a_verdict_a_side_and_a_frequency(new_user, tmp_path):
    path = Eeg(60).train(250 * LEFT, sharp_wave, 1).write(tmp_path)
    user = new_user().start(path)
    user.wait()
    user.press("Shift+W", "R")
    assert select_patterns(user.session.state)[0].patterns == ()
    user.press("A")
    (mark,) = stored(path)[0].marks
    assert (mark.type, mark.verdict, mark.side, round(mark.frequency_hz, 1)) == ("lpd", YES, "left", 1)
    user.press("E")
    editor = user.window.findChild(MarkEditor)
    editor.side.setCurrentText("Right")
    editor.frequency.setValue(1.5)
    editor.accept()
    section = report.section(user.session.state)
    assert (section.unreviewed, len(user.reviewing.listed)) == ("", 1)
    assert "LPD right, 1.5 Hz" in section.blocks[0].text


def test_the_channels_that_were_read_are_remembered_on_closing(new_user, tmp_path, qtbot):
    user, path = started(new_user, tmp_path, [])
    qtbot.waitUntil(lambda: bool(user.session.state.viewing.read_on))
    seen = user.session.state.viewing.read_on
    user.window.close()
    assert stored(path)[1].read_on == seen
    again = new_user().start(path)
    again.wait()
    assert again.session.state.viewing.read_on == seen


def test_the_cost_of_accepting_events_grows_no_faster_than_their_number(new_user, tmp_path, monkeypatch):
    marks = [Mark(n / 20, 0.04, UNSURE, "imported from a.tsv", "") for n in range(1000)]
    user, path = started(new_user, tmp_path, marks)
    comparisons, equals = [], Mark.__eq__
    monkeypatch.setattr(Mark, "__eq__", lambda *pair: comparisons.append(None) or equals(*pair))
    user.press("Ctrl+A", "A")
    assert len(comparisons) < 20 * len(marks)
    assert len(stored(path)[0].accepted_seizures) == len(marks)
