from dataclasses import replace

from PySide6.QtGui import QColor

from reviewer import open_recording
from reviewer.review import Mark, Review, ReviewFile
from reviewer.spans import Span
from reviewer.ui import theme
from tests.pattern_signals import LEFT, Eeg, sharp_wave


def colour_at(user, time_s):
    point = user.on_timeline("patterns", time_s, 0.1)
    return QColor(*user.pixels(user.timelines)[point.y(), point.x()].tolist()).name()


def test_patterns_are_drawn_and_announced_outside_seizures(new_user, tmp_path):
    path = Eeg(120).train(250 * LEFT, sharp_wave, 1, 0.5, 90).write(tmp_path)
    marks = [Mark.by_hand(Span(40, 20)), replace(Mark.by_hand(Span(95, 20)), type="grda")]
    ReviewFile(open_recording(path)).save(Review().with_marks(add=marks))
    user, colours = new_user().start(path), theme.current()
    user.wait()
    assert [colour_at(user, time_s) for time_s in (20, 50, 97)] == [
        colours.second_ink,
        colours.paper,
        colours.accepted,
    ]
    assert user.event_list.patterns.isVisible()
    assert "unreviewed: LPD left" in user.event_list.patterns.text()
    assert "marked: GRDA" in user.event_list.patterns.text()
    user.click(user.event_list.tasks, user.event_list.tasks.tabRect(1).center())
    user.press("N")
    assert user.viewport.cursor_s == 60


def test_the_timeline_of_patterns_can_be_hidden(new_user, tmp_path):
    user = new_user().start(Eeg(60).train(250 * LEFT, sharp_wave, 1).write(tmp_path))
    user.wait()
    assert "patterns" in user.timelines.lanes
    assert user.timelines.height() >= user.timelines.height_for(roomy=False)
    user.viewport.show_timelines(["patterns"], shown=False)
    user.reviewing.sort(by_confidence=True)
    assert "patterns" not in user.timelines.lanes


def test_a_record_without_patterns_shows_nothing_of_them(new_user, tmp_path):
    user = new_user().start(Eeg(60).write(tmp_path))
    user.wait()
    assert colour_at(user, 30) == theme.current().paper
    assert not user.event_list.patterns.isVisible()
